// Package limits bounds what a script may ask for, so that any file can be run safely.
package limits

import (
	"cmp"
	"errors"
	"fmt"
	"strconv"

	"github.com/mcl-lang/mcl/internal/base/diag"
)

// ErrExceeded is the cause of every refusal.
var ErrExceeded = errors.New("a limit was exceeded")

// Limit names one bound.
type Limit uint8

// The limits. docs/limits.md says what each counts.
const (
	Source Limit = iota
	Tokens
	Nesting
	Depth
	Calls
	Imports
	Elements
	Items
	Passes
	Unknowns
	Draws
	Stored
	Computed
	Chains
	Grid
	Settings
	Threads
	File
	Workbook
	Memory
	Count // of limits
)

// Unbounded is the highest value of a limit that nothing in mcl's design caps.
const Unbounded = 1 << 53

// Positions in arrays and scripts have 32 bits, and a stack that overflows cannot be recovered.
const (
	highestPosition = 2_000_000_000
	highestNesting  = 10_000
	highestDepth    = 100_000
)

type description struct {
	name, field    string // on the command line, and in Go
	usual, highest int64
}

var described = [Count]description{
	Source:   {"source", "Source", 10_000_000, highestPosition},
	Tokens:   {"tokens", "Tokens", 500_000, highestPosition},
	Nesting:  {"nesting", "Nesting", 1000, highestNesting},
	Depth:    {"depth", "Depth", 20_000, highestDepth},
	Calls:    {"calls", "Calls", 200_000, Unbounded},
	Imports:  {"imports", "Imports", 64, highestNesting},
	Elements: {"elements", "Elements", 100_000_000, highestPosition},
	Items:    {"items", "Items", 1_000_000, highestPosition},
	Passes:   {"passes", "Passes", 50_000_000, highestPosition},
	Unknowns: {"unknowns", "Unknowns", 5_000_000, highestPosition},
	Draws:    {"draws", "Draws", 200_000_000, highestPosition},
	Stored:   {"stored", "Stored", 1_000_000_000, Unbounded},
	Computed: {"computed", "Computed", 10_000_000_000, Unbounded},
	Chains:   {"chains", "Chains", 1024, highestPosition},
	Grid:     {"grid", "Grid", 20_000_000, highestPosition},
	Settings: {"settings", "Settings", 10_000, highestPosition},
	Threads:  {"threads", "Threads", 4096, highestPosition},
	File:     {"file", "File", 2_000_000_000, Unbounded},
	Workbook: {"workbook", "Workbook", 1_000_000_000, Unbounded},
	Memory:   {"memory", "Memory", 0, Unbounded}, // the machine's
}

func (l Limit) String() string { return described[l].name }

// Set has a value for each limit. Zero stands for the usual one.
type Set [Count]int64

// Of is the value in force.
func (s *Set) Of(l Limit) int64 {
	if l == Memory && s[l] == 0 {
		return machineMemory()
	}
	return cmp.Or(s[l], described[l].usual)
}

// Validate refuses a value that mcl could not honour.
func (s *Set) Validate() error {
	for l, d := range described {
		if s[l] < 0 || s[l] > d.highest {
			return &diag.Error{Message: fmt.Sprintf("the limit %s may be from 1 to %d, but it is %d", d.name, d.highest, s[l])}
		}
	}
	return nil
}

// Check gives an error, with no place, if amount is past the limit. format says what is wrong, with %s for the amount.
func (s *Set) Check(l Limit, amount float64, format string) error {
	if amount <= float64(s.Of(l)) {
		return nil
	}
	return s.Refuse(l, format, spell(amount))
}

// Refuse names the limit, and says how to raise it.
func (s *Set) Refuse(l Limit, format string, args ...any) *diag.Error {
	d := described[l]
	return &diag.Error{
		Message: fmt.Sprintf("%s, past the limit %s=%d", fmt.Sprintf(format, args...), d.name, s.Of(l)),
		Hint:    fmt.Sprintf("raise it with --limit %s=N, or with Options.Limits.%s in Go", d.name, d.field),
		Cause:   ErrExceeded,
	}
}

func spell(amount float64) string {
	if amount < 1e12 {
		return strconv.FormatFloat(amount, 'f', 0, 64)
	}
	return strconv.FormatFloat(amount, 'g', 3, 64)
}
