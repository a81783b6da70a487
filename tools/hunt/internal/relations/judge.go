package relations

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strings"
	"time"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/mcl-lang/mcl"
)

type verdict int

const (
	held verdict = iota
	warned
	refused     // though the script is valid
	unconfirmed // a little too far apart at one seed, and at none of the others
	broken
	crashed // or hung
	verdicts
)

func (v verdict) String() string {
	return [verdicts]string{"held", "warned", "refused", "unconfirmed", "broken silently", "crashed"}[v]
}

func (v verdict) isFault() bool { return v == broken || v == crashed }

const (
	// falseAlarm is the chance that honest errors make one trial a suspect, shared among its comparisons.
	// A fault takes two such trials, so even errors that are somewhat too small give none in 10,000 relations.
	falseAlarm = 1e-4
	retrials   = 3
	// gross is a gap, in errors, that is a fault at once: a fault need not recur at other seeds.
	gross = 8
	// rounding allows for exact answers, whose scripts hold numbers of 12 digits, and for quadrature.
	rounding = 1e-6
	patience = 5 * time.Minute // far beyond any real run, even on a busy machine
)

// outcome is what became of one relation of one script.
type outcome struct {
	seed                    int
	relation, query, family string
	verdict                 verdict
	detail, transcript      string
}

// disagreement judges the worst of the comparisons, allowing for their number.
func disagreement(left, right []estimate) (verdict, string) {
	if len(left) != len(right) || len(left) == 0 {
		return broken, fmt.Sprintf("one answer has %d numbers, and the other %d", len(left), len(right))
	}
	worst, detail := -distuv.UnitNormal.Quantile(falseAlarm/2/float64(len(left))), ""
	for i, l := range left {
		r := right[i]
		z := math.Abs(l.value-r.value) / (math.Hypot(l.se, r.se) + rounding*(1+math.Abs(l.value)))
		if !(z <= worst) {
			worst, detail = z, fmt.Sprintf("number %d of %d is %.6g ± %.2g against %.6g ± %.2g (%.1f errors)", i+1, len(left), l.value, l.se, r.value, r.se, z)
		}
		if math.IsNaN(z) {
			break
		}
	}
	switch {
	case detail == "":
		return held, ""
	case worst < gross:
		return unconfirmed, detail
	}
	return broken, detail
}

// study is one generated script, with the fits that its relations share.
type study struct {
	seed   int
	model  model
	fits   map[fitKey]*mcl.Fit
	tamper func(question) question // plants a fault, in tests
}

func newStudy(seed int) study {
	return study{seed: seed, model: generate(seed), fits: map[fitKey]*mcl.Fit{}}
}

// judge checks the relation with that position. A suspect is tried again with the same scripts and other seeds.
func (s study) judge(position int) outcome {
	o := s.try(position, 0)
	if o.verdict != unconfirmed {
		return o
	}
	for trial := 1; trial <= retrials; trial++ {
		if s.try(position, trial).verdict >= unconfirmed {
			o.verdict = broken
			break
		}
	}
	return o
}

func (s study) try(position, trial int) outcome {
	ctx, cancel := context.WithTimeout(context.Background(), patience)
	defer cancel()
	r := allRelations()[position]
	a := &asker{ctx: ctx, seed: s.seed*(retrials+1) + trial, fits: s.fits, tamper: s.tamper}
	left, right := r.check(newRandom(s.seed, uint64(2+position)), subject{model: s.model, asker: a})
	o := outcome{seed: s.seed, relation: r.name, query: a.query, family: s.model.family.name, transcript: a.transcript.String()}
	o.verdict, o.detail = a.verdict(left, right)
	return o
}

func (a *asker) verdict(left, right []estimate) (verdict, string) {
	switch {
	case a.err != nil && (errors.Is(a.err, context.DeadlineExceeded) || strings.Contains(a.err.Error(), "internal error")):
		return crashed, a.err.Error()
	case a.err != nil && (a.mayRefuse || a.mustRefuse):
		return held, ""
	case a.err != nil:
		return refused, a.err.Error()
	case a.warning != "":
		return warned, a.warning
	case a.mustRefuse:
		return broken, "it should have been refused"
	}
	return disagreement(left, right)
}
