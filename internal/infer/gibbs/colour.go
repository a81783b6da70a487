package gibbs

import "github.com/mcl-lang/mcl/internal/ir/graph"

// colour is a set of units no two of which share a row of the density, so that they are conditionally independent.
type colour struct {
	units []int32
	// The rows that depend on units[i] are rows[ends[i-1]:ends[i]].
	rows, ends []int32
}

// oneByOne gives each unit its own colour, for a density that is a single row.
func oneByOne(units int) []colour {
	all, row, end := graph.Range(0, units), []int32{0}, []int32{1}
	colours := make([]colour, units)
	for i := range colours {
		colours[i] = colour{all[i : i+1], row, end}
	}
	return colours
}

// colourUnits colours greedily, given the units of each row. It is nil if no two units could share a colour.
func colourUnits(units int, rows [][]int32) []colour {
	rowsOf, work := make([][]int32, units), 0
	for _, set := range rows {
		if work += len(set) * len(set); len(set) == units || work > 1<<30 {
			return nil
		}
	}
	for row, set := range rows {
		for _, unit := range set {
			rowsOf[unit] = append(rowsOf[unit], int32(row))
		}
	}
	var colours []colour
	colourOf, barredFor := make([]int, units), make([]int32, units+1) // barredFor holds a unit plus one
	for unit := range int32(units) {
		for _, row := range rowsOf[unit] {
			for _, other := range rows[row] {
				if other < unit {
					barredFor[colourOf[other]] = unit + 1
				}
			}
		}
		for barredFor[colourOf[unit]] == unit+1 {
			colourOf[unit]++
		}
		if colourOf[unit] == len(colours) {
			colours = append(colours, colour{})
		}
		c := &colours[colourOf[unit]]
		c.units, c.rows = append(c.units, unit), append(c.rows, rowsOf[unit]...)
		c.ends = append(c.ends, int32(len(c.rows)))
	}
	if len(colours) == units {
		return nil
	}
	return colours
}
