package samplers

import (
	"cmp"
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/base/rng"
	"github.com/mcl-lang/mcl/internal/num/dense"
	"github.com/mcl-lang/mcl/internal/num/vec"
)

// cluster is a multivariate t with a weight.
type cluster struct {
	weight, df float64
	logScale   float64 // of the weight and the normalising constant
	mean       []float64
	// factor has the rows of the scale's Cholesky factor, each up to its diagonal, or that diagonal alone.
	factor [][]float64
}

// clusters is a mixture whose weights sum to 1.
type clusters []*cluster

// newCluster factors a covariance given by the rows of its lower triangle, or keeps only its diagonal
// if it is singular. Rows of one entry are a diagonal.
func newCluster(weight, df float64, mean []float64, covariance [][]float64) *cluster {
	c := &cluster{weight: weight, df: df, mean: mean, factor: choleskyRows(covariance)}
	if c.factor == nil {
		for _, row := range covariance {
			c.factor = append(c.factor, []float64{math.Sqrt(min(max(row[len(row)-1], 1e-200), 1e300))})
		}
	}
	dim := float64(len(mean))
	above, _ := math.Lgamma((df + dim) / 2)
	below, _ := math.Lgamma(df / 2)
	c.logScale = math.Log(weight) + above - below - dim/2*math.Log(df*math.Pi)
	for _, row := range c.factor {
		c.logScale -= math.Log(row[len(row)-1])
	}
	return c
}

// choleskyRows factors a lower triangle. It returns nil for a diagonal or a singular matrix.
func choleskyRows(covariance [][]float64) [][]float64 {
	n := len(covariance)
	if n == 0 || len(covariance[n-1]) < n {
		return nil
	}
	square, factor := make([]float64, n*n), make([][]float64, n)
	for i, row := range covariance {
		factor[i] = append(square[i*n:i*n], row...)
	}
	if !dense.CholeskyByRows(square, n, 1e-14, vec.Dot) {
		return nil
	}
	return factor
}

// addColoured adds size * L z to x, where L is the factor.
func (c *cluster) addColoured(x []float64, size float64, z []float64) {
	for i, row := range c.factor {
		if len(row) == 1 {
			x[i] += size * row[0] * z[i]
		} else {
			x[i] += size * vec.Dot(row, z[:i+1])
		}
	}
}

// addPulledBack adds size * Lᵀ force to z.
func (c *cluster) addPulledBack(z []float64, size float64, force []float64) {
	for i, row := range c.factor {
		if len(row) == 1 {
			z[i] += size * row[0] * force[i]
		} else {
			vec.Axpy(z[:i+1], size*force[i], row)
		}
	}
}

// whiten solves L z = x - mean, and returns the squared length of z.
func (c *cluster) whiten(x, z []float64) (squares float64) {
	for i, row := range c.factor {
		rest, last := x[i]-c.mean[i], len(row)-1
		if last > 0 {
			rest -= vec.Dot(row[:last], z[:last])
		}
		z[i] = rest / row[last]
		squares += z[i] * z[i]
	}
	return squares
}

// logDensity also leaves in shares each cluster's share of the density. z is scratch space.
func (cs clusters) logDensity(x, z, shares []float64) float64 {
	shares = shares[:len(cs)]
	for k, c := range cs {
		shares[k] = c.logScale - (c.df+float64(len(x)))/2*math.Log1p(c.whiten(x, z)/c.df)
	}
	top, sum := slices.Max(shares), 0.0
	if len(cs) == 1 {
		shares[0] = 1
		return top
	}
	for k := range shares {
		shares[k] = math.Exp(shares[k] - top)
		sum += shares[k]
	}
	vec.Scale(shares, shares, 1/sum)
	return top + math.Log(sum)
}

func (cs clusters) draw(r *rng.Stream, x, z []float64) {
	k := 0
	for u := r.Uniform() - cs[0].weight; u > 0 && k < len(cs)-1; u -= cs[k].weight {
		k++
	}
	for j := range z {
		z[j] = r.Normal()
	}
	c := cs[k]
	copy(x, c.mean)
	c.addColoured(x, math.Sqrt(c.df/2/r.Gamma(c.df/2)), z)
}

// fitClusters splits points in two for as long as that describes them better.
func fitClusters(points [][]float64) (cs clusters) {
	dim := len(points[0])
	for queue := [][][]float64{points}; len(queue) > 0; queue = queue[1:] {
		group := queue[0]
		mean, covariance := momentsOfRows(group)
		if len(cs)+len(queue) < mostClusters {
			if left, right := splitCluster(group, mean, covariance); left != nil {
				queue = append(queue, left, right)
				continue
			}
		}
		cs = append(cs, newCluster(float64(len(group))/float64(len(points)), float64(6+2*dim), mean, covariance))
	}
	return cs
}

// momentsOfRows gives only the diagonal of a covariance that is too large, or that too few points inform.
func momentsOfRows(points [][]float64) (mean []float64, covariance [][]float64) {
	dim, share := len(points[0]), 1/float64(len(points))
	mean, covariance = make([]float64, dim), make([][]float64, dim)
	for _, x := range points {
		vec.Axpy(mean, share, x)
	}
	for i := range covariance {
		if covariance[i] = []float64{0}; dim <= mostDenseDim && len(points) >= densePointsPerDim*dim {
			covariance[i] = make([]float64, i+1)
		}
	}
	offset := make([]float64, dim)
	for _, x := range points {
		vec.Sub(offset, x, mean)
		for i, row := range covariance {
			vec.Axpy(row, share*offset[i], offset[i+1-len(row):i+1])
		}
	}
	return mean, covariance
}

// splitCluster makes the best cut across any coordinate or the main axis of the correlations, if one is worth making.
func splitCluster(points [][]float64, mean []float64, covariance [][]float64) (left, right [][]float64) {
	dim := len(mean)
	fewest := 12 + dim/2
	if len(points) < 2*fewest {
		return nil, nil
	}
	best, values, sorted := leastSplitGain, make([]float64, len(points)), make([]float64, len(points))
	try := func(project func(x []float64) float64) {
		for i, x := range points {
			values[i] = project(x)
		}
		copy(sorted, values)
		slices.Sort(sorted)
		if gain, cut := bestCut(sorted, fewest); gain > best {
			best, left, right = gain, nil, nil
			for i, x := range points {
				if values[i] < cut {
					left = append(left, x)
				} else {
					right = append(right, x)
				}
			}
		}
	}
	for j := range dim {
		try(func(x []float64) float64 { return x[j] - mean[j] })
	}
	if dim > 1 {
		axis := mainAxis(points, mean, covariance)
		centre := vec.Dot(axis, mean)
		try(func(x []float64) float64 { return vec.Dot(axis, x) - centre })
	}
	return left, right
}

// mainAxis is the leading principal component of the standardised points, by power iteration.
func mainAxis(points [][]float64, mean []float64, covariance [][]float64) []float64 {
	axis, next, offset := make([]float64, len(mean)), make([]float64, len(mean)), make([]float64, len(mean))
	vec.Sub(next, points[0], mean)
	for range 8 {
		for j, row := range covariance {
			axis[j], next[j] = next[j]/cmp.Or(row[len(row)-1], 1), 0
		}
		for _, x := range points {
			vec.Sub(offset, x, mean)
			vec.Axpy(next, vec.Dot(axis, offset)/float64(len(points)), offset)
		}
	}
	return axis
}

// bestCut finds where two normals gain most over one, in log likelihood for each of the sorted, centred values.
func bestCut(sorted []float64, fewest int) (gain, cut float64) {
	n, total, totalSquares := float64(len(sorted)), vec.Sum(sorted), vec.SumSquares(sorted)
	cost := func(count, sum, squares float64) float64 {
		variance := max(squares/count-sum*sum/(count*count), 1e-12*totalSquares/n)
		return count / n * math.Log(math.Sqrt(variance)*n/count)
	}
	whole, sum, squares := cost(n, total, totalSquares), 0.0, 0.0
	for i, v := range sorted[:len(sorted)-fewest] {
		sum, squares = sum+v, squares+v*v
		// Each side needs two distinct values, since resampled copies of one point are not a cluster.
		if count := float64(i + 1); i+1 >= fewest && sorted[0] < v && v < sorted[i+1] && sorted[i+1] < sorted[len(sorted)-1] {
			if g := whole - cost(count, sum, squares) - cost(n-count, total-sum, totalSquares-squares); g > gain {
				gain, cut = g, sorted[i+1]
			}
		}
	}
	return gain, cut
}
