package parser

import (
	"strconv"

	"github.com/mcl-lang/mcl/internal/base/diag"
	"github.com/mcl-lang/mcl/internal/base/each"
	"github.com/mcl-lang/mcl/internal/base/limits"
	"github.com/mcl-lang/mcl/internal/base/precedence"
	"github.com/mcl-lang/mcl/lang/ast"
)

// chain is what is left of a flat expression, and the next token of its first term.
type chain struct {
	terms []*term
	token int
	end   ast.Ending // of the term that was taken last
}

func (l *lowering) expression(e *expression) ast.Expr {
	return l.climb(&chain{terms: e.Terms, token: e.Terms[0].Pos.Offset}, precedence.Or)
}

// climb takes from c the longest expression whose operators are at the given level or tighter.
func (l *lowering) climb(c *chain, level int) ast.Expr {
	left := l.operand(c)
	compared := false
	for len(c.terms) > 0 && l.err == nil {
		c.token = c.terms[0].Pos.Offset
		pos, op := l.at(c.token-1), l.word(c.token-1)
		own := precedence.Of(op)
		if own < level {
			break
		}
		if own == precedence.Compare && compared {
			l.fail(diag.Errorf(pos, "comparisons cannot be chained").Hintf(`join them with "and", as in a < b and b < c`))
		}
		compared = own == precedence.Compare
		node := &ast.Binary{Pos: pos, Op: op, Left: left}
		if own == precedence.Power {
			node.Right = l.nested(c, own)
		} else {
			node.Right = l.climb(c, own+1)
		}
		left, node.Ending = node, c.end
	}
	return left
}

// nested is climb for the operand of a sign or a power, which can nest with no bracket for layout to count.
func (l *lowering) nested(c *chain, level int) ast.Expr {
	if int64(l.depth) == l.bounds.Of(limits.Nesting) {
		l.fail(tooDeep(l.at(c.token), l.bounds))
		return nil
	}
	l.depth++
	defer func() { l.depth-- }()
	return l.climb(c, level)
}

func (l *lowering) operand(c *chain) ast.Expr {
	t := c.token
	if l.kind(t) == kindPrefix {
		c.token++
		op, level := l.word(t), precedence.Sign
		if op == "not" {
			level = precedence.Not
		}
		operand := l.nested(c, level)
		if op == "+" {
			return operand
		}
		return &ast.Unary{Pos: l.at(t), Ending: c.end, Op: op, Operand: operand}
	}
	matched := c.terms[0]
	c.terms, c.end = c.terms[1:], l.endBefore(matched.EndPos.Offset)
	end := c.end
	if len(matched.Suffixes) > 0 {
		end = l.endBefore(matched.Suffixes[0].Pos.Offset)
	}
	value := l.primary(t, end, matched.Parts)
	for _, s := range matched.Suffixes {
		value = l.suffix(l.at(t), value, s)
	}
	return value
}

func (l *lowering) primary(t int, end ast.Ending, parts []*expression) ast.Expr {
	pos, first := l.at(t), int(l.tokens[t].first)
	switch l.kind(t) {
	case kindName:
		return &ast.Name{Pos: pos, Ending: end, Name: l.name(first)}
	case kindNumber:
		return &ast.Number{Pos: pos, Ending: end, Value: l.number(first)}
	case kindText:
		return &ast.Text{Pos: pos, Ending: end, Value: unquote(l.spelling(first))}
	case kindAll:
		return &ast.All{Pos: pos, Ending: end}
	case kindNumbers:
		return &ast.Array{Pos: pos, Ending: end, Elements: l.numbers(l.tokens[t])}
	case kindLambda:
		return &ast.Lambda{Pos: pos, Ending: end, Params: l.lambdaParameters(l.tokens[t]), Body: l.expression(parts[0])}
	}
	list := each.Map(parts, l.expression)
	switch l.word(t) {
	case "if":
		return &ast.If{Pos: pos, Ending: end, Condition: list[0], Then: list[1], Else: list[2]}
	case "[":
		return &ast.Array{Pos: pos, Ending: end, Elements: list}
	default:
		return list[0]
	}
}

func (l *lowering) suffix(pos ast.Pos, value ast.Expr, s *suffix) ast.Expr {
	t, end := s.Pos.Offset, l.endBefore(s.EndPos.Offset)
	if l.kind(t) == kindField {
		name := int(l.tokens[t].last)
		return &ast.Field{Pos: pos, Ending: end, Value: value, Name: l.name(name), NamePos: l.position(name)}
	}
	if l.is(t, "[") {
		return &ast.Index{Pos: pos, Ending: end, Array: value, Index: each.Map(s.Items, l.expression)}
	}
	args := make([]ast.Arg, len(s.Items))
	for i, item := range s.Items {
		first := item.Pos.Offset
		args[i] = ast.Arg{Pos: l.at(first), Ending: l.endBefore(item.EndPos.Offset), Value: l.expression(item)}
		if l.kind(first) == kindLabel {
			args[i].Name = l.name(int(l.tokens[first].first))
		}
	}
	return &ast.Call{Pos: pos, Ending: end, Function: value, Args: args}
}

func (l *lowering) number(i int) float64 {
	value, err := strconv.ParseFloat(l.spelling(i), 64)
	if err != nil {
		l.fail(diag.Errorf(l.position(i), "the number %s is too large", abridge(l.spelling(i))).
			Hintf("the largest is about 1.8e308; work with logs, or write inf"))
	}
	return value
}

// numbers reads an array of plain numbers. A minus sign there is part of its number.
func (l *lowering) numbers(t token) []ast.Expr {
	most := (t.last - t.first) / 2
	elements, numbers := make([]ast.Expr, 0, most), make([]ast.Number, 0, most)
	for i := int(t.first) + 1; i < int(t.last); i++ {
		switch l.lexemes[i].kind {
		case kindName:
			elements = append(elements, &ast.Name{Pos: l.position(i), Ending: l.ending(i), Name: l.name(i)})
		case kindNumber:
			number := ast.Number{Pos: l.position(i), Ending: l.ending(i), Value: l.number(i)}
			if l.spelling(i-1) == "-" {
				number.Pos, number.Value = l.position(i-1), -number.Value
			}
			numbers = append(numbers, number)
			elements = append(elements, &numbers[len(numbers)-1])
		}
	}
	return elements
}

func (l *lowering) lambdaParameters(t token) []string {
	var names []*ast.Name
	for i := int(t.first); i < int(t.last); i++ {
		if l.lexemes[i].kind == kindName {
			names = append(names, &ast.Name{Pos: l.position(i), Name: l.name(i)})
		}
	}
	return l.distinct(names)
}
