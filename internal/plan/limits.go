package plan

import (
	"cmp"
	"fmt"

	"github.com/mcl-lang/mcl/internal/limits"
)

// checkLimits refuses a request before any work is done. Discrete unknowns are left to checkKept,
// since those that are summed out are never stored.
func (s *search) checkLimits() error {
	width := 0
	for _, r := range s.problem.unknowns {
		width += r.node.Size
	}
	return cmp.Or(
		s.env.Limits.Check(limits.Chains, float64(s.chains()), "%s chains are asked for"),
		s.env.checkStored(s.draws(), width),
		s.env.checkKept(s.draws(), 1),
	)
}

func (e Env) checkStored(draws, width int) error {
	if !e.canStore(draws, width) {
		return e.Limits.Check(limits.Stored, float64(draws)*float64(width), fmt.Sprintf("%d draws of %d values are %%s numbers", draws, width))
	}
	return nil
}

func (e Env) canStore(draws, width int) bool {
	return float64(draws)*float64(width) <= float64(e.Limits.Of(limits.Stored))
}

// checkKept is checkStored for draws that are about to be in memory all at once.
func (e Env) checkKept(draws, width int) error {
	const copies, workspace = 2, 5 // a sampler's own and its sample; numbers that summaries need for each draw
	if err := e.checkStored(draws, width); err != nil {
		return err
	}
	return e.Limits.Reserve(8 * float64(draws) * float64(copies*width+workspace))
}
