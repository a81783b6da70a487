// Package ast is the syntax tree of the mcl language.
//
// Its exported names are covered by the promise in docs/compatibility.md. Kinds of node may be added.
package ast

// Source is the text of one script, and the name that messages call it by.
type Source struct {
	Name string
	Text string
}

// Pos is a place in a source. Lines and columns count from 1, columns in characters.
type Pos struct {
	Source *Source
	Line   int
	Column int
}

// Position returns p, so that a node which embeds a Pos is a Node.
func (p Pos) Position() Pos { return p }

// Ending is the place just past a node's last character. It is zero in a node that the parser did not make.
type Ending struct{ EndLine, EndColumn int32 }

func (e Ending) ending() Ending { return e }

// End gives the place just past the last character of a node, or its position if that is not known.
func End(n Node) Pos {
	pos := n.Position()
	if ended, ok := n.(interface{ ending() Ending }); ok && ended.ending().EndLine > 0 {
		pos.Line, pos.Column = int(ended.ending().EndLine), int(ended.ending().EndColumn)
	}
	return pos
}

// Node is anything that has a place in a source.
type Node interface{ Position() Pos }

// File is a parsed script.
type File struct {
	Source     *Source
	Statements []Stmt
}

// Stmt is a statement. Its position is that of its first token.
type Stmt interface {
	Node
	stmt()
}

// Expr is an expression. Its position is that of its first token, or of its operator if it is a Binary.
type Expr interface {
	Node
	expr()
}

type (
	// Assign is `x = value` or `x[i] = value`. Index is nil for a plain name.
	Assign struct {
		Pos
		Ending
		Name  string
		Index []Expr
		Value Expr
	}
	// Sample is `x ~ dist` or `x[i] ~ dist`. Index is nil for a plain name.
	Sample struct {
		Pos
		Ending
		Name  string
		Index []Expr
		Dist  Expr
	}
	// Function is `f(x, y) = body`.
	Function struct {
		Pos
		Ending
		Name   string
		Params []string
		Body   Expr
	}
	// For is `for name in values { body }`.
	For struct {
		Pos
		Ending
		Name   string
		Values Expr
		Body   []Stmt
	}
	// Observe is `observe condition`.
	Observe struct {
		Pos
		Ending
		Condition Expr
	}
	// Factor is `factor value`.
	Factor struct {
		Pos
		Ending
		Value Expr
	}
	// Data is `data "path"`.
	Data struct {
		Pos
		Ending
		Path string
	}
	// Import is `import "path"`.
	Import struct {
		Pos
		Ending
		Path string
	}
	// Model is `model name { body }`.
	Model struct {
		Pos
		Ending
		Name string
		Body []Stmt
	}
	// Print is an expression that stands as a statement.
	Print struct {
		Pos
		Ending
		Value Expr
	}
)

type (
	// Number is a numeric literal. The words true, false, NA, inf and pi are Names.
	Number struct {
		Pos
		Ending
		Value float64
	}
	// Text is a string literal, with its escapes resolved.
	Text struct {
		Pos
		Ending
		Value string
	}
	// Name is a name, without any backticks.
	Name struct {
		Pos
		Ending
		Name string
	}
	// Array is `[a, b, …]`.
	Array struct {
		Pos
		Ending
		Elements []Expr
	}
	// Unary applies "-" or "not".
	Unary struct {
		Pos
		Ending
		Op      string
		Operand Expr
	}
	// Binary applies one of: or and == != < <= > >= : + - * / % @ ^.
	Binary struct {
		Pos
		Ending
		Op          string
		Left, Right Expr
	}
	// If is `if condition then a else b`.
	If struct {
		Pos
		Ending
		Condition, Then, Else Expr
	}
	// Lambda is `(x, y) -> body`.
	Lambda struct {
		Pos
		Ending
		Params []string
		Body   Expr
	}
	// Call is `function(args…)`. In `m.infer()` the function is a Field.
	Call struct {
		Pos
		Ending
		Function Expr
		Args     []Arg
	}
	// Index is `array[i, j]`.
	Index struct {
		Pos
		Ending
		Array Expr
		Index []Expr
	}
	// All is a bare `:` among indexes.
	All struct {
		Pos
		Ending
	}
	// Field is `value.name`.
	Field struct {
		Pos
		Ending
		Value   Expr
		Name    string
		NamePos Pos
	}
)

// Arg is an argument of a call. Name is empty if it is given by position.
type Arg struct {
	Pos
	Ending
	Name  string
	Value Expr
}

func (*Assign) stmt()   {}
func (*Sample) stmt()   {}
func (*Function) stmt() {}
func (*For) stmt()      {}
func (*Observe) stmt()  {}
func (*Factor) stmt()   {}
func (*Data) stmt()     {}
func (*Import) stmt()   {}
func (*Model) stmt()    {}
func (*Print) stmt()    {}

func (*Number) expr() {}
func (*Text) expr()   {}
func (*Name) expr()   {}
func (*Array) expr()  {}
func (*Unary) expr()  {}
func (*Binary) expr() {}
func (*If) expr()     {}
func (*Lambda) expr() {}
func (*Call) expr()   {}
func (*Index) expr()  {}
func (*All) expr()    {}
func (*Field) expr()  {}
