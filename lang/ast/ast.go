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
		Name  string
		Index []Expr
		Value Expr
	}
	// Sample is `x ~ dist` or `x[i] ~ dist`. Index is nil for a plain name.
	Sample struct {
		Pos
		Name  string
		Index []Expr
		Dist  Expr
	}
	// Function is `f(x, y) = body`.
	Function struct {
		Pos
		Name   string
		Params []string
		Body   Expr
	}
	// For is `for name in values { body }`.
	For struct {
		Pos
		Name   string
		Values Expr
		Body   []Stmt
	}
	// Observe is `observe condition`.
	Observe struct {
		Pos
		Condition Expr
	}
	// Factor is `factor value`.
	Factor struct {
		Pos
		Value Expr
	}
	// Data is `data "path"`.
	Data struct {
		Pos
		Path string
	}
	// Import is `import "path"`.
	Import struct {
		Pos
		Path string
	}
	// Model is `model name { body }`.
	Model struct {
		Pos
		Name string
		Body []Stmt
	}
	// Print is an expression that stands as a statement.
	Print struct {
		Pos
		Value Expr
	}
)

type (
	// Number is a numeric literal. The words true, false, NA, inf and pi are Names.
	Number struct {
		Pos
		Value float64
	}
	// Text is a string literal, with its escapes resolved.
	Text struct {
		Pos
		Value string
	}
	// Name is a name, without any backticks.
	Name struct {
		Pos
		Name string
	}
	// Array is `[a, b, …]`.
	Array struct {
		Pos
		Elements []Expr
	}
	// Unary applies "-" or "not".
	Unary struct {
		Pos
		Op      string
		Operand Expr
	}
	// Binary applies one of: or and == != < <= > >= : + - * / % @ ^.
	Binary struct {
		Pos
		Op          string
		Left, Right Expr
	}
	// If is `if condition then a else b`.
	If struct {
		Pos
		Condition, Then, Else Expr
	}
	// Lambda is `(x, y) -> body`.
	Lambda struct {
		Pos
		Params []string
		Body   Expr
	}
	// Call is `function(args…)`. In `m.infer()` the function is a Field.
	Call struct {
		Pos
		Function Expr
		Args     []Arg
	}
	// Index is `array[i, j]`.
	Index struct {
		Pos
		Array Expr
		Index []Expr
	}
	// All is a bare `:` among indexes.
	All struct{ Pos }
	// Field is `value.name`.
	Field struct {
		Pos
		Value   Expr
		Name    string
		NamePos Pos
	}
)

// Arg is an argument of a call. Name is empty if it is given by position.
type Arg struct {
	Pos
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
