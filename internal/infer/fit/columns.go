package fit

import (
	"slices"

	"github.com/mcl-lang/mcl/internal/base/parallel"
	"github.com/mcl-lang/mcl/internal/exec/compile"
	"github.com/mcl-lang/mcl/internal/infer/problem"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/model"
	"github.com/mcl-lang/mcl/internal/num/stats"
	"github.com/mcl-lang/mcl/internal/num/vec"
	"github.com/mcl-lang/mcl/runtime/samplers"
)

// Resolve rewrites a node of the model as written in terms of the sample's points.
func (f *Fit) Resolve(n *graph.Node) *graph.Node {
	f.lock.Lock()
	defer f.lock.Unlock()
	return f.recovery.Node(n)
}

// Columns has the draws of each element of a node.
func (f *Fit) Columns(env problem.Env, n *graph.Node) ([][]float64, error) {
	const block, line = 128, 8 // a cache line of each column is written at a time
	if err := env.CheckHeld(f.Sample.Count, n.Size, 8*n.Size); err != nil {
		return nil, err
	}
	program, err := compile.New(compile.Spec{Inputs: []*graph.Node{f.Space.Point}, Outputs: []*graph.Node{f.Resolve(n)}})
	if err != nil {
		return nil, err
	}
	count, dim, key := f.Sample.Count, f.Sample.Dim, f.Env.Key.Named("afterwards")
	flat := vec.Make(n.Size * count)
	machines := parallel.NewScratch(env.Threads, func() *compile.Machine {
		m := program.Machine()
		if f.mirrored {
			m.Mirror()
		}
		return m
	})
	tiles := parallel.NewScratch(env.Threads, func() [][line]float64 { return make([][line]float64, n.Size) })
	parallel.For(env.Context, env.Threads, (count+block-1)/block, func(worker, b int) {
		m, tile := machines.Of(worker), tiles.Of(worker)
		for start := b * block; start < min(count, (b+1)*block) && env.Context.Err() == nil; start += line {
			width := min(line, count-start)
			for i := range width {
				copy(m.Input(0), f.Sample.Points[(start+i)*dim:][:dim])
				m.Seed(key.Split(start + i))
				m.Run()
				for j, v := range m.Output(0) {
					tile[j][i] = v
				}
			}
			for j := range tile {
				if column := flat[j*count+start:]; width == line {
					*(*[line]float64)(column) = tile[j]
				} else {
					copy(column[:width], tile[j][:])
				}
			}
		}
	})
	return slices.Collect(slices.Chunk(flat, max(count, 1))), env.Context.Err()
}

// ColumnsAt is columns for other points of the fit's space.
func (f *Fit) ColumnsAt(env problem.Env, sample samplers.Sample, n *graph.Node) ([][]float64, error) {
	return (&Fit{Env: f.Env, Space: f.Space, recovery: f.recovery, Sample: sample}).Columns(env, n)
}

// DrawColumns has that many draws of each element of a node without leaves. Calls with one key share their
// uniforms, or if one is mirrored have 1 - u for u.
func DrawColumns(env problem.Env, n *graph.Node, count int, mirrored bool) ([][]float64, error) {
	bare := &Fit{Env: env, Space: model.Flatten(nil), Sample: samplers.Sample{Count: count}, recovery: graph.Substitute(nil), mirrored: mirrored}
	return bare.Columns(env, n)
}

// EachColumn calls visit with the draws of each element of a node, in parallel. A large node is
// worked out a part at a time, to bound the memory.
func (f *Fit) EachColumn(env problem.Env, n *graph.Node, design stats.Design, visit func(s *stats.Summarizer, element int, draws []float64)) error {
	const mostAtOnce = 1 << 24
	summarizers := parallel.NewScratch(env.Threads, func() *stats.Summarizer { return stats.NewSummarizer(f.Sample.Count, design) })
	width := max(1, mostAtOnce/f.Sample.Count)
	for start := 0; start < n.Size; start += width {
		columns, err := f.Columns(env, graph.Slice(n, start, min(width, n.Size-start)))
		if err != nil {
			return err
		}
		parallel.For(env.Context, env.Threads, len(columns), func(worker, j int) { visit(summarizers.Of(worker), start+j, columns[j]) })
	}
	return env.Context.Err()
}
