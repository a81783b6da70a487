// Package likelihood maximises the likelihood of some unknowns, the parameters, with all others integrated out.
//
// The likelihood comes in closed form, by quadrature, by Laplace's approximation or from draws. It is climbed
// directly or by EM, always over the unconstrained values θ of the parameters.
package likelihood

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/mcl-lang/mcl/internal/base/diag"
	"github.com/mcl-lang/mcl/internal/base/result"
	"github.com/mcl-lang/mcl/internal/base/rng"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/model"
	"github.com/mcl-lang/mcl/internal/num/vec"
	"github.com/mcl-lang/mcl/lang/ast"
)

// Methods lists the methods, the default first.
func Methods() []string {
	return []string{"auto", "direct", "laplace", "em", "aitken", "squarem", "mcem", "mcmle"}
}

// Request says what to maximise, and how.
type Request struct {
	Context context.Context
	Key     rng.Key
	Method  string
	// Values is every element of the parameters' leaves, in the order of Names and of Start, which may be nil.
	Values *graph.Node
	Names  []string
	Start  []float64
	// FindState gives values of a posterior's unknowns, end to end, at which its density is finite.
	FindState func(*model.Posterior) ([]float64, error)
}

// estimate is where a search ended.
type estimate struct {
	theta         []float64
	covariance    []float64 // of θ, or nil
	logLikelihood float64
	iterations    int
	warnings      []result.Warning
}

func (e *estimate) warn(code, format string, args ...any) {
	e.warnings = append(e.warnings, result.Warning{Code: code, Message: fmt.Sprintf(format, args...)})
}

func refuse(format string, args ...any) *diag.Error { return diag.Errorf(ast.Pos{}, format, args...) }

var errNeedsDraws = errors.New("a Monte Carlo method may do better")

// needsDraws is a refusal after which auto goes on to mcem.
func needsDraws(format string, args ...any) error {
	err := refuse(format, args...).Hintf(`try method = "mcem"`)
	err.Cause = errNeedsDraws
	return err
}

// Maximize finds the maximum likelihood estimate and its standard errors.
func Maximize(p *model.Posterior, r Request) (*result.Optimum, error) {
	m, err := newModel(p, r)
	if err != nil {
		return nil, err
	}
	if m.Method == "auto" {
		m.Method = m.choose()
	}
	e, err := m.search()
	if r.Method == "auto" && errors.Is(err, errNeedsDraws) {
		m.Method, m.onlyDraws = "mcem", true
		if drawn, failure := m.search(); failure == nil {
			e, err = drawn, nil
		}
	}
	if interruption := r.Context.Err(); interruption != nil {
		return nil, interruption
	} else if err != nil {
		return nil, err
	}
	optimum := &result.Optimum{Method: m.Method, LogLikelihood: e.logLikelihood, Iterations: e.iterations, Warnings: e.warnings}
	spreads := m.standardErrors(e)
	for i, value := range m.written.RunAt(e.theta) {
		optimum.Variables = append(optimum.Variables, result.Parameter{Name: r.Names[i], Value: value, SE: spreads[i]})
	}
	return optimum, nil
}

func (m *latentModel) choose() string {
	switch {
	case m.isExact():
		return "direct"
	case m.obstacle != nil:
		return "mcem"
	}
	return "laplace"
}

func (m *latentModel) search() (*estimate, error) {
	switch {
	case m.Method == "mcem" || m.Method == "mcmle":
		return m.monteCarlo()
	case m.obstacle != nil:
		return nil, refuse("%s needs the discrete unknowns summed out, but %s", m.Method, m.obstacle.Reason).Hintf(`use method = "mcem"`)
	case m.Method == "direct" && !m.isExact():
		return nil, refuse("direct needs a likelihood in closed form, but the integral over %s has none", model.List(m.collapsed.Unknowns)).
			Hintf(`use method = "laplace", or name %s too`, model.List(m.collapsed.Unknowns))
	case m.Method == "direct" || m.Method == "laplace":
		s, err := m.newSurface()
		if err != nil {
			return nil, err
		}
		return m.climb(s)
	}
	return m.em()
}

// standardErrors carries the covariance of θ over to the written scale, by the delta method.
func (m *latentModel) standardErrors(e *estimate) []float64 {
	dim, size := len(e.theta), len(m.Names)
	spreads := slices.Repeat([]float64{result.NA()}, size)
	if e.covariance == nil {
		return spreads
	}
	slopes := make([]float64, size*dim)
	for j := range dim {
		step := max(1e-4*min(1, math.Sqrt(e.covariance[j*dim+j])), 1e-10*math.Abs(e.theta[j]))
		for _, side := range []float64{-1, 1} {
			moved := slices.Clone(e.theta)
			moved[j] += side * step
			for i, v := range m.written.RunAt(moved) {
				slopes[i*dim+j] += side * v / (2 * step)
			}
		}
	}
	for i := range spreads {
		row := slopes[i*dim:][:dim]
		spreads[i] = math.Sqrt(vec.Dot(row, times(e.covariance, row)))
	}
	return spreads
}

// describe words a point, as in "mu = 5.7, tau = 1e-09".
func (m *latentModel) describe(theta []float64) string {
	const shown = 8
	var parts []string
	for i, value := range m.written.RunAt(theta) {
		if i == shown {
			parts = append(parts, "…")
			break
		}
		parts = append(parts, fmt.Sprintf("%s = %.4g", m.Names[i], value))
	}
	return strings.Join(parts, ", ")
}

// times is the product of a square matrix and a vector.
func times(matrix, x []float64) []float64 {
	product := make([]float64, len(x))
	for i := range product {
		product[i] = vec.Dot(matrix[i*len(x):][:len(x)], x)
	}
	return product
}
