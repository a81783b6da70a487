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

// sharding is the state of a run that is a shard or a merge. It is nil in an ordinary run, where its methods do nothing.
// Once a shard has done its part of some work it skips the rest of the statement, as a dry run does at a query,
// and goes on to the statements that do not need the result.
//
// Work is named by its statement, the count of queries, and the ledger's history, which notes all that one
// statement can hand to the next: a model's latest fit, and a name whose value took a query. So if a shard and
// the merge give work the same name, it is the same work.
type sharding struct {
	session   *Session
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
	s.share = &sharding{session: s, ledger: ledger, script: script.Name, skipped: map[*cell]bool{}, unfitted: map[*instance]bool{}}
	defer func() { s.share = nil }()
	if !ledger.Recording() {
		return s.guard(ctx, run)
	}
	return s.guard(ctx, func() { s.share.record(run) })
}

// record runs a shard, and says so if there was nothing to share.
func (sh *sharding) record(run func()) {
	ledger := sh.ledger
	err := attempt(func() { stopsAtQuery(run) })
	switch sh.session.poll(); {
	case err != nil && !sh.shared:
		panic(err)
	case err != nil: // it may come of a statement that was passed over, and the work so far is good
		ledger.Tell(fmt.Sprintf("%s: the shard stops here, and the merge may too: %s", placeOf(err.Pos), err.Message))
	case sh.shared:
	case sh.obstacle != nil:
		panic(sh.obstacle)
	case sh.tooSmall:
		ledger.Tell("the replicates are too few to be worth sharing, so the merge will do them")
	default:
		panic((&diag.Error{Message: sh.script + " cannot be sharded: it runs no chains, trials, replicates or calibration"}).
			Hintf("run it without --shard; exact answers, optima, integrals and plain draws from a prior are shared only inside replicate"))
	}
}

func placeOf(pos ast.Pos) string {
	if pos.Source == nil {
		return "the script"
	}
	return fmt.Sprintf("%s:%d", pos.Source.Name, pos.Line)
}

// printable evaluates what a statement prints. A shard gives nil for one that it cannot finish.
func (sh *sharding) printable(f frame, statement *ast.Print) (r result.Result) {
	if sh == nil {
		return printable(f, statement.Value)
	}
	s := sh.session
	sh.statement++
	sh.hiddenQueries = 0
	before := s.queries
	if stopsAtQuery(func() { r = printable(f, statement.Value) }) {
		s.agenda.discardUnfinished()
		// Guess how many streams the statement would have taken. If the guess is wrong, later work is
		// recorded under names that the merge does not ask for, which costs only time.
		s.queries = max(s.queries, before+sh.hiddenQueries+sh.streamsTaken(statement))
	}
	return r
}

// streamsTaken counts the calls in a statement of queries that take a random stream.
func (sh *sharding) streamsTaken(statement ast.Stmt) (count int) {
	for _, call := range ownCalls(statement) {
		if b := sh.session.builtins.calledBy(call); b.query && b.stream == takesStream {
			count++
		}
	}
	return count
}

// openStudies returns studies. Its first call finds them in the script, and sets sized.
func (sh *sharding) openStudies() map[ast.Pos]bool {
	if sh.studies != nil {
		return sh.studies
	}
	sh.studies = map[ast.Pos]bool{}
	for call := range sh.session.calls.keys {
		switch b := sh.session.builtins.calledBy(call); {
		case call.Source.Name != sh.script:
		case b.repeats:
			sh.studies[call.Pos] = true
		case slices.ContainsFunc(call.Args, func(arg ast.Arg) bool { return slices.Contains(b.sizedBy, arg.Name) }):
			sh.sized = true
		}
	}
	return sh.studies
}

// offer lets the work that key names, at this point of the script, be shared. It is nil in an ordinary run.
func (sh *sharding) offer(pos ast.Pos, key rng.Key) *shard.Offer {
	if sh == nil {
		return nil
	}
	name := key.Split(sh.statement).Split(sh.session.queries).Split(pos.Line).Split(pos.Column)
	return sh.ledger.Offer(name, placeOf(pos), sh.skipStatement)
}

// offerQuery is offer for any query that is about to run. calibrate makes an offer of its own.
func (sh *sharding) offerQuery(key rng.Key) *shard.Offer {
	if sh == nil {
		return nil
	}
	s := sh.session
	if len(s.agenda.stack) > 0 {
		sh.ledger.Note(key.Named(s.agenda.stack[len(s.agenda.stack)-1].def.name).Split(sh.statement))
	}
	if len(sh.openStudies()) > 0 {
		return nil
	}
	offer := sh.offer(s.at, key)
	offer.SizedOnly = sh.sized
	return offer
}

// skipStatement ends a shard's part in the statement, and in the names that are being worked out.
func (sh *sharding) skipStatement() {
	sh.shared = true
	for _, c := range sh.session.agenda.stack {
		sh.skipped[c] = true
	}
	if inst := sh.fitting; inst != nil {
		inst.latest, sh.unfitted[inst], sh.fitting = nil, true, nil
	}
	panic(needsInference{})
}

// needValue stops a shard at a name that only the merge can work out.
func (sh *sharding) needValue(c *cell) {
	if sh != nil && sh.skipped[c] {
		sh.skipStatement()
	}
}

// skippedCells is nil in an ordinary run.
func (sh *sharding) skippedCells() map[*cell]bool {
	if sh == nil {
		return nil
	}
	return sh.skipped
}

// noteStream counts a query that takes a stream within a definition.
func (sh *sharding) noteStream() {
	if sh != nil && len(sh.session.agenda.stack) > 0 {
		sh.hiddenQueries++
	}
}

// noteImplicitFit counts the fit that a query makes when its model has none.
func (sh *sharding) noteImplicitFit(inst *instance) {
	if sh.needLatest(inst); sh != nil && len(sh.session.agenda.stack) == 0 {
		sh.hiddenQueries++
	}
}

// needLatest stops a shard that would look for the latest fit of a model, if only the merge will have it.
func (sh *sharding) needLatest(inst *instance) {
	if sh != nil && sh.unfitted[inst] && inst.latest == nil {
		sh.skipStatement()
	}
}

// noteFitting records the model that is about to be fitted. It is called with nil when the fit is done.
func (sh *sharding) noteFitting(inst *instance) {
	if sh == nil {
		return
	}
	if sh.fitting = inst; inst != nil {
		sh.ledger.Note(rng.Key(sh.session.queries).Split(sh.statement))
	}
}
