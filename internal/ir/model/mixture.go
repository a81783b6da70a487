package model

import (
	"slices"

	"github.com/mcl-lang/mcl/internal/ir/dist"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/ops"
)

// part is component k of a mixture.
func (d Dist) part(k int) Dist {
	from, to := d.Family.PartParams(k)
	part := Dist{Family: d.Family.Parts[k], Params: d.Params[from:to:to], Event: d.Event}
	if d.Shapes != nil {
		part.Shapes = d.Shapes[from:to:to]
	}
	return part
}

// interleave makes rows of one item from each node, or one row if each holds a single item.
func interleave(nodes []*graph.Node, size int) (joined *graph.Node, rows int) {
	for _, n := range nodes {
		rows = max(rows, n.Size/size)
	}
	items, first := make([]int32, rows*len(nodes)), 0
	for k, n := range nodes {
		for row := range rows {
			items[row*len(nodes)+k] = int32(first + row%(n.Size/size))
		}
		first += n.Size / size
	}
	return graph.Gather(graph.Concat(nodes...), graph.Expand(items, size)), rows
}

// labels is the distribution of the component that each draw of a mixture comes from, and how many differ.
func (d Dist) labels() (labels Dist, rows int) {
	k := len(d.Family.Parts)
	weights, rows := interleave(d.Params[:k], 1)
	return Dist{Family: dist.Categorical, Params: []*graph.Node{weights}, Shapes: []ops.Shape{{k}}}, rows
}

// mixtureLogPDF sums the label out in the graph, so that each component takes its own family's fast path.
func (d Dist) mixtureLogPDF(x *graph.Node) (total *graph.Node) {
	labels, rows := d.labels()
	for k := range d.Family.Parts {
		joint := graph.Add(labels.LogPDF(graph.Broadcast(graph.Scalar(float64(k+1)), rows)), d.part(k).LogPDF(x))
		if k == 0 {
			total = joint
		} else {
			total = graph.Map(ops.LogAddExp, total, joint)
		}
	}
	return total
}

// labelled writes a mixture of components of one family as that family, with parameters chosen by hidden labels.
// Any other mixture stays as it is, and has no label.
func (t Term) labelled() (label *Site, given Term) {
	d, count := t.Dist, t.Count()
	first, parts := d.part(0), len(d.Family.Parts)
	for k := range parts {
		if part := d.part(k); part.Family != first.Family || !slices.EqualFunc(part.Shapes, first.Shapes, ops.Shape.Equal) {
			return nil, t
		}
	}
	labels, _ := d.labels()
	label = hiddenSite("the label of "+t.Site.Variable.Name, count, labels, t.Site)
	t.Dist = first
	t.Dist.Params = make([]*graph.Node, len(first.Params))
	for j := range first.Params {
		options, size := make([]*graph.Node, parts), first.ParamShape(j).Size()
		for k := range options {
			options[k] = d.part(k).Params[j]
		}
		if t.Dist.Params[j] = options[0]; !slices.ContainsFunc(options, func(n *graph.Node) bool { return !graph.Equal(n, options[0]) }) {
			continue
		}
		source, rows := interleave(options, size)
		base := make([]int32, count*size)
		for i := range base {
			base[i] = int32(i/size%rows*parts*size + i%size)
		}
		t.Dist.Params[j] = graph.Pick(source, graph.Stretch(label.Leaf, size), base, size, parts)
	}
	return label, t
}
