package mcl

import (
	"fmt"
	"strings"

	"github.com/mcl-lang/mcl/internal/base/limits"
)

// ErrLimit is what errors.Is finds in the error of a script that is past one of its [Limits].
var ErrLimit = limits.ErrExceeded

// Limits bound what a script may ask for. A zero field keeps its default, which is well above real use.
// A script cannot change them. docs/limits.md gives the defaults.
type Limits struct {
	Source   int64 // bytes of one script
	Tokens   int64 // words and symbols of one script; an array of plain numbers is one
	Nesting  int64 // brackets, signs, powers, ifs and lambdas inside one another
	Depth    int64 // operations, calls and definitions that wait for one another
	Calls    int64 // calls of a script's functions that one call leads to
	Imports  int64 // imports within one another
	Elements int64 // of one array
	Items    int64 // of one list of distributions, functions or records, with the lists within it
	Passes   int64 // of a loop with the loops around it, or of replicate
	Unknowns int64 // elements of one model that have a distribution and no value
	Draws    int64 // draws or trials that one query asks for
	Stored   int64 // draws times the numbers that are kept of each
	Computed int64 // draws times the elements that one query summarises
	Chains   int64 // of one fit
	Grid     int64 // points of the method grid
	Settings int64 // that sensitivity tries
	Threads  int64 // that Options.Threads may ask for
	File     int64 // bytes of a data file or a saved fit
	Workbook int64 // bytes that a workbook unpacks to
	Memory   int64 // bytes of the whole process's heap; on Linux the default is what the system allows
}

func (l *Limits) fields() [limits.Count]*int64 {
	return [...]*int64{
		limits.Source: &l.Source, limits.Nesting: &l.Nesting, limits.Depth: &l.Depth, limits.Calls: &l.Calls,
		limits.Imports: &l.Imports, limits.Elements: &l.Elements, limits.Items: &l.Items, limits.Passes: &l.Passes,
		limits.Unknowns: &l.Unknowns, limits.Draws: &l.Draws, limits.Stored: &l.Stored, limits.Chains: &l.Chains,
		limits.Grid: &l.Grid, limits.Settings: &l.Settings, limits.Threads: &l.Threads, limits.File: &l.File,
		limits.Workbook: &l.Workbook, limits.Memory: &l.Memory, limits.Tokens: &l.Tokens, limits.Computed: &l.Computed,
	}
}

func (l Limits) internal() *limits.Set {
	var set limits.Set
	for i, field := range l.fields() {
		set[i] = *field
	}
	return &set
}

// Set changes a limit by the name that errors and the command give it, which is that of its field in lower case.
func (l *Limits) Set(name string, value int64) error {
	names := make([]string, limits.Count)
	for i, field := range l.fields() {
		if names[i] = limits.Limit(i).String(); names[i] != name {
			continue
		}
		var alone limits.Set
		alone[i] = value
		err := alone.Validate()
		if err == nil {
			*field = value
		}
		return publicError(err)
	}
	return &Error{Message: fmt.Sprintf("there is no limit called %q", name), Hint: "the limits are " + strings.Join(names, ", ")}
}

// ReadFile is os.ReadFile that stops at the limits on a file and on memory, even if the file never ends.
// It suits [Options.ReadFile], and grants every file.
func (l Limits) ReadFile(path string) ([]byte, error) {
	return l.internal().ReadFile(limits.File, path)
}
