package stats

import "math"

// probabilities are those of a summary's quantiles.
var probabilities = [3]float64{0.05, 0.5, 0.95}

// type7 locates R's default quantile: a fraction of the way from one order statistic to the next.
func type7(n int, p float64) (rank int, fraction float64) {
	position := 1 + float64(float64(n-1)*p)
	whole := math.Floor(position)
	return int(whole) - 1, position - whole
}

func interpolate(sorted []float64, rank int, fraction float64) float64 {
	if fraction == 0 || sorted[rank] == sorted[rank+1] {
		return sorted[rank]
	}
	return (1-fraction)*sorted[rank] + fraction*sorted[rank+1]
}

const histogramCells = 1024

// selector finds quantiles by a histogram, and sorts only the draws in the cells that hold them.
type selector struct {
	sorter
	cells  []uint16 // of each draw
	wanted [histogramCells]uint8
	picked []uint32 // the draws in wanted cells
	subset []float64
}

// place assigns each draw to a cell. Where no grid fits, all share the first.
func (s *selector) place(x []float64) {
	s.cells = resized(s.cells, len(x))
	cells := s.cells[:len(x)]
	clear(s.wanted[:])
	low, high := bounds(x)
	slope, ok := gridSlope(low, high, histogramCells)
	if !ok {
		clear(cells)
		return
	}
	for i, v := range x {
		cells[i] = uint16(int64((v - low) * slope))
	}
}

// sortWanted sorts the draws in the wanted cells.
func (s *selector) sortWanted(x []float64) {
	s.picked = resized(s.picked, len(x))
	picked, count := s.picked, 0
	for i, cell := range s.cells {
		picked[count] = uint32(i)
		count += int(s.wanted[cell%histogramCells])
	}
	s.subset = resized(s.subset, len(x))[:count]
	for k, i := range picked[:count] {
		s.subset[k] = x[i]
	}
	s.sort(s.subset)
}

// quantiles gives the type 7 quantiles of x, which holds no NaN.
func (s *selector) quantiles(x []float64) (q [3]float64) {
	s.place(x)
	var counts [histogramCells]uint32
	for _, cell := range s.cells {
		counts[cell%histogramCells]++
	}
	var skipped [3]int // draws below each quantile that are not sorted
	cell, below, unwanted := 0, 0, 0
	for k, p := range probabilities {
		rank, _ := type7(len(x), p)
		for _, target := range [2]int{rank, min(rank+1, len(x)-1)} {
			for ; below+int(counts[cell]) <= target; cell++ {
				below += int(counts[cell])
				unwanted += int(counts[cell]) * int(1-s.wanted[cell])
			}
			s.wanted[cell] = 1
		}
		skipped[k] = unwanted
	}
	s.sortWanted(x)
	for k, p := range probabilities {
		rank, fraction := type7(len(x), p)
		q[k] = interpolate(s.values, rank-skipped[k], fraction)
	}
	return q
}

// mass is the sum of some weights, and of their squares.
type mass struct{ sum, squares float64 }

func (m *mass) add(weight float64) {
	m.sum += weight
	m.squares += weight * weight
}

// weightedQuantiles gives the least values at which the cumulative weight reaches each probability,
// and the mass at or below each. The weights sum to 1.
func (s *selector) weightedQuantiles(x, weights []float64) (q [3]float64, below [3]mass) {
	s.place(x)
	var masses [histogramCells]mass
	for i, cell := range s.cells[:len(weights)] {
		masses[cell%histogramCells].add(weights[i])
	}
	var home [3]int
	var running mass
	cell := 0
	for k, p := range probabilities {
		for ; running.sum+masses[cell].sum < p && cell < histogramCells-1; cell++ {
			running.sum += masses[cell].sum
			running.squares += masses[cell].squares
		}
		s.wanted[cell], home[k], below[k] = 1, cell, running
	}
	s.sortWanted(x)
	for k, p := range probabilities {
		for j, v := range s.values {
			i := s.picked[s.order[j]]
			if int(s.cells[i]) != home[k] || weights[i] == 0 {
				continue
			}
			if below[k].sum >= p && v != q[k] {
				break
			}
			q[k] = v
			below[k].add(weights[i])
		}
	}
	return q, below
}
