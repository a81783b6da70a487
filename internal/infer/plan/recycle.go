package plan

import (
	"slices"

	"github.com/mcl-lang/mcl/internal/exec/compile"
	"github.com/mcl-lang/mcl/internal/infer/fit"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/num/stats"
	"github.com/mcl-lang/mcl/internal/num/vec"
	"github.com/mcl-lang/mcl/runtime/samplers"
)

// recycled is the draws of a fit, as trials for another target.
type recycled struct {
	fit *fit.Fit
	// ratios has the draws with log f/g for their weights. The fit's own weights are left out.
	ratios samplers.Sample
}

// recycle takes the draws of the proposal's fit. If count is not 0, and the fit is of another size, it is run again.
func recycle(s *Search, t *trialSource, count int) (*recycled, error) {
	f := s.Request.Proposal.Fit
	if f == nil || count > 0 && count != f.Sample.Count {
		var request fit.Request
		if f != nil {
			request = f.Request
		}
		env := s.Env
		request.Draws, env.Key = count, env.Key.Named("proposal")
		var err error
		if f, err = Infer(s.Request.Proposal.Problem(), env, request); err != nil {
			return nil, err
		}
	}
	columns, err := f.Columns(s.Env, t.proposed)
	if err != nil {
		return nil, err
	}
	n, dim := f.Sample.Count, len(columns)
	ratios := samplers.Sample{Dim: dim, Count: n, Chains: f.Sample.Chains, IslandSize: f.Sample.IslandSize,
		Points: make([]float64, n*dim), LogWeights: make([]float64, n)}
	for j, column := range columns {
		for i, v := range column {
			ratios.Points[i*dim+j] = v
		}
	}
	program, err := compile.New(compile.Spec{Inputs: []*graph.Node{t.space.Point}, Outputs: []*graph.Node{t.logRatio}})
	if err != nil {
		return nil, err
	}
	const block = 256
	density := program.Density()
	for i := 0; i < n && s.Env.Context.Err() == nil; i += block {
		end := min(n, i+block)
		density.LogDensities(ratios.Points[i*dim:end*dim], ratios.LogWeights[i:end])
	}
	r := &recycled{f, ratios}
	return r, t.checkSupport(s.Env, r.weighted())
}

// weighted has the draws with their whole weights under the new target.
func (r *recycled) weighted() samplers.Sample {
	sample := r.ratios
	if own := r.fit.Sample.LogWeights; own != nil {
		sample.LogWeights = make([]float64, sample.Count)
		vec.AddScalar(sample.LogWeights, own, -stats.LogMeanExp(own))
		vec.Accumulate(sample.LogWeights, r.ratios.LogWeights)
	}
	return sample
}

// pick is the draws at some positions, which do not fall, without weights. Neighbours that are repeats, or that
// come from a chain, are alike. Such draws count as one chain, so that their errors allow for it.
func pick(from samplers.Sample, positions []int) samplers.Sample {
	picked := samplers.Sample{Dim: from.Dim, Count: len(positions), Chains: min(from.Chains+from.IslandSize, 1)}
	for j, i := range positions {
		picked.Points = append(picked.Points, from.Points[i*from.Dim:][:from.Dim]...)
		if j > 0 && i == positions[j-1] {
			picked.Chains = 1
		}
	}
	return picked
}

// adoptSample gives a fit draws that are already made, and the warnings of any fit that they came from.
func adoptSample(f *fit.Fit, sample samplers.Sample, from *recycled) error {
	if err := f.SetSample(f.Env, sample); err != nil {
		return err
	}
	if from == nil || from.fit.Sample.Chains == 0 {
		f.WorstRHat.Value = 1 // independent draws have nothing to converge to
	}
	if f.CheckMixing(); from != nil {
		f.Warnings = fit.JoinWarnings(f.Warnings, from.fit.Warnings)
	}
	return nil
}

// mostPooled bounds the trials that a run may keep unasked.
func mostPooled(dim int) int { return min(largestPool, fit.StorageCap/(dim+1)) }

// rejectRecycled thins the draws of a fit, which is run again at a larger size if too few are left.
func rejectRecycled(s *Search, t *trialSource) (*fit.Fit, error) {
	for count := fixedTrials(s); ; {
		r, err := recycle(s, t, count)
		if err != nil {
			return nil, err
		}
		if err := startBound(s, t, r.ratios); err != nil {
			return nil, err
		}
		run := rejectionRun{logBound: max(t.logBound, vec.Max(r.ratios.LogWeights)), trials: r.ratios.Count}
		var accepted []int
		stream := s.Env.Key.Named("rejection").Stream()
		for i, logRatio := range r.ratios.LogWeights {
			if logRatio+stream.Exponential() > run.logBound {
				accepted, run.logRatios = append(accepted, i), append(run.logRatios, logRatio)
			}
		}
		wanted := s.Draws()
		if s.Request.Draws == 0 {
			wanted = fit.TargetESS
		}
		if fixedTrials(s) > 0 {
			wanted = 1
		}
		if len(accepted) < wanted {
			most := mostPooled(r.ratios.Dim)
			if count = int(1.3*float64(run.trials)*float64(s.Draws())/float64(len(accepted)+1)) + run.trials; count > most || fixedTrials(s) > 0 {
				return nil, tooFewAccepted(s, t, run)
			}
			continue
		}
		if s.Request.Draws > 0 {
			accepted, run.logRatios, run.trials = accepted[:wanted], run.logRatios[:wanted], accepted[wanted-1]+1
		}
		sample := pick(r.ratios, accepted)
		if own := r.fit.Sample.LogWeights; own != nil {
			sample.LogWeights = slices.Grow(sample.LogWeights, len(accepted))
			for _, i := range accepted {
				sample.LogWeights = append(sample.LogWeights, own[i])
			}
		}
		f := s.NewFit("rejection", t.posterior, t.space)
		if err := adoptSample(f, sample, r); err != nil {
			return nil, err
		}
		describeRejection(s, f, t, run)
		return f, nil
	}
}
