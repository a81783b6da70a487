// Package shard spreads one run over machines, by record and replay.
//
// Every shard runs the script. Where it meets a piece of numbered work it does only its own units, records
// them, and leaves the statement. The merge runs the script again, takes each unit that is on record, and
// works out any that is not. So a record can save time, but can never change a result.
package shard

import (
	"context"

	"github.com/mcl-lang/mcl/internal/base/rng"
)

// Unit is the recorded result of one numbered part of a piece of work.
type Unit struct {
	Work   uint64
	Number int
	Data   []byte
}

type place struct {
	work   uint64
	number int
}

// Ledger is what one shard records, or what a merge replays. Only Get may be called by several goroutines at once.
type Ledger struct {
	// Tell hears what the user should know, but which is no result.
	Tell func(message string)

	index, count int // index counts from 1, and is 0 in a merge
	recorded     []Unit
	known        map[place][]byte
	history      rng.Key
	claimed      map[rng.Key]bool
}

// NewRecorder makes the ledger of shard index, from 1, of count.
func NewRecorder(index, count int, tell func(string)) *Ledger {
	return &Ledger{Tell: tell, index: index, count: count, claimed: map[rng.Key]bool{}}
}

// NewReplayer makes the ledger of the merge of a set that has passed Match.
func NewReplayer(set []*File, tell func(string)) *Ledger {
	l := NewRecorder(0, len(set), tell)
	l.known = map[place][]byte{}
	for _, f := range set {
		for _, u := range f.Units {
			l.known[place{u.Work, u.Number}] = u.Data
		}
	}
	return l
}

// Recording tells a shard from a merge.
func (l *Ledger) Recording() bool { return l.index > 0 }

// Units are those recorded so far.
func (l *Ledger) Units() []Unit { return l.recorded }

// Note adds an event to the history, which is part of the name of all later work. A shard that has passed
// over something that later work may depend on thereby records that work under a name that no merge asks for.
func (l *Ledger) Note(event rng.Key) { l.history = l.history.Split(int(event >> 1)) }

type ledgerKey struct{}

// With returns a context whose script is run as a shard or a merge.
func With(ctx context.Context, l *Ledger) context.Context {
	return context.WithValue(ctx, ledgerKey{}, l)
}

// From returns the context's ledger, or nil in an ordinary run.
func From(ctx context.Context) *Ledger {
	l, _ := ctx.Value(ledgerKey{}).(*Ledger)
	return l
}
