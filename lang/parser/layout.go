package parser

import (
	"github.com/mcl-lang/mcl/internal/base/diag"
	"github.com/mcl-lang/mcl/internal/base/limits"
	"github.com/mcl-lang/mcl/internal/base/precedence"
)

// role is what a pair of brackets is for.
type role uint8

const (
	roleBlock role = iota // braces, or the whole script
	roleGroup
	roleArray
	roleCall
	roleIndex
)

// frame is an open bracket, with the measures of the item that is being read inside it.
type frame struct {
	role   role
	opener int // lexeme
	depth  int // nesting of the bracket itself
	nested int // ifs and lambdas in the item
	links  int // operations in the item
	below  int // the longest chain in any bracket that the item holds
	chain  int // the longest chain in any item so far
}

// layout turns lexemes into tokens. It drops the line ends that end no statement, tells keywords
// from names, matches brackets and enforces the limits.
type layout struct {
	stream
	frames         []frame
	expressionOnly bool
	bounds         *limits.Set
}

func layOut(input scanned, expressionOnly bool, bounds *limits.Set) *stream {
	l := &layout{stream: stream{scanned: input}, frames: make([]frame, 1, 8), expressionOnly: expressionOnly, bounds: bounds}
	l.tokens = make([]token, 0, min(len(input.lexemes)+1, 4096))
	for i := 0; ; i++ {
		i = l.read(i)
		if l.kind(len(l.tokens)-1) == kindInvalid || l.lexemes[i].kind == kindEOF {
			return &l.stream
		}
	}
}

func (l *layout) top() *frame { return &l.frames[len(l.frames)-1] }

func (l *layout) previous() int { return len(l.tokens) - 1 }

// emit adds a token, and returns its last lexeme.
func (l *layout) emit(k kind, first, last int) int {
	l.tokens = append(l.tokens, token{k, int32(first), int32(last)})
	return last
}

// reject ends the stream at lexeme i. The grammar may yet find an earlier fault.
func (l *layout) reject(i int, err *diag.Error) int {
	l.err = err
	return l.emit(kindInvalid, i, i)
}

// read makes at most one token of the lexemes from i on, and returns the last that it used.
func (l *layout) read(i int) int {
	f := l.top()
	if int64(f.depth+f.nested) > l.bounds.Of(limits.Nesting) {
		return l.reject(i, tooDeep(l.at(l.previous()), l.bounds))
	}
	if int64(f.links+f.below) > l.bounds.Of(limits.Depth) {
		err := l.bounds.Refuse(limits.Depth, "this expression chains too many operations")
		return l.reject(i, diag.Place(l.at(l.previous()), err.Hintf("put the terms in an array and use sum or prod, or %s", err.Hint)))
	}
	if int64(len(l.tokens)) > l.bounds.Of(limits.Tokens) {
		err := l.bounds.Refuse(limits.Tokens, "the script has too many words and symbols by this point")
		l.err = diag.Place(l.at(l.previous()), err.Hintf("write repeats as a loop and keep data in a file, or %s", err.Hint))
		l.tokens = l.tokens[:0] // it would take the grammar seconds to look for an earlier fault
		return l.emit(kindInvalid, i, i)
	}
	switch k := l.lexemes[i].kind; k {
	case kindComment:
		return i
	case kindNewline:
		return l.readNewline(i)
	case kindEOF:
		return l.emit(kindEnd, i, i)
	case kindName:
		return l.readWord(i)
	case kindSymbol:
		return l.readSymbol(i)
	default:
		return l.emit(k, i, i)
	}
}

func (l *layout) readNewline(i int) int {
	next := l.afterBreaks(i)
	word := l.spelling(next)
	// No statement can begin with one of these, so they can only go on with the line before.
	goesOn := word == "then" || word == "else" || word == "{" || l.lexemes[next].kind == kindEOF
	if !goesOn && l.top().role == roleBlock && !l.continuesLine(l.previous()) {
		l.endStatement(i)
	}
	return next - 1
}

// continuesLine reports whether a line that ends with token t goes on.
func (s *stream) continuesLine(t int) bool {
	switch s.kind(t) {
	case kindOperator, kindPrefix, kindLambda:
		return true
	case kindSymbol:
		switch s.word(t) {
		case "=", "~", ",", "if", "then", "else", "in":
			return true
		}
	}
	return false
}

func (l *layout) endStatement(i int) int {
	if !l.startsStatement(len(l.tokens)) {
		l.top().endItem()
		l.emit(kindEnd, i, i)
	}
	return i
}

func (f *frame) endItem() {
	f.chain = max(f.chain, f.links+f.below)
	f.nested, f.links, f.below = 0, 0, 0
}

// following is the lexeme after i in the same statement.
func (l *layout) following(i int) int {
	if l.top().role == roleBlock {
		return l.after(i)
	}
	return l.afterBreaks(i)
}

// startsItem reports whether the next token is the first of an item between brackets of the given role.
func (l *layout) startsItem(r role) bool {
	t := l.previous()
	return l.top().role == r && (l.is(t, ",") || l.is(t, "(") || l.is(t, "["))
}

func (l *layout) readWord(i int) int {
	word, next := l.spelling(i), l.following(i)
	switch {
	case l.spelling(next) == "=" && l.startsItem(roleCall):
		return l.emit(kindLabel, i, next)
	case word == "and" || word == "or":
		return l.readOperator(i)
	case word == "not":
		return l.emit(kindPrefix, i, i)
	case word == "if":
		l.top().nested++
		return l.emit(kindSymbol, i, i)
	case isReserved(word), word == "in" && l.is(l.previous()-1, "for"):
		return l.emit(kindSymbol, i, i)
	case l.top().role == roleBlock && l.startsStatement(len(l.tokens)) && !l.expressionOnly:
		if err := l.foreignOpening(i); err != nil {
			return l.reject(i, err)
		}
		if l.opensStatement(i) {
			return l.emit(kindSymbol, i, i)
		}
	}
	if l.spelling(next) == "->" {
		l.top().nested++
		return l.emit(kindLambda, i, next)
	}
	return l.emit(kindName, i, i)
}

// opensStatement reports whether the word at i, the first of a statement, is a keyword.
func (l *layout) opensStatement(i int) bool {
	next := l.after(i)
	switch l.spelling(i) {
	case "data", "import":
		return l.lexemes[next].kind == kindText
	case "model":
		return l.isName(next) && l.spelling(l.afterBreaks(next)) == "{"
	case "for":
		return l.isName(next)
	case "observe", "factor":
		k, word := l.lexemes[next].kind, l.spelling(next)
		alone := k == kindEOF || k == kindNewline || k == kindComment || word == ";" || word == "}"
		sign := l.spelling(l.afterTarget(i))
		return !alone && sign != "=" && sign != "~"
	}
	return false
}

// afterTarget is the lexeme past the name at i and its indexes or parameters, if it has any.
func (l *layout) afterTarget(i int) int {
	next := l.after(i)
	if word := l.spelling(next); word == "[" || word == "(" {
		return l.after(l.closer(next))
	}
	return next
}

// foreignOpening catches statements from R that begin at i. Only here can `<-` not mean "less than minus".
func (l *layout) foreignOpening(i int) *diag.Error {
	next := l.after(i)
	if l.spelling(i) == "for" && l.spelling(next) == "(" && l.spelling(l.after(l.after(next))) == "in" {
		return diag.Errorf(l.position(next), `the head of a "for" loop takes no parentheses`).
			Hintf("write for %s in 1:n { … }", abridge(l.spelling(l.after(next))))
	}
	sign := l.afterTarget(i)
	minus := l.after(sign)
	if l.spelling(sign) == "<" && l.spelling(minus) == "-" && l.lexemes[sign].end == l.lexemes[minus].start && !l.opensStatement(i) {
		return diag.Errorf(l.position(sign), `"<-" is not part of mcl`).
			Hintf(`define a name with "="; to compare with a negative number, write "< -"`)
	}
	return nil
}

func (l *layout) readSymbol(i int) int {
	switch word := l.spelling(i); word {
	case "(", "[", "{":
		return l.readOpener(i)
	case ")", "]", "}":
		return l.readCloser(i)
	case ",":
		l.top().endItem()
		r, next := l.top().role, l.spelling(l.afterBreaks(i))
		if l.endsOperand(l.previous()) && (r == roleArray && next == "]" || r == roleCall && next == ")") {
			return i
		}
	case ";":
		if l.top().role == roleBlock {
			return l.endStatement(i)
		}
	case ".":
		if next := l.following(i); l.lexemes[next].kind == kindName {
			l.top().links++
			return l.emit(kindField, i, next)
		}
	default:
		if precedence.Of(word) > 0 {
			return l.readOperator(i)
		}
	}
	return l.emit(kindSymbol, i, i)
}

func (l *layout) readOperator(i int) int {
	word, next := l.spelling(i), l.spelling(l.following(i))
	switch {
	case l.endsOperand(l.previous()):
		l.top().links++
	// A line that begins with "+" was meant to go on from the last, and must not pass as a statement.
	case word == "-", word == "+" && (l.expressionOnly || !l.startsStatement(len(l.tokens))):
		return l.emit(kindPrefix, i, i)
	case word == ":" && l.startsItem(roleIndex) && (next == "," || next == "]"):
		return l.emit(kindAll, i, i)
	}
	return l.emit(kindOperator, i, i)
}

func (l *layout) readOpener(i int) int {
	outer, bracket := l.top(), l.spelling(i)
	inner := frame{opener: i, depth: outer.depth + outer.nested + 1}
	switch {
	case bracket == "{":
		inner.role = roleBlock
	case l.endsOperand(l.previous()):
		outer.links++
		if inner.role = roleIndex; bracket == "(" {
			inner.role = roleCall
		}
	case bracket == "[":
		if end, ok := l.numbersEnd(i); ok {
			return l.emit(kindNumbers, i, end)
		}
		inner.role = roleArray
	default:
		if arrow, ok := l.lambdaArrow(i); ok {
			outer.nested++
			return l.emit(kindLambda, i, arrow)
		}
		inner.role = roleGroup
	}
	l.frames = append(l.frames, inner)
	return l.emit(kindSymbol, i, i)
}

func (l *layout) readCloser(i int) int {
	word := l.spelling(i)
	if len(l.frames) == 1 {
		return l.reject(i, diag.Errorf(l.position(i), "this %q has no opening bracket", word).
			Hintf("remove it, or add the bracket that it closes"))
	}
	inner := l.top()
	if bracket, at := l.spelling(inner.opener), l.position(inner.opener); word != closing(bracket) {
		return l.reject(i, diag.Errorf(l.position(i), "expected %q, but found %q", closing(bracket), word).
			Hintf("close the %q at line %d, column %d with %q", bracket, at.Line, at.Column, closing(bracket)))
	}
	if word == "}" {
		l.endStatement(i)
	}
	inner.endItem()
	l.frames = l.frames[:len(l.frames)-1]
	l.top().below = max(l.top().below, inner.chain)
	return l.emit(kindSymbol, i, i)
}

// numbersEnd finds the "]" of the array that opens at i, if it holds only numbers and NA.
// Such an array bypasses the grammar, which is a hundred times slower.
func (l *layout) numbersEnd(i int) (int, bool) {
	for {
		if i = l.afterBreaks(i); l.spelling(i) == "]" {
			return i, true
		}
		if l.spelling(i) == "-" && l.lexemes[i+1].kind == kindNumber {
			i++
		}
		if l.lexemes[i].kind != kindNumber && l.spelling(i) != "NA" {
			return 0, false
		}
		if i = l.afterBreaks(i); l.spelling(i) != "," {
			return i, l.spelling(i) == "]"
		}
	}
}

// lambdaArrow finds the "->" after the parameters that open at i, if that is what they are.
func (l *layout) lambdaArrow(i int) (int, bool) {
	for i = l.afterBreaks(i); l.isName(i); i = l.afterBreaks(i) {
		if i = l.afterBreaks(i); l.spelling(i) != "," {
			break
		}
	}
	arrow := l.following(i)
	return arrow, l.spelling(i) == ")" && l.spelling(arrow) == "->"
}
