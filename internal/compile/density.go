package compile

import (
	"math"

	"github.com/mcl-lang/mcl/internal/vec"
)

// Density evaluates a program whose first input is a point and whose first output is its log density.
// It alone sets the policy for values that are not finite: each makes the point impossible.
type Density struct{ *Machine }

// Density makes one worker's Density.
func (p *Program) Density() Density {
	m := p.Machine()
	m.Prepare()
	return Density{m}
}

// LogDensity is the log density at x, or -Inf.
func (d Density) LogDensity(x []float64) float64 {
	copy(d.inputs[0], x)
	d.Rerun()
	return Possible(d.outputs[0][0])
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
