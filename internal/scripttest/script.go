package scripttest

import (
	"flag"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/mcl-lang/mcl/lang/eval"
)

// script is one independent part of a file.
type script struct {
	path, title  string
	firstLine    int
	lines, flags []string
	notes        []note
}

// note is what one result must satisfy.
type note struct {
	line    int
	clauses []string
}

// split cuts a file into its scripts, and leaves out those that have no notes.
func split(path, text string) []*script {
	marker := regexp.MustCompile(`#([:+]) (.*)`)
	scripts := []*script{{path: path, title: "start", firstLine: 1}}
	for i, line := range strings.Split(text, "\n") {
		if title, found := strings.CutPrefix(line, "# ---"); found {
			scripts = append(scripts, &script{path: path, title: strings.TrimSpace(title), firstLine: i + 1})
		}
		s := scripts[len(scripts)-1]
		s.lines = append(s.lines, line)
		if flags, found := strings.CutPrefix(line, "# args:"); found {
			s.flags = append(s.flags, words(flags)...)
		} else if match := marker.FindStringSubmatch(line); match != nil {
			if match[1] == ":" || s.notes == nil {
				s.notes = append(s.notes, note{line: i + 1})
			}
			last := &s.notes[len(s.notes)-1]
			for clause := range strings.SplitSeq(match[2], ";") {
				if clause = strings.TrimSpace(clause); clause != "" {
					last.clauses = append(last.clauses, clause)
				}
			}
		}
	}
	return slices.DeleteFunc(scripts, func(s *script) bool { return s.notes == nil })
}

// words splits text at spaces that are not within single or double quotes, and drops the quotes.
func words(text string) []string {
	var quote rune
	var all []string
	var word strings.Builder
	for _, r := range text + " " {
		switch {
		case r == quote:
			quote = 0
		case quote == 0 && (r == '"' || r == '\''):
			quote = r
		case quote != 0 || r != ' ':
			word.WriteRune(r)
		case word.Len() > 0:
			all = append(all, word.String())
			word.Reset()
		}
	}
	return all
}

// parseFlags reads the flags of `mcl run` that bear on results. Data files are relative to dir.
func parseFlags(args []string, dir string) (eval.Options, error) {
	o := eval.Options{ReadFile: os.ReadFile}
	flags := flag.NewFlagSet("args", flag.ContinueOnError)
	flags.SetOutput(io.Discard)
	flags.Uint64Var(&o.Seed, "seed", 1, "")
	flags.IntVar(&o.Threads, "threads", 0, "")
	flags.IntVar(&o.Draws, "draws", 0, "")
	flags.IntVar(&o.Chains, "chains", 0, "")
	flags.StringVar(&o.Method, "method", "", "")
	flags.Func("set", "", func(setting string) error {
		o.Set = append(o.Set, setting)
		return nil
	})
	flags.Func("data", "", func(path string) error {
		o.Data = append(o.Data, filepath.Join(dir, path))
		return nil
	})
	err := flags.Parse(args)
	if err == nil && flags.NArg() > 0 {
		err = fmt.Errorf("%s is not a flag", flags.Arg(0))
	}
	return o, err
}
