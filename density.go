package mcl

import (
	"context"
	"fmt"
	"slices"
	"sync"

	"github.com/mcl-lang/mcl/internal/exec/compile"
	"github.com/mcl-lang/mcl/internal/infer/plan"
	"github.com/mcl-lang/mcl/internal/ir/host"
	"github.com/mcl-lang/mcl/internal/num/vec"
	"github.com/mcl-lang/mcl/lang/eval"
)

// DensityOptions choose the scale of a [Density].
type DensityOptions struct {
	// Unconstrained makes every real point valid, as samplers and optimisers need, and adds the log Jacobian.
	// Otherwise a point is the values of the unknowns, as the model writes them.
	Unconstrained bool
}

// Density is the joint log density of a model's unknowns and data, with every constant.
// Any number of goroutines may evaluate it at once.
type Density struct {
	joint   *plan.Joint
	workers sync.Pool // of *densityWorker
}

type densityWorker struct {
	compile.Density
	values, point *compile.Machine // made when they are first needed
}

// Density compiles the log density of a model whose unknowns are all continuous.
func (m *Model) Density(ctx context.Context, o DensityOptions) (*Density, error) {
	return promptly(ctx, func(ctx context.Context) (*Density, error) {
		session, err := m.compiled.Start(ctx, eval.Options{})
		if err != nil {
			return nil, publicError(err)
		}
		joint, err := session.Joint(ctx, o.Unconstrained)
		if err != nil {
			return nil, publicError(err)
		}
		return &Density{joint: joint}, nil
	})
}

// Names lists the elements of the unknowns, in the order of their values.
func (d *Density) Names() []string { return slices.Clone(d.joint.Names) }

// Dim is the length of a point. Unconstrained, a simplex or a symmetric matrix takes fewer numbers than it has names.
func (d *Density) Dim() int { return d.joint.Dim }

// LogDensity is the log density at a point. It is -Inf where the point is impossible or the density is undefined.
func (d *Density) LogDensity(point []float64) (logDensity float64, err error) {
	err = d.use("point", point, d.Dim(), func(w *densityWorker) { logDensity = w.LogDensity(point) })
	return logDensity, err
}

// Gradient is LogDensity, and also overwrites grad, which means nothing if the log density is -Inf.
func (d *Density) Gradient(point, grad []float64) (logDensity float64, err error) {
	if len(grad) != d.Dim() {
		return 0, wrongLength("gradient", len(grad), d.Dim())
	}
	err = d.use("point", point, d.Dim(), func(w *densityWorker) { logDensity = w.Gradient(point, grad) })
	return logDensity, err
}

// Values gives the value of each of Names at a point.
func (d *Density) Values(point []float64) (values []float64, err error) {
	err = d.use("point", point, d.Dim(), func(w *densityWorker) { values = apply(d.joint.Values, &w.values, point) })
	return values, err
}

// Point is the inverse of Values.
func (d *Density) Point(values []float64) (point []float64, err error) {
	err = d.use("list of values", values, len(d.joint.Names), func(w *densityWorker) { point = apply(d.joint.Point, &w.point, values) })
	if !vec.AllFinite(point) {
		return nil, &Error{Message: "the values are not inside the support of the unknowns"}
	}
	return point, err
}

func apply(program *compile.Program, machine **compile.Machine, input []float64) []float64 {
	if *machine == nil {
		*machine = program.Machine()
	}
	m := *machine
	copy(m.Input(0), input)
	m.Run()
	return slices.Clone(m.Output(0))
}

// use lends a worker to work, if the input has the wanted length. A worker that a panic interrupts is dropped.
func (d *Density) use(role string, input []float64, wanted int, work func(*densityWorker)) (err error) {
	if len(input) != wanted {
		return wrongLength(role, len(input), wanted)
	}
	defer func() {
		switch thrown := recover().(type) {
		case nil:
		case *host.Panic:
			err = &Error{Message: thrown.Error(), cause: thrown}
		default:
			err = &Error{Message: fmt.Sprint("internal error: ", thrown), Hint: "this is a fault in mcl: please report it"}
		}
	}()
	w, ok := d.workers.Get().(*densityWorker)
	if !ok {
		w = &densityWorker{Density: d.joint.LogDensity.Density()}
	}
	work(w)
	d.workers.Put(w)
	return nil
}

func wrongLength(role string, got, wanted int) error {
	return &Error{Message: fmt.Sprintf("the %s has %d elements, but the model needs %d", role, got, wanted)}
}
