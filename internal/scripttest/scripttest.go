// Package scripttest tests the language with scripts that say, beside each line, what it must print.
//
// A line `# --- title` starts an independent script, and `# args:` gives it flags of `mcl run`. Each `#:` note
// describes the next result, as JSON, and `#+` continues the note. Clauses are separated by `;`, and
// alternatives by `or`. $TMP stands for an empty directory.
//
//	path = x, path = x +- t   equal to 8 digits, or within t; also <, > and `in a b c`
//	value ~ x se s            within 4.5 of its own errors of x, and that error is at most s
//	name ~ m sd s             the mean is within 4.5 mcse of m, the mcse is worth about 400 draws, the sd is near s
//	warns a b, quiet          one of these warnings is given; none is
//	error "a" "b"             an error on this line, whose message holds these words
//
// A path follows fields, positions from 1, `length`, and the names of variables or rows: rows.2.method, mu.sd.
package scripttest

import (
	"context"
	"encoding/json"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/mcl-lang/mcl/internal/base/result"
	"github.com/mcl-lang/mcl/internal/output/render"
	"github.com/mcl-lang/mcl/lang/eval"
)

// Run runs the scripts of every .mcl file under dir, as parallel subtests named by file and title.
// A file without notes is left alone, so it may serve as an import.
func Run(t *testing.T, dir string) {
	t.Helper()
	count := 0
	err := filepath.WalkDir(dir, func(path string, _ fs.DirEntry, err error) error {
		if err != nil || filepath.Ext(path) != ".mcl" {
			return err
		}
		text, err := os.ReadFile(path)
		if err != nil {
			return err
		}
		name := strings.TrimSuffix(strings.TrimPrefix(filepath.ToSlash(path), dir+"/"), ".mcl")
		for _, s := range split(path, string(text)) {
			count++
			t.Run(name+"/"+s.title, func(t *testing.T) {
				t.Parallel()
				for _, failure := range s.failures(t.Context(), t.TempDir()) {
					t.Error(failure)
				}
			})
		}
		return nil
	})
	if err != nil || count == 0 {
		t.Fatalf("found %d scripts under %s: %v", count, dir, err)
	}
}

// failures runs the script, and describes each way in which it does not do what its notes say.
func (s *script) failures(ctx context.Context, scratch string) []string {
	outputs, err := s.run(ctx, scratch)
	if err != nil {
		return []string{fmt.Sprintf("%s:%d: %v", s.path, s.firstLine, err)}
	}
	var failures []string
	for i, note := range s.notes[:min(len(s.notes), len(outputs))] {
		for _, clause := range note.clauses {
			if err := checkAlternatives(clause, outputs[i], note.line); err != nil {
				failures = append(failures, fmt.Sprintf("%s:%d: %v", s.path, note.line, err))
			}
		}
	}
	if failures == nil && len(outputs) != len(s.notes) {
		return []string{fmt.Sprintf("%s:%d: %d results for %d notes: %.300s", s.path, s.firstLine, len(outputs), len(s.notes), outputs[min(len(s.notes), len(outputs)):])}
	}
	return failures
}

// run gives the JSON of each result, and then of the error if there is one.
func (s *script) run(ctx context.Context, scratch string) ([]json.RawMessage, error) {
	options, err := parseFlags(s.flags, filepath.Dir(s.path))
	if err != nil {
		return nil, err
	}
	text := strings.Repeat("\n", s.firstLine-1) + strings.ReplaceAll(strings.Join(s.lines, "\n"), "$TMP", filepath.ToSlash(scratch))
	var outputs []json.RawMessage
	err = eval.NewSession(options).Run(ctx, eval.Script{Name: s.path, Text: text + "\n", Dir: filepath.Dir(s.path)}, func(r result.Result) error {
		outputs = append(outputs, render.JSON(r))
		return nil
	})
	if err != nil {
		outputs = append(outputs, render.ErrorJSON(err))
	}
	return outputs, nil
}
