package eval

import (
	"context"
	"fmt"
	"slices"

	"github.com/mcl-lang/mcl/internal/base/diag"
	"github.com/mcl-lang/mcl/internal/base/result"
	"github.com/mcl-lang/mcl/internal/base/rng"
	"github.com/mcl-lang/mcl/internal/base/shard"
	"github.com/mcl-lang/mcl/lang/ast"
)

// sharing is the state of a run that is a shard or a merge. Once a shard has done its part of some work it leaves
// the statement, as a dry run leaves a query, and goes on to those that do not need the result.
//
// Work is named by its statement, the count of queries, and the ledger's history, which notes all that one
// statement can hand to the next: a model's latest fit, and a name whose value took a query. So if a shard and
// the merge give work the same name, it is the same work.
type sharing struct {
	ledger    *shard.Ledger
	script    string
	statement int
	// studies are the places of the script's calls of replicate and calibrate, less those that proved small.
	// While there are any, every shard makes each fit whole, since a study may need it.
	studies map[ast.Pos]bool
	// sized says that some query gives its number of draws. Every shard then makes whole the fits that do not.
	sized bool
	// skipped and unfitted are the names and the models whose values only the merge will have.
	skipped  map[*cell]bool
	unfitted map[*instance]bool
	fitting  *instance
	// hiddenQueries counts the statement's queries that its own text does not show.
	hiddenQueries int
	// shared is set once work has been shared. If none is, tooSmall or obstacle may say why.
	shared, tooSmall bool
	obstacle         *diag.Error
}

// guardShared is guard for the run of a script, which is a shard or a merge if the context has a ledger.
func (s *Session) guardShared(ctx context.Context, script Script, run func()) error {
	ledger := shard.From(ctx)
	if ledger == nil {
		return s.guard(ctx, run)
	}
	s.share = &sharing{ledger: ledger, script: script.Name, skipped: map[*cell]bool{}, unfitted: map[*instance]bool{}}
	defer func() { s.share = nil }()
	if !ledger.Recording() {
		return s.guard(ctx, run)
	}
	return s.guard(ctx, func() { s.record(run) })
}

// record runs a shard, and says so if there was nothing to share.
func (s *Session) record(run func()) {
	ledger := s.share.ledger
	err := attempt(func() { catching[needsInference](run) })
	switch s.poll(); {
	case err != nil && !s.share.shared:
		panic(err)
	case err != nil: // it may come of a statement that was passed over, and the work so far is good
		ledger.Tell(fmt.Sprintf("%s: the shard stops here, and the merge may too: %s", placeOf(err.Pos), err.Message))
	case s.share.shared:
	case s.share.obstacle != nil:
		panic(s.share.obstacle)
	case s.share.tooSmall:
		ledger.Tell("the replicates are too few to be worth sharing, so the merge will do them")
	default:
		panic((&diag.Error{Message: s.share.script + " cannot be sharded: it runs no chains, trials, replicates or calibration"}).
			Hintf("run it without --shard; exact answers, optima, integrals and plain draws from a prior are shared only inside replicate"))
	}
}

func placeOf(pos ast.Pos) string {
	if pos.Source == nil {
		return "the script"
	}
	return fmt.Sprintf("%s:%d", pos.Source.Name, pos.Line)
}

// printed is result, except that a shard passes over a statement that it cannot finish.
func (f frame) printed(statement *ast.Print) (r result.Result) {
	s := f.session()
	if s.share == nil {
		return printable(f, statement.Value)
	}
	s.share.statement++
	s.share.hiddenQueries = 0
	before := s.queries
	if catching[needsInference](func() { r = printable(f, statement.Value) }).thrown {
		s.discardUnfinished()
		// A wrong guess costs only time: later work gets names that the merge does not ask for.
		s.queries = max(s.queries, before+s.share.hiddenQueries+s.streamsTaken(statement))
	}
	return r
}

// streamsTaken counts the calls in a statement of queries that take a random stream.
func (s *Session) streamsTaken(statement ast.Stmt) (count int) {
	for _, call := range ownCalls(statement) {
		if b := s.builtins.calledBy(call); b.query && b.stream == takesStream {
			count++
		}
	}
	return count
}

// openStudies first looks through the script for what is most worth sharing.
func (s *Session) openStudies() map[ast.Pos]bool {
	if s.share.studies != nil {
		return s.share.studies
	}
	s.share.studies = map[ast.Pos]bool{}
	for call := range s.callKeys {
		switch b := s.builtins.calledBy(call); {
		case call.Source.Name != s.share.script:
		case b.repeats:
			s.share.studies[call.Pos] = true
		case slices.ContainsFunc(call.Args, func(arg ast.Arg) bool { return slices.Contains(b.sizedBy, arg.Name) }):
			s.share.sized = true
		}
	}
	return s.share.studies
}

// offer lets the work that key names, at this point of the script, be shared. It is nil in an ordinary run.
func (s *Session) offer(pos ast.Pos, key rng.Key) *shard.Offer {
	if s.share == nil {
		return nil
	}
	name := key.Split(s.share.statement).Split(s.queries).Split(pos.Line).Split(pos.Column)
	return s.share.ledger.Offer(name, placeOf(pos), s.skipStatement)
}

// offerQuery is offer for any query that is about to run. calibrate makes an offer of its own.
func (s *Session) offerQuery(key rng.Key) *shard.Offer {
	if s.share == nil {
		return nil
	}
	if len(s.stack) > 0 {
		s.share.ledger.Note(key.Named(s.stack[len(s.stack)-1].def.name).Split(s.share.statement))
	}
	if len(s.openStudies()) > 0 {
		return nil
	}
	offer := s.offer(s.at, key)
	offer.SizedOnly = s.share.sized
	return offer
}

// skipStatement ends a shard's part in the statement, and in the names that are being worked out.
func (s *Session) skipStatement() {
	s.share.shared = true
	for _, c := range s.stack {
		s.share.skipped[c] = true
	}
	if inst := s.share.fitting; inst != nil {
		inst.latest, s.share.unfitted[inst], s.share.fitting = nil, true, nil
	}
	panic(needsInference{true})
}

// needValue stops a shard at a name that only the merge can work out.
func (s *Session) needValue(c *cell) {
	if k := s.fork; k != nil && k.skipped[k.cells[c]] {
		panic(&needsParent{k.cells[c]})
	}
	if s.share != nil && s.share.skipped[c] {
		s.skipStatement()
	}
}

// waiting is nil in an ordinary run.
func (s *Session) waiting() map[*cell]bool {
	if s.share == nil {
		return nil
	}
	return s.share.skipped
}

// noteStream is told that a query is about to take a stream.
func (s *Session) noteStream() {
	if s.share != nil && len(s.stack) > 0 {
		s.share.hiddenQueries++
	}
}

// noteImplicitFit is told that a query has found its model without a fit.
func (s *Session) noteImplicitFit(inst *instance) {
	if s.needLatest(inst); s.share != nil && len(s.stack) == 0 {
		s.share.hiddenQueries++
	}
}

// needLatest stops a shard that would look for the latest fit of a model, if only the merge will have it.
func (s *Session) needLatest(inst *instance) {
	if s.share != nil && s.share.unfitted[inst] && inst.latest == nil {
		s.skipStatement()
	}
}

// noteFitting is told of the model that is about to be fitted, and then of nil.
func (s *Session) noteFitting(inst *instance) {
	if s.share == nil {
		return
	}
	if s.share.fitting = inst; inst != nil {
		s.share.ledger.Note(rng.Key(s.queries).Split(s.share.statement))
	}
}
