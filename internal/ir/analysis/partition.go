package analysis

// Partition is disjoint sets of the numbers from 0 (union-find). It has each one's parent, and begins as graph.Range.
type Partition []int32

// Root is the member that stands for the set of i.
func (p Partition) Root(i int32) int32 {
	for ; p[i] != i; i = p[i] {
		p[i] = p[p[i]]
	}
	return i
}

// Join puts the members in one set, whose root is the least of its numbers.
func (p Partition) Join(members ...int32) {
	for _, i := range members {
		a, b := p.Root(i), p.Root(members[0])
		p[max(a, b)] = min(a, b)
	}
}
