package main

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/mcl-lang/mcl"
	"github.com/mcl-lang/mcl/internal/base/each"
	"github.com/mcl-lang/mcl/internal/base/limits"
	"github.com/mcl-lang/mcl/internal/pass"
)

// settings are what the flags set.
type settings struct {
	format             string
	rewrite, checkOnly bool
	options            mcl.Options
	json, strict       bool
	output             string
	limits             limits.Set // those of options, for what the command reads and formats itself
	reportPath         string
	share              share
	dump               *pass.Pass
}

// flag is an option of the command line. One with no placeholder takes no value.
// An error from set says what the flag takes.
type flag struct {
	name, placeholder, summary string
	set                        func(value string) error
}

func (s *settings) flags() []flag {
	o := &s.options
	return []flag{
		{"data", "FILE", "take names from a CSV or JSON file, over the script's own (repeatable)", func(path string) error {
			o.Data = append(o.Data, path)
			return nil
		}},
		{"set", "NAME=EXPR", "replace a constant, over --data (repeatable)", func(setting string) error {
			if name, value, _ := strings.Cut(setting, "="); strings.TrimSpace(name) == "" || strings.TrimSpace(value) == "" {
				return usageError("NAME=EXPR")
			}
			o.Set = append(o.Set, setting)
			return nil
		}},
		{"method", "NAME", "the default method of infer (auto)", func(method string) error {
			if o.Method = method; !slices.Contains(mcl.Methods(), method) {
				return usageError("one of " + strings.Join(mcl.Methods(), ", "))
			}
			return nil
		}},
		{"draws", "N", "the default number of draws, over all chains (at least 4000)", setCount(&o.Draws)},
		{"chains", "N", "the default number of chains (4)", setCount(&o.Chains)},
		{"seed", "N", "the seed of every random number (1)", func(seed string) (err error) {
			if o.Seed, err = strconv.ParseUint(seed, 10, 64); err != nil {
				return usageError("a whole number from 0 to 2^64 - 1")
			}
			return nil
		}},
		{"threads", "N", "how many cores to use (all); the results do not depend on it", setCount(&o.Threads)},
		{"limit", "NAME=N", "change a limit, such as elements or draws (repeatable)", s.setLimit},
		{"json", "", "print each result, and any error, as one line of JSON", setTrue(&s.json)},
		{"output", "FILE", "write the draws of the last fit as CSV", func(path string) error {
			s.output = path
			return nil
		}},
		{"report", "FILE", "write the last fit as one HTML page", s.setReport},
		{"format", "NAME", "the format of --output: csv, or stan for a Stan CSV file for each chain (csv)", func(format string) error {
			if s.format = format; !slices.Contains(outputFormats(), format) {
				return usageError(strings.Join(outputFormats(), " or "))
			}
			return nil
		}},
		{"shard", "K/N", "do share K of N of the work, and save it in --output for mcl merge", s.share.set},
		{"dump", "PASS", "print the posterior after a pass to standard error, for those who work on mcl", s.setDump},
		{"write", "", "rewrite the files in place", setTrue(&s.rewrite)},
		{"check", "", "only list the files that would change, and exit with status 1 if there are any", setTrue(&s.checkOnly)},
		{"strict", "", "exit with status 3 if there is a warning", setTrue(&s.strict)},
	}
}

func setTrue(target *bool) func(string) error {
	return func(string) error {
		*target = true
		return nil
	}
}

// setCount reads a count, which may be written as 1e5.
func setCount(target *int) func(string) error {
	return func(text string) error {
		n, err := strconv.ParseFloat(text, 64)
		if err != nil || n != math.Trunc(n) || n < 1 || n > limits.Unbounded {
			return usageError("a whole number from 1 to 2^53")
		}
		*target = int(n)
		return nil
	}
}

// limitSettings are the beginnings of what --limit takes.
func limitSettings() (words []string) {
	for l := range limits.Count {
		words = append(words, l.String()+"=")
	}
	return words
}

func (s *settings) setLimit(setting string) error {
	name, text, _ := strings.Cut(setting, "=")
	var value int
	if err := setCount(&value)(text); err != nil {
		return fmt.Errorf("NAME=N, where N is %w", err)
	}
	if err := s.options.Limits.Set(name, int64(value)); err != nil {
		return fmt.Errorf("NAME=N (%w)", err)
	}
	for l := range limits.Count {
		if l.String() == name {
			s.limits[l] = int64(value)
		}
	}
	return nil
}

// commandLine is the arguments, once the flags have been applied.
type commandLine struct {
	words         []string // that are not flags
	flags         []string // the names of those given
	help, version bool
}

// parse applies the flags, wherever they stand. It reads on after a fault, so that a later --json still counts.
func (s *settings) parse(args []string) (line commandLine, fault error) {
	known := s.flags()
	for len(args) > 0 {
		arg := args[0]
		args = args[1:]
		switch {
		case arg == "--":
			line.words, args = append(line.words, args...), nil
		case arg == standardInput || !strings.HasPrefix(arg, "-"):
			line.words = append(line.words, arg)
		case arg == "-h" || arg == "-help" || arg == "--help":
			line.help = true
		case arg == "-version" || arg == "--version":
			line.version = true
		default:
			spelling, value, attached := strings.Cut(arg, "=")
			name := strings.TrimPrefix(spelling[1:], "-")
			at := slices.IndexFunc(known, func(f flag) bool { return f.name == name })
			if at < 0 {
				fault = cmp.Or(fault, unknownFlag(spelling, known))
				continue
			}
			if known[at].placeholder != "" && !attached && len(args) > 0 && !strings.HasPrefix(args[0], "--") {
				value, args = args[0], args[1:]
			}
			line.flags = append(line.flags, name)
			fault = cmp.Or(fault, known[at].apply(value))
		}
	}
	return line, fault
}

func (f flag) apply(value string) error {
	switch {
	case f.placeholder == "" && value != "":
		return usagef("--%s takes no value", f.name)
	case f.placeholder != "" && value == "":
		return usagef("--%s needs a value: --%s %s", f.name, f.name, f.placeholder)
	}
	if err := f.set(value); err != nil {
		return usagef("--%s takes %v, but got %q", f.name, err, value)
	}
	return nil
}

func unknownFlag(spelling string, known []flag) error {
	names := each.Map(known, func(f flag) string { return "--" + f.name })
	return usagef("there is no flag %s; the flags are %s", spelling, strings.Join(names, " "))
}
