package eval

import (
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/base/diag"
)

func scriptBuiltins() []*builtin {
	return []*builtin{
		{name: "assert", fixed: []string{"message"}, run: runAssert},
		readBuiltin(),
	}
}

func runAssert(c *invocation) value {
	arg, message := c.arg("condition"), c.text("message", "")
	condition := c.constant(arg.pos, c.numbers("condition"), "the condition of assert")
	failed := slices.IndexFunc(condition.node.Values, func(x float64) bool { return x == 0 || math.IsNaN(x) })
	if failed < 0 {
		return nothing{}
	}
	if message == "" && arg.expr != nil {
		message = sourceOf(arg.expr)
	}
	err := diag.Errorf(c.pos, "assertion failed: %s", message)
	if condition.size() > 1 {
		err = err.Hintf("element %d is the first that does not hold", failed%condition.size()+1)
	}
	if math.IsNaN(condition.node.Values[failed]) {
		err = err.Hintf("the condition is missing (NA)")
	}
	panic(err)
}
