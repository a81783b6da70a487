package relations

import (
	"fmt"
	"math"
	"strings"

	"gonum.org/v1/gonum/stat/distuv"
)

// piece is a model confined to a region, with the prior chance of that region.
type piece struct {
	script string
	chance float64
}

// divided is a small model whose posterior lies in two pieces, one of which is easy to miss.
type divided struct {
	script, event string // the event holds in the first piece
	first, second piece
}

// cutAt divides the range of w, whose prior gives that chance to values below the cut.
func cutAt(cut, below float64, prior, likelihood string) divided {
	side := func(bound string) string {
		return fmt.Sprintf("w ~ %s, %s = %v); %s", strings.TrimSuffix(prior, ")"), bound, cut, likelihood)
	}
	return divided{"w ~ " + prior + "; " + likelihood, "w > " + number(cut), piece{side("lower"), 1 - below}, piece{side("upper"), below}}
}

func newDivided(r random) divided {
	between := func(low, high float64) float64 { return hundredths(low + (high-low)*r.Float64()) }
	cdf := distuv.UnitNormal.CDF
	switch r.IntN(4) {
	case 0: // only a square is measured
		mean := between(0.5, 3)
		return cutAt(0, cdf(-mean/1.5), fmt.Sprintf("normal(%v, 1.5)", mean), fmt.Sprintf("seen = 1; seen ~ normal(w^2, %v)", between(0.1, 0.25)))
	case 1: // the prior and a datum disagree
		half := between(8, 35)
		return cutAt(half, distuv.StudentsT{Sigma: 1, Nu: 5}.CDF(half), "student_t(5, 0, 1)", fmt.Sprintf("seen = %v; seen ~ student_t(5, w, 1)", 2*half))
	case 2: // a band or a tail, with no data to give either more evidence than its prior chance
		edge := between(1.9, 2.4)
		script := fmt.Sprintf("w ~ normal(0, 1); observe (w > %s and w < %s) or w > %s", number(-edge-0.1), number(-edge), number(edge+0.8))
		return divided{script, "w > 0", piece{chance: cdf(-edge - 0.8)}, piece{chance: cdf(-edge) - cdf(-edge-0.1)}}
	}
	// A label picks a coarse or a sharp instrument.
	rest := fmt.Sprintf("; w[1:%[1]d] ~ normal(0, 5); seen = rep(0, %[1]d); seen ~ normal(if sharp then w - %v else w, if sharp then %v else 3)",
		1+r.IntN(3), between(2, 4), between(0.03, 0.2))
	return divided{"sharp ~ bernoulli(0.5)" + rest, "sharp == 1", piece{"sharp = 1" + rest, 0.5}, piece{"sharp = 0" + rest, 0.5}}
}

// pieces compares the chance of a piece, or the evidence, with what the evidence of each piece implies.
// The divided model stands alone, or beside the regression, which must make no difference.
func pieces(r random, s subject) (left, right []estimate) {
	d := newDivided(r)
	small := func(script, query string) estimate {
		return s.ask(question{mode: ofModel, script: script + "\n", query: query}).only()
	}
	var whole estimate
	query := pick(r, "evidence("+fixedDraws+")", "prob("+d.event+")")
	if s.query = nameOf(query); s.query == "prob" && r.chance(0.1) { // rarely, since such a fit takes seconds
		s.beside = d.script
		whole = s.put(ofFit, query).only()
	} else {
		whole = small(d.script, query)
	}
	mass := func(p piece) (e estimate) {
		if p.script != "" {
			e = small(p.script, "evidence("+fixedDraws+")")
		}
		return estimate{e.value + math.Log(p.chance), e.se}
	}
	first, second := mass(d.first), mass(d.second)
	p := probability(first.minus(second))
	if s.query == "prob" {
		return []estimate{whole}, []estimate{p}
	}
	return []estimate{whole}, []estimate{{first.value - math.Log(p.value), math.Hypot(p.value*first.se, (1-p.value)*second.se)}}
}
