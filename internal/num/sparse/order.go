package sparse

// graph is the neighbours of each variable. A list may still hold variables that have been eliminated.
type graph struct {
	neighbours [][]int32
	edges      map[uint64]struct{}
}

func edge(i, j int32) uint64 { return uint64(max(i, j))<<32 | uint64(min(i, j)) }

// adjacency lists the distinct neighbours of each of n variables.
func adjacency(n int, rows, columns []int32) [][]int32 {
	counts := make([]int32, n)
	for e, i := range rows {
		counts[i]++
		counts[columns[e]]++
	}
	lists, pool := make([][]int32, n), make([]int32, 2*len(rows))
	for i, count := range counts {
		lists[i], pool = pool[:0:count], pool[count:]
	}
	for e, i := range rows {
		if j := columns[e]; i != j {
			lists[i], lists[j] = append(lists[i], j), append(lists[j], i)
		}
	}
	seenBy := counts
	clear(seenBy)
	for i, list := range lists {
		kept := list[:0]
		for _, j := range list {
			if seenBy[j] != int32(i+1) {
				seenBy[j] = int32(i + 1)
				kept = append(kept, j)
			}
		}
		lists[i] = kept
	}
	return lists
}

// minimumDegree orders the variables that are not set aside, taking each time one with the fewest
// neighbours. It gives up, with false, once the factorisation would take more than limit operations.
func minimumDegree(neighbours [][]int32, aside []bool, limit int) (order []int32, ok bool) {
	g := graph{neighbours: make([][]int32, len(neighbours)), edges: map[uint64]struct{}{}}
	degree := make([]int, len(neighbours))
	var waiting queue
	left := 0
	for i, list := range neighbours {
		if aside[i] {
			continue
		}
		for _, j := range list {
			if !aside[j] {
				g.neighbours[i] = append(g.neighbours[i], j)
				g.edges[edge(int32(i), j)] = struct{}{}
			}
		}
		if degree[i] = len(g.neighbours[i]); degree[i] == 0 {
			order = append(order, int32(i))
			continue
		}
		waiting.push(int32(i), degree[i])
		left++
	}
	const eliminated = -1
	for filled := false; left > 0; {
		v, d := waiting.pop()
		if degree[v] != d {
			continue
		}
		order, degree[v], left = append(order, v), eliminated, left-1
		// Once every variable meets half of the others, the rest fills in whatever the order.
		if filled = filled || d > 8 && 2*d > left; filled {
			continue
		}
		if limit -= d * d / 2; limit < 0 {
			return nil, false
		}
		live := g.neighbours[v][:0]
		for _, i := range g.neighbours[v] {
			if degree[i] != eliminated {
				live = append(live, i)
			}
		}
		g.join(live, degree)
		for _, i := range live {
			degree[i]--
			waiting.push(i, degree[i])
		}
	}
	return order, true
}

// join makes the variables neighbours of one another.
func (g graph) join(variables []int32, degree []int) {
	for at, i := range variables {
		for _, j := range variables[:at] {
			if _, known := g.edges[edge(i, j)]; !known {
				g.edges[edge(i, j)] = struct{}{}
				g.neighbours[i], g.neighbours[j] = append(g.neighbours[i], j), append(g.neighbours[j], i)
				degree[i]++
				degree[j]++
			}
		}
	}
}

// queue hands out variables by least degree, and within a degree in the order in which they came.
type queue struct {
	buckets [][]int32
	least   int
}

func (q *queue) push(v int32, degree int) {
	for len(q.buckets) <= degree {
		q.buckets = append(q.buckets, nil)
	}
	q.buckets[degree], q.least = append(q.buckets[degree], v), min(q.least, degree)
}

func (q *queue) pop() (v int32, degree int) {
	for len(q.buckets[q.least]) == 0 {
		q.least++
	}
	v, q.buckets[q.least] = q.buckets[q.least][0], q.buckets[q.least][1:]
	return v, q.least
}
