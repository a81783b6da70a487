package relations

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"hash/fnv"
	"io"
	"io/fs"
	"math"
	"strings"

	"github.com/mcl-lang/mcl"
)

type mode int

const (
	ofFit   mode = iota // a query of the script's fit, which is made once
	ofModel             // a query that makes its own fits, if it needs any
	inREPL              // each line of the query is an entry, after the script
)

type question struct {
	mode          mode
	script, query string
	file          string // the text of dataFile, if the script reads it
}

const dataFile = "rows.csv"

// figure is a number in mcl's JSON. What is not a number, such as null, is NaN.
type figure float64

func (f *figure) UnmarshalJSON(text []byte) error {
	x := math.NaN()
	if text[0] != '"' && text[0] != 'n' {
		if err := json.Unmarshal(text, &x); err != nil {
			return err
		}
	}
	*f = figure(x)
	return nil
}

// record is a row of a table, or a variable of an optimum.
type record struct {
	Name, Model                 string
	Mean, MCSE, Elpd, Value, SE figure
}

// reply is an answer in the forms that the relations read. A refusal gives an empty one.
type reply struct {
	estimates       []estimate
	Rows, Variables []record
}

// asker puts the questions of one trial of one relation, and notes what went amiss.
type asker struct {
	ctx    context.Context
	seed   int
	fits   map[fitKey]*mcl.Fit // shared by the relations of one script
	tamper func(question) question

	transcript strings.Builder
	query      string // the name of the first query
	err        error
	warning    string
	// A relation sets these where the manual allows a refusal, or demands one.
	mayRefuse, mustRefuse bool
}

type fitKey struct {
	script string
	seed   uint64
}

func (a *asker) ask(q question) (r reply) {
	if a.err != nil {
		return r
	}
	if a.tamper != nil {
		q = a.tamper(q)
	}
	// Each script has its own seed, so that the errors of two scripts' answers are independent.
	hash := fnv.New32a()
	fmt.Fprint(hash, a.seed, q.script)
	seed := uint64(hash.Sum32())
	fmt.Fprintf(&a.transcript, "\n# --- with --seed %d%s\n%s%s\n", seed, either(q.mode == inREPL, ", in the REPL", ""), q.script, q.query)
	if q.file != "" {
		fmt.Fprintf(&a.transcript, "# --- where %s is\n%s", dataFile, q.file)
	}
	result, err := a.answer(q, seed)
	if a.err = err; err != nil {
		return r
	}
	if warnings := result.Warnings(); len(warnings) > 0 && a.warning == "" {
		a.warning = warnings[0].Code + ": " + warnings[0].Message
	}
	if result.Kind() != "estimate" {
		var text []byte
		if text, a.err = result.MarshalJSON(); a.err == nil {
			a.err = json.Unmarshal(text, &r)
		}
		return r
	}
	estimates, err := result.Estimates()
	for _, e := range estimates {
		r.estimates = append(r.estimates, estimate{e.Value, e.SE})
	}
	a.err = err
	return r
}

func (a *asker) answer(q question, seed uint64) (result mcl.Result, err error) {
	script, key := mcl.Script{Name: "model", Text: q.script}, fitKey{q.script, seed}
	if q.mode == inREPL {
		session := mcl.NewSession(options(seed, q.file))
		for _, entry := range append([]string{q.script}, strings.Split(q.query, "\n")...) {
			if err = session.Enter(a.ctx, mcl.Script{Name: "entry", Text: entry}, func(r mcl.Result) error { result = r; return nil }); err != nil {
				break
			}
		}
		return result, err
	}
	if q.mode == ofModel || a.fits[key] == nil {
		compiled, err := mcl.Compile(script, options(seed, q.file))
		if err != nil {
			return result, err
		}
		if q.mode == ofModel {
			return compiled.Query(a.ctx, q.query)
		}
		fit, err := compiled.Infer(a.ctx, mcl.InferOptions{})
		if err != nil {
			return result, err
		}
		a.fits[key] = fit
	}
	return a.fits[key].Query(a.ctx, q.query)
}

// options keep a script's files in memory.
func options(seed uint64, file string) mcl.Options {
	files := map[string]*bytes.Buffer{dataFile: bytes.NewBufferString(file)}
	return mcl.Options{
		Seed: seed, Threads: 1,
		WriteFile: func(path string, fill func(io.Writer) error) error {
			files[path] = new(bytes.Buffer)
			return fill(files[path])
		},
		ReadFile: func(path string) ([]byte, error) {
			if files[path] == nil {
				return nil, fs.ErrNotExist
			}
			return files[path].Bytes(), nil
		},
	}
}
