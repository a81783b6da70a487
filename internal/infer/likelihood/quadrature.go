package likelihood

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/integrate/quad"

	"github.com/mcl-lang/mcl/internal/exec/compile"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/num/vec"
)

// A node that holds less than this share of its block's integral is left out of expectations.
const negligibleShare = 1e-14

// quadrature integrates every block of effects at once by adaptive Gauss–Hermite rules (Pinheiro and Bates, 1995).
type quadrature struct {
	*effects
	byRow, weighted *compile.Machine
	// orders are the numbers of points on an axis that are left to try. The last only checks the one before.
	orders []int
}

// node is one point of every block's rule.
type node struct {
	u      []float64
	shares []float64 // of each block's integral
}

func newQuadrature(e *effects) (*quadrature, error) {
	if err := e.analyze(); err != nil {
		return nil, err
	}
	// The points on each axis, for groups of 1, 2 and 3 effects. They are tried in turn until the value settles.
	q := &quadrature{effects: e, orders: [][]int{1: {15, 31, 63, 127, 191}, 2: {9, 15, 25, 41}, 3: {5, 9, 13, 17}}[e.widest]}
	var err error
	if q.byRow, err = e.model.machine([]*graph.Node{e.point}, e.rows); err != nil {
		return nil, err
	}
	shares := graph.NewLeaf(len(e.blocks))
	q.weighted, err = e.model.machine([]*graph.Node{e.point, shares}, graph.Sum(graph.Mul(e.rows, graph.Gather(shares, e.blockOfRow))))
	return q, err
}

// refine moves to the next rule, if there is one.
func (q *quadrature) refine() bool {
	if len(q.orders) == 2 {
		return false
	}
	q.orders = q.orders[1:]
	return true
}

// accurate reports whether the next rule gives the same log likelihood.
func (q *quadrature) accurate(theta []float64) bool {
	tolerance := 1e-6
	if len(q.orders) == 2 {
		tolerance = 1e-3
	}
	coarse, _ := q.integrate(theta, q.orders[0])
	fine, _ := q.integrate(theta, q.orders[1])
	return math.Abs(coarse-fine) < tolerance*math.Sqrt(float64(len(q.blocks)))
}

// logLikelihood has its gradient from Fisher's identity: the score is the mean of the complete score.
func (q *quadrature) logLikelihood(theta, grad []float64) float64 {
	value, nodes := q.integrate(theta, q.orders[0])
	q.mean(nodes, theta, grad)
	return value
}

// expectation is the E-step.
func (q *quadrature) expectation(from []float64) objective {
	_, nodes := q.integrate(from, q.orders[0])
	if nodes == nil {
		return nil
	}
	return func(theta, grad []float64) float64 { return q.mean(nodes, theta, grad) }
}

func (q *quadrature) mean(nodes []node, theta, grad []float64) (sum float64) {
	clear(grad)
	for _, n := range nodes {
		value, byTheta := slope(q.weighted, theta, n.u, n.shares)
		sum += value
		floats.Add(grad, byTheta)
	}
	return sum
}

// integrate gives the log likelihood by the rule of that order, and the nodes. They are nil if it is -Inf.
func (q *quadrature) integrate(theta []float64, order int) (float64, []node) {
	if !q.findMode(theta) {
		return math.Inf(-1), nil
	}
	n := len(q.mode)
	value := (float64(n)*math.Log(2*math.Pi) - q.factor.LogDet(n)) / 2
	points, weights := make([]float64, order), make([]float64, order)
	quad.Hermite{}.FixedLocations(points, weights, math.Inf(-1), math.Inf(1))
	axes := q.axes()
	nodes := make([]node, int(math.Pow(float64(order), float64(q.widest))))
	for k := range nodes {
		if q.ctx.Err() != nil {
			return math.Inf(-1), nil
		}
		u, logs := slices.Clone(q.mode), make([]float64, len(q.blocks))
		for axis, digits := 0, k; axis < q.widest; axis, digits = axis+1, digits/order {
			z, logWeight := math.Sqrt2*points[digits%order], math.Log(weights[digits%order]/math.SqrtPi)
			floats.AddScaled(u, z, axes[axis])
			for b, block := range q.blocks {
				if logs[b] += logWeight; axis < len(block) {
					logs[b] += z * z / 2
				}
			}
		}
		for row, v := range q.byRow.RunAt(theta, u) {
			logs[q.blockOfRow[row]] += compile.Possible(v)
		}
		nodes[k] = node{u, logs}
	}
	for b := range q.blocks {
		value += q.normalize(nodes, b)
	}
	if !vec.Finite(value) {
		return math.Inf(-1), nil
	}
	return value, slices.DeleteFunc(nodes, func(n node) bool { return slices.Max(n.shares) == 0 })
}

// axes are the columns of a square root of each block's covariance.
func (q *quadrature) axes() [][]float64 {
	axes := make([][]float64, q.widest)
	for axis := range axes {
		unit := make([]float64, len(q.mode))
		for _, block := range q.blocks {
			if axis < len(block) {
				unit[block[axis]] = math.Sqrt(q.factor.Reciprocals[q.pattern.Position[block[axis]]])
			}
		}
		axes[axis] = q.inOrder(unit, q.factor.Back)
	}
	return axes
}

// normalize turns block b's log terms into shares, and returns the log of their sum.
// A node of no weight moves to the mode, since the density may be undefined where it is.
func (q *quadrature) normalize(nodes []node, b int) float64 {
	top, sum := math.Inf(-1), 0.0
	for _, n := range nodes {
		top = max(top, n.shares[b])
	}
	for _, n := range nodes {
		n.shares[b] = math.Exp(n.shares[b] - top)
		sum += n.shares[b]
	}
	for _, n := range nodes {
		if n.shares[b] /= sum; n.shares[b] < negligibleShare {
			n.shares[b] = 0
			for _, i := range q.blocks[b] {
				n.u[i] = q.mode[i]
			}
		}
	}
	return top + math.Log(sum)
}
