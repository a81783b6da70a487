package compile

import (
	"math"
	"sync"

	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/num/vec"
)

// Density evaluates a program whose first input is a point and whose first output is its log density.
// It alone sets the policy for values that are not finite: each makes the point impossible.
type Density struct {
	*Machine
	lanes func() *Lanes        // nil if they do not suit the program
	batch func() *machineBatch // likewise
}

// Density makes one worker's Density.
func (p *Program) Density() Density {
	m := p.Machine()
	m.Prepare()
	return Density{m, sync.OnceValue(func() *Lanes {
		if len(p.inputs) == 1 && p.SuitsLanes() {
			return p.Lanes()
		}
		return nil
	}), sync.OnceValue(func() *machineBatch {
		if p.suitsBatch() {
			return p.newMachineBatch()
		}
		return nil
	})}
}

// LogDensity is the log density at x, or -Inf.
func (d Density) LogDensity(x []float64) float64 {
	copy(d.inputs[0], x)
	d.Rerun()
	return Possible(d.outputs[0][0])
}

// LogDensities is LogDensity at each of len(out) rows of points.
func (d Density) LogDensities(points, out []float64) {
	dim := len(d.inputs[0])
	for lanes := d.lanes(); lanes != nil && len(out) >= Width; points, out = points[Width*dim:], out[Width:] {
		for j, row := range lanes.Inputs[0] {
			for lane := range row {
				row[lane] = points[lane*dim+j]
			}
		}
		lanes.Run(nil)
		for lane := range Width {
			out[lane] = Possible(graph.At(lanes.Outputs[0][0], lane))
		}
	}
	for ; len(out) >= batchWidth && d.batch() != nil; points, out = points[batchWidth*dim:], out[batchWidth:] {
		d.batch().logDensities(points, out)
	}
	for i := range out {
		out[i] = d.LogDensity(points[i*dim:][:dim])
	}
}

// Gradient is LogDensity, and also overwrites grad.
func (d Density) Gradient(x, grad []float64) float64 {
	copy(d.inputs[0], x)
	value := d.Machine.Gradient()
	copy(grad, d.slopes[0])
	return Possible(value + 0*vec.Sum(grad))
}

// Possible turns a log density that is NaN or +Inf into -Inf.
func Possible(logDensity float64) float64 {
	if logDensity < math.Inf(1) {
		return logDensity
	}
	return math.Inf(-1)
}
