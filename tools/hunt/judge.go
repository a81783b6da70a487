package main

import (
	"context"
	"fmt"
	"math"
	"strings"
	"time"

	"github.com/mcl-lang/mcl"
	"github.com/mcl-lang/mcl/internal/base/parallel"
)

type verdict int

const (
	right verdict = iota
	warned
	refused
	wrong
	crashed
	hung
	unjudged // mcl gave no warning, but the quadrature did not settle
	verdicts
)

func (v verdict) String() string {
	return [verdicts]string{"quiet and right", "warned", "refused", "silently wrong", "crashed", "hung", "no truth"}[v]
}

func (v verdict) isFault() bool { return v == wrong || v == crashed || v == hung }

const (
	mostErrors = 5
	patience   = 5 * time.Minute // far beyond any real run, even on a busy machine
)

// outcome is what became of one model.
type outcome struct {
	verdict        verdict
	method, detail string
	scores         []float64 // each sampled estimate's distance from the truth, in its own errors
}

// try fits a script by a method, or with none named, and judges the fit. It asks for the truth only if it needs it.
func try(script, method string, seed int, truth func() ([]fact, bool)) outcome {
	ctx, cancel := context.WithTimeout(context.Background(), patience)
	defer cancel()
	fit, err := parallel.Detach(ctx, func() (*mcl.Fit, error) {
		compiled, err := mcl.Compile(mcl.Script{Name: "model", Text: script}, mcl.Options{Seed: uint64(seed), Threads: 1})
		if err != nil {
			return nil, err
		}
		return compiled.Infer(ctx, mcl.InferOptions{Method: method})
	})
	if ctx.Err() != nil {
		return outcome{verdict: hung, method: "none"}
	}
	if err != nil {
		return failure(err)
	}
	if warnings := fit.Warnings(); len(warnings) > 0 {
		return outcome{verdict: warned, method: fit.Method, detail: warnings[0].Code + ": " + warnings[0].Message}
	}
	facts, settled := truth()
	if !settled {
		return outcome{verdict: unjudged, method: fit.Method}
	}
	return judge(fit, facts)
}

// failure tells a refusal from a panic, which mcl reports as an error.
func failure(err error) outcome {
	o := outcome{verdict: refused, method: "none", detail: err.Error()}
	if strings.Contains(o.detail, "internal error") {
		o.verdict = crashed
	}
	return o
}

func judge(fit *mcl.Fit, facts []fact) outcome {
	o := outcome{method: fit.Method}
	for _, f := range facts {
		estimate, vouched, err := estimateOf(fit, f.expression)
		if err != nil {
			return failure(err)
		}
		if !vouched {
			continue
		}
		// An exact answer has no error of its own to absorb what the quadrature cannot see of its error.
		miss, allowed := estimate.Value-f.value, mostErrors*estimate.SE+f.doubt
		if estimate.SE > f.doubt {
			o.scores = append(o.scores, miss/estimate.SE)
		} else {
			allowed += 4*f.doubt + 1e-5*math.Abs(f.value) + 1e-12
		}
		if !(math.Abs(miss) <= allowed) {
			o.verdict = wrong
			o.detail += fmt.Sprintf("\n\tthe mean of %s is %.7g, not %.7g ± %.2g (%.1f errors)", f.expression, f.value, estimate.Value, estimate.SE, miss/estimate.SE)
		}
	}
	return o
}

// estimateOf reads the fit's own row if there is one. A query may have a warning that the fit has not.
func estimateOf(fit *mcl.Fit, expression string) (estimate mcl.Estimate, vouched bool, err error) {
	if row, found := fit.Variable(expression); found {
		return mcl.Estimate{Value: row.Mean, SE: row.MCSE}, true, nil
	}
	answer, err := fit.Query(context.Background(), "expect("+expression+")")
	if err != nil {
		return estimate, false, err
	}
	estimate, err = answer.Estimate()
	return estimate, len(answer.Warnings()) == 0, err
}
