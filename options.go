package mcl

import (
	"cmp"
	"fmt"
	"io"
	"runtime"

	"github.com/mcl-lang/mcl/internal/files/safefile"
	"github.com/mcl-lang/mcl/lang/eval"
)

// Options adjust a model or a session. The zero value is ready to use, and gives no access to files.
type Options struct {
	// Seed fixes every random number. The command's default is 1.
	Seed uint64
	// Threads is the most cores that one inference uses, and 0 means all. The results do not depend on it.
	Threads int
	// Method, Draws and Chains are the defaults of infer. Their zero values leave it to choose.
	Method        string
	Draws, Chains int
	// Data are files whose names replace the script's constants.
	Data []string
	// Set are definitions, each NAME=EXPR, which replace those of Data and of the script.
	Set []string
	// Functions and Distributions add to those that scripts can use.
	Functions     []Function
	Distributions []Distribution
	// Limits bound what a script may ask for.
	Limits Limits
	// ReadFile reads data, imports and saved fits; [Limits.ReadFile] grants every file. Nil denies all reading.
	ReadFile func(path string) ([]byte, error)
	// WriteFile writes a file, whole or not at all, with what fill gives it. Nil denies all writing.
	WriteFile func(path string, fill func(io.Writer) error) error
}

// checked gives the evaluator's options, or says what is wrong with these.
func (o Options) checked() (eval.Options, error) {
	inner := eval.Options{
		Seed: o.Seed, Threads: cmp.Or(o.Threads, runtime.GOMAXPROCS(0)), Method: o.Method, Draws: o.Draws, Chains: o.Chains,
		Data: o.Data, Set: o.Set, Limits: *o.Limits.internal(),
		ReadFile: o.ReadFile, WriteFile: o.WriteFile,
	}
	if o.Threads < 0 {
		return inner, &Error{Message: fmt.Sprintf("Threads may not be negative, but it is %d", o.Threads)}
	}
	err := cmp.Or(publicError(inner.Limits.Validate()), InferOptions{Method: o.Method, Draws: o.Draws, Chains: o.Chains}.check(), o.register(&inner))
	return inner, err
}

// WriteFile gives path the content that fill writes, whole or not at all. It suits [Options.WriteFile].
func WriteFile(path string, fill func(io.Writer) error) error { return safefile.Write(path, fill) }

// Methods lists the methods of inference.
func Methods() []string { return eval.Methods() }
