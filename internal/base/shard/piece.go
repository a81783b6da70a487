package shard

import (
	"context"
	"fmt"

	"github.com/mcl-lang/mcl/internal/base/rng"
)

// Offer lets a query or a study share one piece of work: the first that it claims. What would follow depends on
// the whole result, which no shard has. A nil Offer shares nothing.
type Offer struct {
	// SizedOnly leaves out a fit whose number of draws the user has not given.
	SizedOnly bool

	ledger *Ledger
	name   rng.Key
	where  string
	leave  func()
	told   bool
}

// Offer names a query or a study, which messages place at where. leave must not return.
func (l *Ledger) Offer(name rng.Key, where string, leave func()) *Offer {
	return &Offer{ledger: l, name: name, where: where, leave: leave}
}

// Claim returns the piece of work, or nil if the caller must do all of it.
func (o *Offer) Claim() *Piece {
	if o == nil {
		return nil
	}
	if l := o.ledger; !l.claimed[o.name] {
		l.claimed[o.name] = true
		return &Piece{o, o.name}
	}
	if o.ledger.Recording() {
		o.leave()
	}
	o.unforeseen()
	return nil
}

func (o *Offer) unforeseen() {
	if !o.told {
		o.told = true
		o.ledger.Tell(o.where + ": the merge does some work here itself, since it depends on results that no shard had")
	}
}

// Piece is numbered work that is shared.
type Piece struct {
	offer *Offer
	name  rng.Key
}

// Recording tells a shard, which must Put its own units and Leave, from a merge, which may Get any.
func (p *Piece) Recording() bool { return p.offer.ledger.Recording() }

// Shards counts the shards.
func (p *Piece) Shards() int { return p.offer.ledger.count }

// Own is this shard's number, from 0.
func (p *Piece) Own() int { return p.offer.ledger.index - 1 }

// Owns deals the units out in turn.
func (p *Piece) Owns(unit int) bool { return unit%p.Shards() == p.Own() }

// Span cuts n things into a stretch for each shard, and gives that of one, numbered from 0.
func (p *Piece) Span(shard, n int) (start, end int) {
	cut := func(k int) int { return int(int64(n) * int64(k) / int64(p.Shards())) }
	return cut(shard), cut(shard + 1)
}

// WarnIfIdle tells the user if there are too few units for this shard to have one.
func (p *Piece) WarnIfIdle(units int, kind string) {
	if p.Own() >= units {
		p.offer.ledger.Tell(fmt.Sprintf("%s: this shard has nothing to do here, as there are only %d %s for %d shards", p.offer.where, units, kind, p.Shards()))
	}
}

// Unforeseen tells the user that the merge must do work that is not on record.
func (p *Piece) Unforeseen() { p.offer.unforeseen() }

// Leave ends a shard's part in the statement. It does not return.
func (p *Piece) Leave() { p.offer.leave() }

func (p *Piece) work() uint64 {
	return uint64(p.name.Split(int(p.offer.ledger.history >> 1)))
}

// Put records a unit. A T holds only numbers, text, booleans, and slices, pointers and structs of those.
func Put[T any](p *Piece, unit int, result T) {
	l := p.offer.ledger
	l.recorded = append(l.recorded, Unit{p.work(), unit, encode(result)})
}

// Get returns a unit, if it is on record.
func Get[T any](p *Piece, unit int) (result T, ok bool) {
	data, ok := p.offer.ledger.known[place{p.work(), unit}]
	if !ok {
		return result, false
	}
	return decode[T](data)
}

type samplingKey struct{}

type sampling struct {
	offer *Offer
	key   rng.Key
	draws int
}

// ForSampler returns a context in which the sampler with that key may claim a run of at least that many draws.
// Shorter ones are pilots, which every shard needs.
func (o *Offer) ForSampler(ctx context.Context, key rng.Key, draws int) context.Context {
	return context.WithValue(ctx, samplingKey{}, sampling{o, key, draws})
}

// ClaimDraws is Claim for a sampler that is about to extend its run to that many draws.
func ClaimDraws(ctx context.Context, draws int) *Piece {
	s, ok := ctx.Value(samplingKey{}).(sampling)
	if !ok || draws < s.draws {
		return nil
	}
	piece := s.offer.Claim()
	if piece != nil {
		piece.name = piece.name.Split(int(s.key >> 1)).Split(draws)
	}
	return piece
}
