// Package eval runs mcl scripts: it gives names their values, turns models into graphs, and answers queries.
//
// Evaluation is symbolic. A number is a node of a graph, which is a constant unless it depends on a random
// variable. A statement in a loop is evaluated once, for all the passes together.
//
// Its exported names are covered by the promise in docs/compatibility.md, but the internal types that they
// mention are not. Most programs need only package mcl.
package eval

import (
	"context"
	"io"
	"slices"

	"github.com/mcl-lang/mcl/internal/base/limits"
	"github.com/mcl-lang/mcl/internal/base/result"
	"github.com/mcl-lang/mcl/internal/infer/plan"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/host"
	"github.com/mcl-lang/mcl/lang/ast"
)

// Options adjust a session.
type Options struct {
	Seed    uint64
	Threads int
	// Method, Draws and Chains are the defaults of infer. Their zero values leave it to choose.
	Method        string
	Draws, Chains int
	// Data are files whose names replace the script's constants.
	Data []string
	// Set are definitions, each NAME=EXPR, which replace those of Data and of the script.
	Set []string
	// Functions and Distributions are written in Go by an embedding program, and have passed their Check.
	Functions     []host.Function
	Distributions []host.Distribution
	// Limits bound what a script may ask for.
	Limits limits.Set
	// ReadFile reads data and imports. Nil denies all access to files.
	ReadFile func(path string) ([]byte, error)
	// WriteFile writes a file, whole or not at all, with what fill gives it. Nil denies all writing.
	WriteFile func(path string, fill func(io.Writer) error) error
}

// Script is source text.
type Script struct {
	Name string // as messages call it
	Text string
	Dir  string // that its relative paths start from
}

// Session holds definitions and fits. It belongs to one goroutine at a time.
type Session struct {
	options  Options
	builtins builtinTable
	limiter  limiter
	files    fileAccess
	last     *fitValue
	program

	repl  *repl     // set by Enter
	share *sharding // set while a script runs as a shard or a merge
	// fork is set in a session that runs some replicates for another, and drawn counts the numbers that it draws.
	fork  *fork
	drawn int

	// These last for one call of Run, Enter or Check.
	ctx       context.Context
	at        ast.Pos          // of the latest expression
	dry       bool             // inference is not allowed
	inherited []result.Warning // by the value that is being worked out
	agenda    agenda
}

// program is the definitions so far, and all that has been worked out from them.
type program struct {
	statements []ast.Stmt
	file       *instance
	queries    int // run so far
	calls      callNumbers

	names   map[*graph.Node]string      // of the variable of each leaf
	data    map[*graph.Node]*graph.Node // of each leaf that is observed
	splits  map[*graph.Node]*graph.Node // for each leaf that several sites share, theirs
	hasRefs bool
}

func newProgram() program {
	return program{
		calls: callNumbers{map[*ast.Call]callKey{}, map[string]int{}, map[ast.Stmt]int{}},
		names: map[*graph.Node]string{}, data: map[*graph.Node]*graph.Node{}, splits: map[*graph.Node]*graph.Node{},
	}
}

// NewSession makes a session with no definitions.
func NewSession(o Options) *Session { return newSession(o, withHost(newBuiltinTable(), o)) }

func newSession(o Options, builtins builtinTable) *Session {
	s := &Session{options: o, builtins: builtins, limiter: limiter{limits: o.Limits}}
	s.clear()
	return s
}

// clear forgets all definitions.
func (s *Session) clear() {
	s.program, s.files, s.repl = newProgram(), fileAccess{session: s, dirs: map[*ast.Source]string{}}, nil
}

// Methods lists the methods of inference.
func Methods() []string { return plan.Methods() }

// Run runs a whole file, in place of any earlier definitions, and passes what it prints to emit.
// An error from emit ends the run, and is returned as it is.
func (s *Session) Run(ctx context.Context, script Script, emit func(result.Result) error) error {
	return s.guardShared(ctx, script, func() {
		statements := s.start(script)
		s.print(statements, emit)
		if s.file.space.hasRandomVariables() && !slices.ContainsFunc(statements, prints) {
			send(emit, s.infer(s.modelPos(), s.file, s.defaultRequest()).Result())
		}
	})
}

// Check finds the errors in a file that can be found without inference. It leaves the session as it was.
func (s *Session) Check(ctx context.Context, script Script) error {
	s = NewSession(s.options)
	return s.guard(ctx, func() { s.checkScript(script) })
}

func (s *Session) checkScript(script Script) {
	statements := s.start(script)
	for _, inst := range append([]*instance{s.file}, s.file.namedModels()...) {
		if inst.space.hasRandomVariables() {
			s.withoutInference(func() { inst.prepare(inst.space.definitions[0].pos) })
		}
	}
	for _, stmt := range statements {
		s.withoutInference(func() { s.print([]ast.Stmt{stmt}, func(result.Result) error { return nil }) })
	}
}

// LastDraws returns the equally weighted draws of the fit that was made last, if there is one.
func (s *Session) LastDraws() (result.Draws, bool) {
	if s.last == nil {
		return result.Draws{}, false
	}
	draws, err := s.Draws()
	return draws, err == nil
}

// LastSample is LastDraws with the reason for a failure, and with the sampler's own columns if they are wanted.
func (s *Session) LastSample(withStats bool) (draws, stats result.Draws, err error) {
	if s.last == nil {
		return draws, stats, nil
	}
	if draws, err = s.Draws(); err != nil || !withStats {
		return draws, stats, err
	}
	err = s.guard(context.Background(), func() {
		stats, err = s.last.SamplerStats()
		check(ast.Pos{}, err)
	})
	return draws, stats, err
}

// start makes a file the session's program, evaluates its definitions, and returns its statements.
func (s *Session) start(script Script) []ast.Stmt {
	s.clear()
	return s.define(loadScript(s, script), readFlags(s))
}

// define is start for statements that are already loaded.
func (s *Session) define(written []ast.Stmt, given []*ast.Assign) []ast.Stmt {
	statements := withFlags(written, given)
	space := newNamespace(statements, nil)
	checkFlags(s, written, given)
	checkNames(s, statements)
	s.statements, s.file = statements, s.newInstance(space, nil)
	s.file.complete()
	return statements
}

// inherit notes warnings that the value being worked out inherits.
func (s *Session) inherit(warnings []result.Warning) {
	for _, w := range warnings {
		if !slices.Contains(s.inherited, w) {
			s.inherited = append(s.inherited, w)
		}
	}
}
