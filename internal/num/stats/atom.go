package stats

import (
	"math"

	"github.com/mcl-lang/mcl/internal/num/vec"
)

// Atom is one value that nearly all the draws have.
type Atom struct {
	Value float64
	// Rest is the other draws' share of the weight, and Step is their root mean square distance from Value.
	Rest, Step float64
}

// FindAtom gives nil unless one finite value has 95% of the weight. Weights may be nil.
func FindAtom(x, weights []float64) *Atom {
	const mostRest = 0.05
	weight := func(i int) float64 {
		if weights == nil {
			return 1
		}
		return weights[i]
	}
	// Boyer and Moore's vote leaves the majority's value, if there is one.
	var atom Atom
	lead, total := 0.0, 0.0
	for i, v := range x {
		w := weight(i)
		if total += w; v == atom.Value {
			lead += w
		} else if lead -= w; lead < 0 {
			atom.Value, lead = v, -lead
		}
	}
	var distances []float64
	for i, v := range x {
		if w := weight(i) / total; v != atom.Value && w > 0 {
			if atom.Rest += w; atom.Rest > mostRest {
				return nil
			}
			distances = append(distances, math.Sqrt(w)*(v-atom.Value))
		}
	}
	if atom.Rest > 0 {
		squares, unit := normalise(distances)
		atom.Step = math.Sqrt(squares/atom.Rest) * unit
	}
	if !(total > 0) || !vec.Finite(atom.Value) || !vec.Finite(atom.Step) {
		return nil
	}
	return &atom
}
