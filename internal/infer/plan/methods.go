package plan

import (
	"slices"

	"github.com/mcl-lang/mcl/internal/base/diag"
	"github.com/mcl-lang/mcl/internal/infer/fit"
)

// methodSpec is one way to make a fit. It is all that the rest of mcl knows of a method.
type methodSpec struct {
	name string
	// obstacle says why the model's structure rules the method out, or is nil.
	obstacle func(s *Search) *diag.Error
	// run makes a fit. Unless the method is forced, it returns a *Declined as soon as a check fails.
	run func(s *Search) (*fit.Fit, error)
	// whyNotAutomatic is why chooserOrder leaves the method out. It is empty for those that it has.
	whyNotAutomatic string
	arguments       []string // of infer, beside those that every method takes
	continuous      bool     // it cannot sample a discrete unknown
	bytesPerDraw    float64  // that it keeps for a draw of one number, if that is more than other methods keep
	traits          fit.Traits
}

// methodTable has a row for each method, in the order that explain lists them.
func methodTable() []methodSpec {
	smooth, unknowns := (*Search).SmoothObstacle, (*Search).UnknownsObstacle
	proposed, swept := fit.Traits{FromProposal: true}, fit.Traits{Gibbs: true}
	return []methodSpec{
		{name: "prior", obstacle: PriorObstacle, run: runPrior},
		{name: "exact", obstacle: exactObstacle, run: runExact},
		{name: "rejection", obstacle: ProposalObstacle, run: runRejection, traits: proposed, arguments: []string{"proposal", "bound", "trials"}},
		{name: "importance", obstacle: ProposalObstacle, run: runImportance, traits: proposed, arguments: []string{"proposal", "normalize"},
			whyNotAutomatic: "where the prior is a good proposal, rejection gives draws that need no weights"},
		{name: "sir", obstacle: ProposalObstacle, run: runSIR, traits: proposed, arguments: []string{"proposal", "pool", "replace"},
			whyNotAutomatic: "resampling adds noise to the weighted draws"},
		{name: "grid", obstacle: gridObstacle, run: runGrid, continuous: true, arguments: []string{"points"},
			whyNotAutomatic: "a grid costs more evaluations than draws around the mode"},
		{name: "laplace", obstacle: smooth, run: runLaplace, continuous: true, traits: fit.Traits{AroundMode: true}, arguments: []string{"correct"}},
		{name: "augmentation", obstacle: unknowns, run: runAugmentation, traits: swept, arguments: []string{"imputations"}},
		{name: "gibbs", obstacle: unknowns, run: runGibbs, traits: swept, whyNotAutomatic: "augmentation runs the same sweeps"},
		{name: "metropolis", obstacle: walkObstacle, run: runMetropolis, continuous: true, whyNotAutomatic: "nuts moves further for the same work"},
		{name: "nuts", obstacle: smooth, run: runNUTS, continuous: true, bytesPerDraw: 128},
		{name: "smc", obstacle: smcObstacle, run: runSMC},
	}
}

// Methods are the names that Request.Method may take.
func Methods() []string {
	names := []string{"auto"}
	for _, s := range methodTable() {
		names = append(names, s.name)
	}
	return names
}

// MethodsTaking lists, in alphabetical order, the methods that have an argument of infer as their own.
func MethodsTaking(argument string) (names []string) {
	for _, method := range methodTable() {
		if slices.Contains(method.arguments, argument) {
			names = append(names, method.name)
		}
	}
	slices.Sort(names)
	return names
}

// methodNamed is zero if there is no such method.
func methodNamed(name string) methodSpec {
	for _, method := range methodTable() {
		if method.name == name {
			return method
		}
	}
	return methodSpec{}
}
