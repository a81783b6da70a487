// Package precedence says how tightly operators bind, both for reading scripts and for writing them.
package precedence

// Levels of precedence, from loosest to tightest.
const (
	Lambda = iota // and if
	Or
	And
	Not
	Compare
	Range
	Sum
	Product
	Sign
	Power
	Postfix
)

// Of is the level of a binary operator, or 0 for any other word.
func Of(operator string) int {
	switch operator {
	case "or":
		return Or
	case "and":
		return And
	case "==", "!=", "<", "<=", ">", ">=":
		return Compare
	case ":":
		return Range
	case "+", "-":
		return Sum
	case "*", "/", "%", "@":
		return Product
	case "^":
		return Power
	}
	return 0
}
