package eval

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/mcl-lang/mcl/stdlib"
)

// builtin is a function, a distribution or a query that the language provides.
type builtin struct {
	// signature is as help shows it. In `f(a, b?, c = 1, d=, x…, NAME=…)`, a is required, b and c may be
	// left out, d goes only by name, x takes the other arguments without a name, and NAME=… those with one.
	// A default is there to be read: run supplies it.
	signature    string
	doc, example string

	// name is enough, without the three above, for a function that stdlib describes.
	name string
	// query marks what is asked of a model or a fit. Its arguments are evaluated when run asks for them,
	// with that model's names, and in a loop it runs once for each pass.
	query bool
	// takesModels marks a query whose arguments may use the names of the models that it is given.
	takesModels bool
	// fixed names the parameters that run needs as constants, the same in all the passes that it sees.
	fixed []string
	run   func(c *invocation) value
	// rowEffect tells a prediction how to treat a call, unless it has elementwiseArity arguments.
	rowEffect        rowEffect
	elementwiseArity int

	parameters
}

func (*builtin) kind() string { return "a function" }

// group is the builtins of one file, under the heading that help gives them.
type group struct {
	heading  string
	builtins []*builtin
}

// groups lists every builtin that has code of its own. A new file of them adds a line here.
func groups() []group {
	return []group{
		{"Functions", arrayBuiltins()},
		{"Functions", matrixBuiltins()},
		{"Functions", densityBuiltins()},
		{"Distributions", derivedBuiltins()},
		{"Functions", scriptBuiltins()},
		{"Functions", observedBuiltins()},
		{"Functions", replicateBuiltins()},
		{"Functions", numericalBuiltins()},
		{"Functions", generatorBuiltins()},
		{"Queries", inferenceQueries()},
		{"Queries", posteriorQueries()},
		{"Queries", settingQueries()},
		{"Queries", differenceQueries()},
		{"Queries", likelihoodQueries()},
		{"Queries", evidenceQueries()},
		{"Queries", pictureQueries()},
		{"Queries", fileQueries()},
		{"Queries", predictiveQueries()},
		{"Queries", looQueries()},
		{"Queries", calibrationQueries()},
	}
}

func builtinTable() map[string]*builtin {
	table := map[string]*builtin{}
	for _, d := range stdlib.Distributions() {
		table[d.Name] = distributionBuiltin(d)
	}
	for _, function := range stdlib.Functions() {
		table[function.Name] = numericBuiltin(function)
	}
	for _, g := range groups() {
		for _, b := range g.builtins {
			if b.signature == "" {
				b.parameters = table[b.name].parameters
			} else {
				b.name, b.parameters = parseSignature(b.signature)
			}
			table[b.name] = b
		}
	}
	return table
}

func (s *Session) builtin(name string) *builtin { return s.builtins[name] }

func (s *Session) builtinNames() []string { return slices.Sorted(maps.Keys(s.builtins)) }

// Topic describes a query, or a function that is not in package stdlib.
type Topic struct {
	Heading, Name, Signature, Doc, Example string
}

// Topics lists the queries and the functions that the evaluator adds to package stdlib, by heading and name.
func Topics() []Topic {
	var topics []Topic
	for _, g := range groups() {
		for _, b := range g.builtins {
			if name, _, described := strings.Cut(b.signature, "("); described {
				topics = append(topics, Topic{g.heading, name, b.signature, b.doc, b.example})
			}
		}
	}
	slices.SortFunc(topics, func(a, b Topic) int { return cmp.Or(cmp.Compare(a.Heading, b.Heading), cmp.Compare(a.Name, b.Name)) })
	return topics
}
