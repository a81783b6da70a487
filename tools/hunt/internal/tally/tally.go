// Package tally counts and prints the verdicts of both hunts.
package tally

import (
	"fmt"
	"io"
	"maps"
	"slices"
)

// Verdict is an enumeration that counts from 0.
type Verdict interface {
	~int
	fmt.Stringer
}

// Table counts the verdicts under each heading.
type Table[V Verdict] map[string]map[V]int

// Add counts one verdict.
func (t Table[V]) Add(heading string, v V) {
	if t[heading] == nil {
		t[heading] = map[V]int{}
	}
	t[heading][v]++
}

// Print writes a row for each heading, and a column for each of so many verdicts.
func (t Table[V]) Print(w io.Writer, title string, verdicts V) {
	fmt.Fprintf(w, "\n%-24s", title)
	for v := range verdicts {
		fmt.Fprintf(w, "  %s", v)
	}
	for _, heading := range slices.Sorted(maps.Keys(t)) {
		fmt.Fprintf(w, "\n%-24s", heading)
		for v := range verdicts {
			fmt.Fprintf(w, "  %*d", len(v.String()), t[heading][v])
		}
	}
	fmt.Fprintln(w)
}
