package relations

import (
	"io"
	"math"
	"strings"
	"testing"
)

// misreadFirst stands in for a fault in mcl: the first question of each trial is answered for other priors.
func misreadFirst() func(question) question {
	priors := strings.NewReplacer("a ~ normal(0 * U, B * U)", "a ~ normal(-1.5 * U, 0.1 * B * U)", "sharp ~ bernoulli(0.5)", "sharp ~ bernoulli(0.1)",
		"w ~ normal(", "w ~ normal(0.5 + ", "w ~ student_t(5", "w ~ student_t(4")
	var first question
	return func(q question) question {
		if first == (question{}) || first == q {
			first, q.script = q, priors.Replace(q.script)
		}
		// Weights that mcl would refuse are taken for others, in any question.
		q.script = strings.Replace(q.script, "[1, psi / (1 - psi)]", "[psi, 1 - psi]", 1)
		return q
	}
}

func TestEachRelationCanHoldAndCanFail(t *testing.T) {
	for position, r := range allRelations() {
		t.Run(r.name, func(t *testing.T) {
			t.Parallel()
			for seed, tried := 1, 0; tried < 12; seed++ {
				s := newStudy(seed)
				if !r.applies(s.model) {
					continue
				}
				tried++
				honest := s.judge(position)
				s.tamper = misreadFirst()
				if honest.verdict == held && s.judge(position).verdict == broken {
					return
				}
			}
			t.Error("no script both kept the relation and broke it when a fault was planted")
		})
	}
}

func TestDisagreementAllowsForErrorsAndTheirNumber(t *testing.T) {
	const se = math.Sqrt2 / 2 // so that a difference has an error of 1
	for _, c := range []struct {
		gap   float64
		count int
		want  verdict
	}{{3.8, 1, held}, {4, 1, unconfirmed}, {4.5, 40, held}, {5, 40, unconfirmed}, {9, 40, broken}, {math.NaN(), 2, broken}} {
		var left, right []estimate
		for i := range c.count {
			left, right = append(left, estimate{0, se}), append(right, estimate{either(i == 0, c.gap, 0), se})
		}
		if got, _ := disagreement(left, right); got != c.want {
			t.Errorf("a gap of %v among %d: got %v, want %v", c.gap, c.count, got, c.want)
		}
	}
	if got, _ := disagreement(nil, nil); got != broken {
		t.Errorf("two empty answers were judged %v", got)
	}
}

func TestWarningsAndRefusalsAreCountedApart(t *testing.T) {
	for script, want := range map[string]verdict{"a ~ cauchy(0, 1)": warned, "a ~ normal(0, -1)": refused} {
		s := newStudy(1)
		s.tamper = func(question) question { return question{mode: ofModel, script: script, query: "expect(a^2)"} }
		outcomes := s.outcomes("spelling: loop")
		if outcomes[0].verdict != want || report(io.Discard, outcomes, true) != 0 {
			t.Errorf("%s: got %v, want %v", script, outcomes[0].verdict, want)
		}
	}
}

func TestASeedIsReproduced(t *testing.T) {
	var first, second strings.Builder
	Show(&first, 1, "spelling: loop")
	Show(&second, 1, "spelling: loop")
	if first.String() != second.String() || !strings.Contains(first.String(), "for i in") {
		t.Errorf("got\n%s\nand then\n%s", &first, &second)
	}
}
