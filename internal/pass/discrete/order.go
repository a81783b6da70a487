package discrete

import (
	"container/heap"
	"math"
	"slices"
)

// orderer makes the buckets of one component after another.
type orderer struct {
	program  *program
	places   []int32
	tableOf  map[uint64]int
	patterns map[string][]int32
	layouts  map[string]*layout
	work     int // that may still be spent
	key      []byte
}

// pending is a table that no bucket has yet taken in.
type pending struct {
	table int
	vars  []int32
	taken bool
}

// frontier is what is left of a component. Variables are places within it.
type frontier struct {
	states  []int32
	holding [][]*pending
	edges   map[[2]int32]bool
	// cost is the log of the size of the message that eliminating each variable would make, in fixed point.
	cost  []int64
	queue candidates
}

func (f *frontier) weight(v int32) int64 { return int64(1024 * math.Log2(float64(f.states[v]))) }

func (f *frontier) add(t *pending) {
	for i, a := range t.vars {
		f.holding[a] = append(f.holding[a], t)
		for _, b := range t.vars[:i] {
			if edge := [2]int32{min(a, b), max(a, b)}; !f.edges[edge] {
				f.edges[edge] = true
				f.cost[a] += f.weight(b)
				f.cost[b] += f.weight(a)
			}
		}
	}
}

// eliminate always takes next the variable with the smallest message. It reports false if the work runs out.
func (o *orderer) eliminate(c *component, states []int32) bool {
	f := &frontier{holding: make([][]*pending, c.size), edges: map[[2]int32]bool{}, cost: make([]int64, c.size)}
	for _, v := range c.vars[:c.size] {
		f.states = append(f.states, states[v])
	}
	for _, factor := range c.factors {
		t := &pending{table: o.tableOf[factor.key]}
		for _, v := range factor.vars {
			t.vars = append(t.vars, o.places[v])
		}
		f.add(t)
	}
	for v, cost := range f.cost {
		f.queue = append(f.queue, candidate{cost, int32(v)})
	}
	for heap.Init(&f.queue); len(f.queue) > 0; {
		next := heap.Pop(&f.queue).(candidate)
		if f.holding[next.variable] == nil || next.cost != f.cost[next.variable] {
			continue
		}
		b, others, ok := o.bucket(f, next.variable)
		if !ok {
			return false
		}
		b.copies = c.copies()
		o.program.buckets, f.holding[next.variable] = append(o.program.buckets, b), nil
		f.add(&pending{table: int(b.message.table), vars: others})
		for _, other := range others {
			f.cost[other] -= f.weight(next.variable)
			heap.Push(&f.queue, candidate{f.cost[other], other})
		}
	}
	return true
}

// bucket also returns the variables of its message.
func (o *orderer) bucket(f *frontier, v int32) (b bucket, others []int32, ok bool) {
	inputs := slices.DeleteFunc(f.holding[v], func(t *pending) bool { return t.taken })
	size := int(f.states[v])
	for _, t := range inputs {
		t.taken = true
		for _, other := range t.vars {
			if other != v && !slices.Contains(others, other) {
				others = append(others, other)
				if size *= int(f.states[other]); size > o.work {
					return b, nil, false
				}
			}
		}
	}
	if o.work -= size * len(inputs); o.work < 0 {
		return b, nil, false
	}
	p := o.program
	b = bucket{firstInput: int32(len(p.inputs)), firstVariable: int32(len(p.variables)), joint: p.joint}
	p.variables = append(append(p.variables, others...), v)
	for _, t := range inputs {
		p.inputs = append(p.inputs, p.placeOf(t.table))
	}
	b.layout = o.layout(p.variables[b.firstVariable:], inputs, f.states)
	b.message, p.joint = p.placeOf(p.newTable(b.cells)), p.joint+size
	return b, others, true
}

// layout finds or makes that of a bucket whose joint states run over the given variables.
func (o *orderer) layout(axes []int32, inputs []*pending, states []int32) *layout {
	counts, strides := make([]int32, len(axes)), make([]int32, len(inputs)*len(axes))
	for i, v := range axes {
		counts[i] = states[v]
	}
	for i, t := range inputs {
		stride := int32(1)
		for _, v := range slices.Backward(t.vars) {
			strides[i*len(axes)+slices.Index(axes, v)], stride = stride, stride*states[v]
		}
	}
	o.key = appendKey(appendKey(appendKey(o.key[:0], int32(len(axes))), counts...), strides...)
	if known := o.layouts[string(o.key)]; known != nil {
		return known
	}
	l := &layout{states: counts, run: int(counts[len(counts)-1])}
	for own := range slices.Chunk(strides, len(axes)) {
		l.patterns = append(l.patterns, o.pattern(counts, own))
	}
	l.cells, o.layouts[string(o.key)] = len(l.patterns[0])/l.run, l
	return l
}

// pattern is shared too, since a bucket may have a great many inputs that are alike.
func (o *orderer) pattern(counts, strides []int32) []int32 {
	key := string(appendKey(appendKey(nil, counts...), strides...))
	if known := o.patterns[key]; known != nil {
		return known
	}
	pattern := []int32{0}
	for axis, count := range counts {
		finer := make([]int32, 0, len(pattern)*int(count))
		for _, at := range pattern {
			for state := range count {
				finer = append(finer, at+state*strides[axis])
			}
		}
		pattern = finer
	}
	o.patterns[key] = pattern
	return pattern
}

type candidate struct {
	cost     int64
	variable int32
}

// candidates is a heap, cheapest first. Entries whose cost is out of date stay in it.
type candidates []candidate

func (c candidates) Len() int      { return len(c) }
func (c candidates) Swap(i, j int) { c[i], c[j] = c[j], c[i] }
func (c candidates) Less(i, j int) bool {
	return c[i].cost < c[j].cost || c[i].cost == c[j].cost && c[i].variable < c[j].variable
}

func (c *candidates) Push(x any) { *c = append(*c, x.(candidate)) }
func (c *candidates) Pop() any {
	last := (*c)[len(*c)-1]
	*c = (*c)[:len(*c)-1]
	return last
}
