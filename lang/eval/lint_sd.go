package eval

import (
	"cmp"
	"slices"
	"strings"

	"github.com/mcl-lang/mcl/internal/base/diag"
	"github.com/mcl-lang/mcl/internal/ir/dist"
	"github.com/mcl-lang/mcl/internal/ir/lint"
	"github.com/mcl-lang/mcl/lang/ast"
	"github.com/mcl-lang/mcl/stdlib"
)

// The largest numbers that mark the vague priors of BUGS and JAGS: normal(0, 0.001) and gamma(0.1, 0.1).
const (
	vaguePrecision = 0.001
	vagueShape     = 0.1
)

// spread is what an expression looks like, and why. Its kind is "variance", "precision" or empty.
type spread struct{ kind, why string }

// doubtfulSDs finds what looks like a variance or a precision where a distribution takes an sd.
func (n *namespace) doubtfulSDs() (lints []lint.Lint) {
	for _, d := range n.definitions {
		for _, c := range d.clauses {
			eachExpression(c.right, func(e ast.Expr) {
				family, sd := c.space.sdOf(e)
				if sd == nil {
					return
				}
				found := c.space.spreadOf(sd, nil)
				if isAtMost(sd, vaguePrecision) && e == c.right && c.isRandom() && !d.isAssigned() && isNumber(e.(*ast.Call).Args[0].Value, 0) {
					found = spread{"precision", "it is as small as those of vague priors in JAGS"}
				}
				if found.kind != "" {
					lints = append(lints, found.lint(family, sd))
				}
			})
		}
	}
	return lints
}

func (s spread) lint(family *dist.Family, sd ast.Expr) lint.Lint {
	text := sourceOf(sd)
	corrected := "sqrt(" + text + ")"
	switch {
	case family.IsNormal() && s.kind == "variance":
		corrected = "var = " + text
	case family.IsNormal():
		corrected = "precision = " + text
	case s.kind == "precision":
		corrected = "1 / " + corrected
	}
	return lint.Lint{Code: lint.NotAnSD, Doubt: diag.Errorf(sd.Position(), "%s takes a standard deviation or scale, but %s looks like a %s: %s", family.Name, text, s.kind, s.why).
		Hintf("if it is a %s, write %s; if it is meant as it stands, pass it by name", s.kind, corrected)}
}

// sdOf is the sd that a call of a normal-like distribution gives by position, or nil. One given by name is meant.
func (n *namespace) sdOf(e ast.Expr) (family *dist.Family, sd ast.Expr) {
	family, args := calledFamily(e)
	if family == nil || n.function(family.Name) != nil {
		return nil, nil
	}
	unlogged := cmp.Or(family.OfLog, family)
	at := unlogged.Scale - 1
	if unlogged.Gaussian != dist.SD && !unlogged.Student || at >= len(args) || slices.ContainsFunc(args[:at+1], func(a ast.Arg) bool { return a.Name != "" }) {
		return nil, nil
	}
	return family, args[at].Value
}

// calledFamily is nil unless e calls a built-in distribution by its name.
func calledFamily(e ast.Expr) (*dist.Family, []ast.Arg) {
	if call, ok := e.(*ast.Call); ok {
		for _, entry := range stdlib.Distributions() {
			if entry.Name == callName(call) {
				return entry.Family, call.Args
			}
		}
	}
	return nil, nil
}

func isNumber(e ast.Expr, value float64) bool {
	number, ok := e.(*ast.Number)
	return ok && number.Value == value
}

func isAtMost(e ast.Expr, limit float64) bool {
	number, ok := e.(*ast.Number)
	return ok && number.Value <= limit
}

// spreadOf reads an expression's form, and follows names that are not among those already followed.
func (n *namespace) spreadOf(e ast.Expr, followed []string) spread {
	switch e := e.(type) {
	case *ast.Index:
		return n.spreadOf(e.Array, followed)
	case *ast.Name:
		return n.spreadOfName(e.Name, followed)
	case *ast.Call:
		if callName(e) == "var" {
			return spread{"variance", "it comes from var"}
		}
	case *ast.Binary:
		isProduct := e.Op == "*" && sourceOf(e.Left) == sourceOf(e.Right)
		if (isProduct || e.Op == "^" && isNumber(e.Right, 2)) && n.couldBeSD(e.Left) {
			return spread{"variance", "it is a square"}
		}
		negated, _ := e.Right.(*ast.Unary)
		if e.Op == "^" && negated != nil && isNumber(negated.Operand, 2) && n.couldBeSD(e.Left) {
			return spread{"precision", "it is one over a square"}
		}
		if e.Op == "/" && isNumber(e.Left, 1) {
			switch n.spreadOf(e.Right, followed).kind {
			case "variance":
				return spread{"precision", "it is one over a variance"}
			case "precision":
				return spread{"variance", "it is one over a precision"}
			}
		}
	}
	return spread{}
}

// couldBeSD excludes a covariate, whose square may well be an sd.
func (n *namespace) couldBeSD(e ast.Expr) bool {
	switch e := e.(type) {
	case *ast.Number:
		return true
	case *ast.Index:
		return n.couldBeSD(e.Array)
	case *ast.Name:
		d := n.variable(e.Name)
		return hasWord(e.Name, "s", "sd", "se", "sigma", "tau", "σ", "τ") || d != nil && d.isRandom() && !d.isAssigned()
	}
	return false
}

func hasWord(name string, words ...string) bool {
	parts := strings.FieldsFunc(strings.ToLower(name), func(r rune) bool { return r == '_' || r == '.' })
	return slices.ContainsFunc(parts, func(part string) bool { return slices.Contains(words, part) })
}

func (n *namespace) spreadOfName(name string, followed []string) spread {
	// Beside sigma1 or sigma3, sigma2 is the second of several.
	isSquare := hasWord(name, "s2", "sigma2", "tau2", "σ2", "τ2") &&
		n.variable(strings.Replace(name, "2", "1", 1)) == nil && n.variable(strings.Replace(name, "2", "3", 1)) == nil
	switch {
	case hasWord(name, "sd", "log", "sqrt"):
	case isSquare || hasWord(name, "var", "variance", "sq", "sigmasq", "tausq", "squared"):
		return spread{"variance", "its name says so"}
	case hasWord(name, "prec", "precision"):
		return spread{"precision", "its name says so"}
	}
	d := n.variable(name)
	if d == nil || len(d.clauses) != 1 || slices.Contains(followed, name) {
		return spread{}
	}
	c := d.clauses[0]
	if !c.isRandom() {
		return c.space.spreadOf(c.right, append(followed, name))
	}
	if family, args := calledFamily(c.right); len(args) == 2 && len(family.Params) == 2 && isAtMost(args[0].Value, vagueShape) && isAtMost(args[1].Value, vagueShape) {
		kind := map[dist.Kernel]string{dist.GammaKernel: "precision", dist.InvGammaKernel: "variance"}[family.AsPrior.Kernel]
		return spread{kind, "its prior is the usual vague one for a " + kind}
	}
	return spread{}
}
