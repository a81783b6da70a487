package compile

import (
	"math"

	"github.com/mcl-lang/mcl/internal/base/rng"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/num/vec"
)

// Width is the number of evaluations that Lanes makes at once.
const Width = 64

// Lanes evaluates a small program at Width points at once, without gradients. Each element of each node is a
// row with a lane for each point, so scalar work becomes vector work, and indexing costs nothing.
type Lanes struct {
	// Inputs and Outputs have a row for each element. An output's row has length 1 if it is a constant.
	Inputs, Outputs [][][]float64

	steps  []func()
	rows   map[*graph.Node][][]float64
	arena  []float64
	stream *rng.Stream
}

// SuitsLanes reports whether the program's arrays are so short that Lanes is quicker than a Machine.
func (p *Program) SuitsLanes() bool {
	const longest, mostRows = 24, 400
	rows, suits := 0, true
	graph.Walk(func(n *graph.Node) {
		if n.Kind == graph.KindConst || n.Kind == graph.KindGather || n.Kind == graph.KindConcat {
			return
		}
		size := max(n.Size, countOf(n))
		rows += size
		suits = suits && size <= longest && n.Kind != graph.KindRef
	}, p.outputs...)
	return suits && rows <= mostRows
}

// Lanes makes a worker's evaluator. The program must have no recurrence.
func (p *Program) Lanes() *Lanes {
	l := &Lanes{rows: map[*graph.Node][][]float64{}}
	for _, input := range p.inputs {
		l.rows[input] = l.newRows(input.Size)
		l.Inputs = append(l.Inputs, l.rows[input])
	}
	graph.Walk(func(n *graph.Node) {
		if n.Kind != graph.KindLeaf {
			l.rows[n] = l.bind(n)
		}
	}, p.outputs...)
	for _, output := range p.outputs {
		l.Outputs = append(l.Outputs, l.rows[output])
	}
	return l
}

// Run works out the outputs from the inputs. Draw nodes draw from r.
func (l *Lanes) Run(r *rng.Stream) {
	l.stream = r
	for _, step := range l.steps {
		step()
	}
}

func (l *Lanes) newRows(count int) [][]float64 {
	const chunk = 16
	rows := make([][]float64, count)
	for i := range rows {
		if len(l.arena) == 0 {
			l.arena = make([]float64, chunk*Width)
		}
		rows[i], l.arena = l.arena[:Width:Width], l.arena[Width:]
	}
	return rows
}

// element has the row of element i of each argument of n, any of which may be a scalar.
func (l *Lanes) element(n *graph.Node, i int) [][]float64 {
	args := make([][]float64, len(n.Args))
	for j, a := range n.Args {
		args[j] = l.rows[a][i%a.Size]
	}
	return args
}

// wide is a row with a value in every lane.
func (l *Lanes) wide(row []float64) []float64 {
	if len(row) == Width {
		return row
	}
	filled := l.newRows(1)[0]
	vec.Fill(filled, row[0])
	return filled
}

func (l *Lanes) bind(n *graph.Node) (rows [][]float64) {
	switch n.Kind {
	case graph.KindConst:
		rows = make([][]float64, n.Size)
		for i := range rows {
			rows[i] = n.Values[i : i+1]
		}
		return rows
	case graph.KindGather:
		for _, at := range n.Index {
			rows = append(rows, l.rows[n.Args[0]][at])
		}
		return rows
	case graph.KindConcat:
		for _, a := range n.Args {
			rows = append(rows, l.rows[a]...)
		}
		return rows
	}
	rows = l.newRows(n.Size)
	switch {
	case n.Kind == graph.KindMap:
		kernel := n.Op.Kernel()
		for i, out := range rows {
			args := l.varying(l.element(n, i))
			l.steps = append(l.steps, func() { kernel.Forward(out, args) })
		}
	case n.Kind == graph.KindSumRows:
		width := n.Args[0].Size / n.Size
		for i, out := range rows {
			l.combine(out, 0, l.rows[n.Args[0]][i*width:][:width], []float64{1})
		}
	case n.Kind == graph.KindLinear:
		l.bindLinear(n, rows)
	case n.Kind == graph.KindTotal && n.Family.IsNormal():
		l.bindNormalTotal(n, rows[0])
	case n.Kind == graph.KindTotal && (countOf(n) == 1 || n.Family.LogPDF.QuickForward != nil):
		l.bindTotal(n, rows[0])
	case n.Kind == graph.KindDraw && n.Sampler.Scalar != nil:
		l.bindDraws(n, rows)
	default:
		l.bindEachLane(n, rows)
	}
	return rows
}

// varying widens the first argument if all are constants, as kernels need one as long as their result.
func (l *Lanes) varying(args [][]float64) [][]float64 {
	for _, a := range args {
		if len(a) == Width {
			return args
		}
	}
	args[0] = l.wide(args[0])
	return args
}

// combine makes out the offset plus a weighted sum of rows. One weight serves for all.
func (l *Lanes) combine(out []float64, offset float64, rows [][]float64, weights []float64) {
	var columns [][]float64
	var kept []float64
	for i, row := range rows {
		if weight := graph.At(weights, i); weight != 0 && len(row) == 1 {
			offset += weight * row[0]
		} else if weight != 0 {
			columns, kept = append(columns, row), append(kept, weight)
		}
	}
	l.steps = append(l.steps, func() {
		vec.Fill(out, offset)
		vec.Combine(out, columns, kept)
	})
}

func (l *Lanes) bindLinear(n *graph.Node, rows [][]float64) {
	terms := n.Linear.Terms
	sources, weights := make([][]float64, len(terms)), make([]float64, len(terms))
	for i, out := range rows {
		for j, term := range terms {
			sources[j], weights[j] = l.rows[n.Args[term.Arg]][graph.At(term.Index, i)], graph.At(term.Coef, i)
		}
		l.combine(out, graph.At(n.Linear.Offset, i), sources, weights)
	}
}

// countOf is the size of the longest argument.
func countOf(n *graph.Node) (count int) {
	for _, a := range n.Args {
		count = max(count, a.Size)
	}
	return count
}

func weightOf(n *graph.Node, i int) float64 {
	if n.Values == nil {
		return 1
	}
	return n.Values[i]
}

func (l *Lanes) bindTotal(n *graph.Node, out []float64) {
	kernel, each := n.Family.LogPDF.Kernel(), l.newRows(1)[0]
	l.steps = append(l.steps, func() { clear(out) })
	for i := range countOf(n) {
		if args, weight := l.varying(l.element(n, i)), weightOf(n, i); weight != 0 {
			l.steps = append(l.steps, func() {
				kernel.Forward(each, args)
				vec.Axpy(out, weight, each)
			})
		}
	}
}

// bindNormalTotal takes one log for all the draws that share an sd.
func (l *Lanes) bindNormalTotal(n *graph.Node, out []float64) {
	if n.Args[2].Size > 1 {
		l.bindTotal(n, out)
		return
	}
	scratch, sd, count := l.newRows(3), l.rows[n.Args[2]][0], 0.0
	squares, residual, inverse := scratch[0], scratch[1], scratch[2]
	if len(sd) == 1 {
		vec.Fill(inverse, 1/sd[0])
	} else {
		ones := l.wide([]float64{1})
		l.steps = append(l.steps, func() { vec.Div(inverse, ones, sd) })
	}
	l.steps = append(l.steps, func() { clear(squares) })
	for i := range countOf(n) {
		args, weight := l.element(n, i), weightOf(n, i)
		x, mean := l.wide(args[0]), l.wide(args[1])
		if count += weight; weight == 0 {
			continue
		}
		l.steps = append(l.steps, func() {
			vec.Sub(residual, x, mean)
			vec.Mul(residual, residual, inverse)
			vec.Mul(residual, residual, residual)
			vec.Axpy(squares, -weight/2, residual)
		})
	}
	constant := -count * math.Log(2*math.Pi) / 2
	if len(sd) == 1 {
		constant -= count * math.Log(sd[0])
		l.steps = append(l.steps, func() { vec.AddScalar(out, squares, constant) })
		return
	}
	l.steps = append(l.steps, func() {
		vec.Log(residual, sd)
		vec.AddScalar(out, squares, constant)
		vec.Axpy(out, -count, residual)
	})
}

func (l *Lanes) bindDraws(n *graph.Node, rows [][]float64) {
	draw := n.Sampler.Scalar
	for i, out := range rows {
		args, point := l.element(n, i), make([]float64, len(n.Args))
		var changing []int
		for j, arg := range args {
			if point[j] = arg[0]; len(arg) > 1 {
				changing = append(changing, j)
			}
		}
		if n.Sampler.Family.IsNormal() && changing == nil && point[1] > 0 && point[1] < math.Inf(1) {
			mean, sd := point[0], point[1]
			l.steps = append(l.steps, func() {
				for lane := range out {
					out[lane] = mean + sd*l.stream.Normal()
				}
			})
			continue
		}
		l.steps = append(l.steps, func() {
			for lane := range out {
				for _, j := range changing {
					point[j] = args[j][lane]
				}
				out[lane] = draw(l.stream, point)
			}
		})
	}
}

// bindEachLane runs a node that has no vector form one lane at a time, on a Machine of its own.
func (l *Lanes) bindEachLane(n *graph.Node, rows [][]float64) {
	alone := *n
	alone.Args = make([]*graph.Node, len(n.Args))
	var inputs []*graph.Node
	var sources [][][]float64
	for i, a := range n.Args {
		if alone.Args[i] = a; !a.IsConst() {
			alone.Args[i] = graph.NewLeaf(a.Size)
			inputs, sources = append(inputs, alone.Args[i]), append(sources, l.rows[a])
		}
	}
	program, _ := New(Spec{Inputs: inputs, Outputs: []*graph.Node{&alone}}) // one node makes no cycle
	m := program.Machine()
	l.steps = append(l.steps, func() {
		m.Use(l.stream)
		for lane := range Width {
			for i, source := range sources {
				input := m.Input(i)
				for e, row := range source {
					input[e] = graph.At(row, lane)
				}
			}
			m.Run()
			for e, v := range m.Output(0) {
				rows[e][lane] = v
			}
		}
	})
}
