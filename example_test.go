package mcl_test

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"log"
	"math"
	"math/rand/v2"
	"testing/fstest"

	"github.com/mcl-lang/mcl"
)

func Example() {
	model, err := mcl.Compile(mcl.Script{Text: "heads ~ binomial(tosses, p); p ~ beta(1, 1)"}, mcl.Options{Seed: 1})
	if err != nil {
		log.Fatal(err)
	}
	coin, err := model.Bind(mcl.Data{"heads": 14, "tosses": 20})
	if err != nil {
		log.Fatal(err)
	}
	ctx := context.Background()
	fit, err := coin.Infer(ctx, mcl.InferOptions{})
	if err != nil {
		log.Fatal(err)
	}
	p, _ := fit.Variable("p")
	fmt.Printf("%s: mean %.3f, sd %.3f, %d warnings\n", fit.Method, p.Mean, p.SD, len(fit.Warnings()))

	answer, err := fit.Query(ctx, "prob(p > 0.5)")
	if err != nil {
		log.Fatal(err)
	}
	chance, err := answer.Estimate()
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("P(p > 0.5) = %.2f\n", chance.Value)
	// Output:
	// exact: mean 0.682, sd 0.097, 0 warnings
	// P(p > 0.5) = 0.96
}

func ExampleModel_Density() {
	model, err := mcl.Compile(mcl.Script{Text: "y = [1, 3]; y ~ normal(mu, 1); mu ~ normal(0, 1)"}, mcl.Options{})
	if err != nil {
		log.Fatal(err)
	}
	density, err := model.Density(context.Background(), mcl.DensityOptions{})
	if err != nil {
		log.Fatal(err)
	}
	grad := make([]float64, density.Dim())
	logDensity, err := density.Gradient([]float64{1}, grad)
	fmt.Printf("%v %.4f %.1f %v\n", density.Names(), logDensity, grad, err)
	// Output: [mu] -5.2568 [1.0] <nil>
}

func ExampleFunction() {
	hypot := mcl.Function{
		Name: "hypot", Params: []string{"a", "b"},
		Value: func(x []float64) float64 { return math.Hypot(x[0], x[1]) },
	}
	model, err := mcl.Compile(mcl.Script{Text: "sides = [3, 7.5]"}, mcl.Options{Functions: []mcl.Function{hypot}})
	if err != nil {
		log.Fatal(err)
	}
	answer, err := model.Query(context.Background(), "hypot(sides, b = 4)")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(answer.Numbers())
	// Output: [5 8.5] <nil>
}

func ExampleDistribution() {
	rayleigh := mcl.Distribution{
		Name: "rayleigh", Params: []string{"scale"}, Lower: 0, Upper: math.Inf(1),
		LogPDF: func(x float64, p []float64) float64 {
			z := x / p[0]
			return math.Log(z) - math.Log(p[0]) - z*z/2
		},
		Draw: func(r *rand.Rand, p []float64) float64 { return p[0] * math.Sqrt(2*r.ExpFloat64()) },
	}
	script := mcl.Script{Text: "wind = [2, 4, 2]; wind ~ rayleigh(s); s ~ half_normal(10)"}
	model, err := mcl.Compile(script, mcl.Options{Distributions: []mcl.Distribution{rayleigh}})
	if err != nil {
		log.Fatal(err)
	}
	answer, err := model.Query(context.Background(), "maximize(s)")
	if err != nil {
		log.Fatal(err)
	}
	s, err := answer.Estimate()
	fmt.Printf("%s = %.2f %v\n", s.Name, s.Value, err)
	// Output: s = 2.00 <nil>
}

func ExampleOptions_files() {
	script := mcl.Script{Name: "trees.mcl", Text: `data "trees.csv"`}
	_, err := mcl.Compile(script, mcl.Options{})
	if e, ok := errors.AsType[*mcl.Error](err); ok {
		fmt.Println(e.File, e.Line, e.Message)
	}

	files := fstest.MapFS{"trees.csv": {Data: []byte("height\n70\n65\n")}}
	_, err = mcl.Compile(script, mcl.Options{ReadFile: func(path string) ([]byte, error) { return fs.ReadFile(files, path) }})
	fmt.Println(err)
	// Output:
	// trees.mcl 1 cannot read trees.csv: this session has no access to files
	// <nil>
}

func ExampleSession() {
	session := mcl.NewSession(mcl.Options{Seed: 1})
	show := func(r mcl.Result) error {
		line, err := r.MarshalJSON()
		fmt.Printf("%s\n", line)
		return err
	}
	for _, entry := range []string{"area = side^2", "side = 3; area", "side = 4; area"} {
		if err := session.Enter(context.Background(), mcl.Script{Text: entry}, show); err != nil {
			log.Fatal(err)
		}
	}
	// Output:
	// {"kind":"value","value":9}
	// {"kind":"value","value":16}
}
