package eval

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/mcl-lang/mcl/internal/base/result"
	"github.com/mcl-lang/mcl/lang/ast"
	"github.com/mcl-lang/mcl/stdlib"
)

// builtin is a function, a distribution or a query that the language provides. Its entry declares all that
// the evaluator needs to know of it: add a field here rather than test a name elsewhere.
type builtin struct {
	// signature is as help shows it. In `f(a, b?, c = 1, d=, x…, NAME=…)`, a is required, b and c may be
	// left out, d goes only by name, x takes the other arguments without a name, and NAME=… those with one.
	// A default is there to be read: run supplies it.
	signature    string
	doc, example string
	// name is enough, without the three above, for a function that stdlib describes.
	name string
	run  func(c *invocation) value

	// query marks what is asked of a model or a fit. Its arguments are evaluated when run asks for them,
	// with that model's names, and in a loop it runs once for each pass.
	query bool
	// takesModels marks a query whose arguments may use the names of the models that it is given.
	takesModels bool
	// gives is an empty result of the kind that run gives, if that has fields. The REPL completes their names, and keeps fits.
	gives result.Result
	// stream is what a query does with the session's next random stream. Shards and transcripts count the streams.
	stream streamUse
	// replacesConstants marks a query whose NAME=… arguments are new values for the model's constants.
	replacesConstants bool
	// needsNoFit marks a query that never looks at its model's latest fit, so that a replicate need not wait for that.
	needsNoFit bool
	// sizedBy names the parameters that fix a query's number of draws. Shards divide such work in preference to other fits.
	sizedBy []string
	// repeats marks a simulation study, whose replicates the shards divide in preference to any fit.
	repeats bool

	// fixed names the parameters that run needs as constants, the same in all the passes that it sees.
	fixed []string
	// random marks a function that draws from a stream keyed by the call's place in the source.
	random bool
	// readsFile marks a function whose first argument is the path of a file to read.
	readsFile bool
	// workspace is the bytes that run needs for each element of its arguments: 0 for one copy, or noWorkspace.
	workspace float64
	// rowEffect tells a prediction how to treat a call, unless it has elementwiseArity arguments.
	rowEffect        rowEffect
	elementwiseArity int
	// takesLength marks a function whose scalar arguments may set the length of its result.
	takesLength bool

	parameters
}

type streamUse uint8

const (
	takesStream streamUse = iota
	readsStream           // its result depends on the stream, which it leaves for the next query
	noStream
)

func (*builtin) kind() string { return "a function" }

func (b *builtin) givesFit() bool {
	_, is := b.gives.(*result.Fit)
	return is
}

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

// builtinTable has the builtins of a session by name.
type builtinTable map[string]*builtin

func newBuiltinTable() builtinTable {
	table := builtinTable{}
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

// calledBy gives the entry for the name that a call is written with, alone or after a dot.
// It is an empty entry if no builtin has that name.
func (t builtinTable) calledBy(call *ast.Call) *builtin {
	name := callName(call)
	if dot, ok := call.Function.(*ast.Field); ok {
		name = dot.Name
	}
	if b := t[name]; b != nil {
		return b
	}
	return &builtin{}
}

// where gives the builtins that have a property, as Session.uses names them.
func (t builtinTable) where(has func(b *builtin) bool) nameSet {
	names := nameSet{}
	for name, b := range t {
		if has(b) {
			names[name+"()"] = true
		}
	}
	return names
}

func (t builtinTable) names() []string { return slices.Sorted(maps.Keys(t)) }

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
