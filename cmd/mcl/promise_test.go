package main

import (
	"encoding/json"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/mcl-lang/mcl"
	"github.com/mcl-lang/mcl/internal/base/limits"
	"github.com/mcl-lang/mcl/stdlib"
)

// facts are lines that each state one thing which a program may rely on. An addition only ever adds lines.
type facts map[string]bool

func (f facts) add(format string, args ...any) { f[fmt.Sprintf(format, args...)] = true }

// compare gives the promised lines that no longer hold, and the facts that are not yet promised.
func (f facts) compare(promised []string) (broken, added []string) {
	left := maps.Clone(f)
	for _, line := range promised {
		if delete(left, line); !f[line] {
			broken = append(broken, line)
		}
	}
	return broken, slices.Sorted(maps.Keys(left))
}

// TestPromiseIsCurrent guards docs/compatibility.md.
func TestPromiseIsCurrent(t *testing.T) {
	for name, gather := range map[string]func(*testing.T, facts){
		"go": goFacts, "command": commandFacts, "language": languageFacts, "codes": codeFacts, "json": jsonFacts,
	} {
		t.Run(name, func(t *testing.T) {
			path, now := filepath.Join("testdata", "promised", name+".txt"), facts{}
			promised := strings.FieldsFunc(contentOf(t, path), func(c rune) bool { return c == '\n' || c == '\r' })
			gather(t, now)
			broken, added := now.compare(promised)
			if broken != nil {
				t.Errorf("%s promises these, which were removed or changed:\n%s", path, strings.Join(broken, "\n"))
			}
			if added != nil && os.Getenv("MCL_UPDATE") == "" {
				t.Errorf("these are new; to promise them for good, run MCL_UPDATE=1 go test ./cmd/mcl -run IsCurrent\n%s", strings.Join(added, "\n"))
			} else if added != nil {
				all := slices.Sorted(slices.Values(append(promised, added...)))
				if err := os.WriteFile(path, []byte(strings.Join(all, "\n")+"\n"), 0o644); err != nil {
					t.Fatal(err)
				}
			}
		})
	}
}

func TestAChangedSignatureBreaksThePromiseAndAnAdditionDoesNot(t *testing.T) {
	before := facts{}
	before.addSignature("f(a, b = 1, c=)")
	for signature, breaks := range map[string]bool{
		"f(a, b = 1, d?, c=, e=)": false, "f(a?, b = 1, c?)": false,
		"g(a, b = 1, c=)": true, "f(a, b = 2, c=)": true, "f(a, b = 1)": true, "f(a, d?, b = 1, c=)": true, "f(a, b = 1, d, c=)": true,
	} {
		after := facts{}
		after.addSignature(signature)
		if broken, added := after.compare(slices.Collect(maps.Keys(before))); (broken != nil) != breaks || !breaks && added == nil {
			t.Errorf("%s breaks %q and adds %q", signature, broken, added)
		}
	}
}

func commandFacts(_ *testing.T, f facts) {
	for _, c := range commands() {
		f.add("mcl %s", c.name)
		for _, known := range new(settings).flags() {
			if slices.Contains(c.flags, known.name) && known.placeholder == "" {
				f.add("mcl %s --%s", c.name, known.name)
			} else if slices.Contains(c.flags, known.name) {
				f.add("mcl %s --%s VALUE", c.name, known.name)
			}
		}
	}
	for _, method := range mcl.Methods() {
		f.add("--method %s", method)
	}
	for _, format := range outputFormats() {
		f.add("--format %s", format)
	}
	for limit := range limits.Count {
		f.add("--limit %s", limit)
	}
	for meaning, status := range map[string]int{"success": exitOK, "an error": exitError, "a wrong command line": exitUsage,
		"a warning under --strict": exitWarning, "an interruption": exitInterrupted, "a closed pipe": exitClosedPipe} {
		f.add("exit status %d after %s", status, meaning)
	}
}

func languageFacts(t *testing.T, f facts) {
	for _, section := range library() {
		for _, topic := range section.topics {
			f.addSignature(topic.signature)
		}
	}
	for _, d := range stdlib.Distributions() {
		for _, alternative := range d.Alternatives {
			f.add("%s: %s=", d.Name, alternative.Name)
		}
	}
	files, _ := filepath.Glob("../../stdlib/*.mcl")
	for _, file := range files {
		for _, definition := range regexp.MustCompile(`(?m)^\w+\(.*?\)`).FindAllString(contentOf(t, file), -1) {
			f.addSignature(filepath.Base(file) + " " + definition)
		}
	}
}

// addSignature reads the notation of help.
func (f facts) addSignature(signature string) {
	name, within, _ := strings.Cut(strings.TrimSuffix(signature, ")"), "(")
	required, placed, byName := 0, 0, false
	for part := range strings.SplitSeq(within, ", ") {
		word, fallback, _ := strings.Cut(part, " = ")
		bare := strings.TrimRight(word, "?=")
		switch {
		case part == "":
		case strings.HasSuffix(part, "=…"):
			f.add("%s: any names", name)
		case strings.HasSuffix(part, "…"):
			f.add("%s: any number of arguments", name)
			byName = true
		case byName || strings.HasSuffix(word, "="):
			f.add("%s: %s=", name, bare)
		default:
			placed++
			f.add("%s: %s=", name, bare)
			if f.add("%s: argument %d is %s", name, placed, bare); part == bare {
				required = placed
			}
		}
		if fallback != "" {
			f.add("%s: %s is %s by default", name, bare, fallback)
		}
	}
	for count := required; count <= placed; count++ {
		f.add("%s: may be given %d", name, count)
	}
}

func jsonFacts(t *testing.T, f facts) {
	const model = "y = [4.9, 5.6, 3.2]; y ~ normal(mu, 2); mu ~ normal(5, B); B = 1\n"
	record := func(subject string, got outcome, inside bool) {
		if !json.Valid([]byte(got.stdout)) {
			t.Fatalf("%s: got %+v", subject, got)
		}
		f.addFields(subject, "", []byte(got.stdout), inside)
	}
	for _, query := range []string{
		"infer()", "simulate()", "predict(y)", "expect(mu)", "prob(mu > y)", "summary(mu)", "draws(mu)", "explain()",
		"sensitivity(B = [1, 3])", "sensitivity()", "mode()", "maximize(mu)", "evidence()", "bayes_factor(with(B = 1), with(B = 3))",
		"difference(with(B = 1), with(B = 3), mu)", "loo(pointwise = true)", "compare(with(B = 1), with(B = 3))",
		"plot(mu)", "1", "integrate(x -> x, 0, 1)", "fixed_point(x -> x / 2, 1)", "ks_test(y, normal(0, 1))",
		"chisq_test([0.1, 0.6], bins = 2)", "serial_test([0.1, 0.6], dimension = 1, bins = 2)", "undefined",
	} {
		record(query, invoke(t, model+query, "--json"), false)
	}
	detailed := []string{"loo()", "calibrate(10)", `infer(method = "nuts", draws = 40)`, `infer(method = "nuts", draws = 40).expect(mu) + 1`}
	for _, method := range []string{"rejection", "importance", "sir", "grid", "laplace", "gibbs", "metropolis", "smc"} {
		detailed = append(detailed, fmt.Sprintf("infer(method = %q)", method))
	}
	for _, query := range detailed {
		record(query, invoke(t, model+query, "--json"), true)
	}
	record("mcl check", invoke(t, model+"spare = 1", "check", "--json", "-"), true)
}

// addFields notes the path and the type of each part of some JSON, and the kind of the whole.
// What lies inside warnings and diagnostics is left to the callers that are sure to get it.
func (f facts) addFields(subject, path string, text json.RawMessage, inside bool) {
	var fields map[string]json.RawMessage
	var items []json.RawMessage
	kind := "a number" // or null, or the name of one that is not finite
	switch {
	case path == ".kind":
		kind = string(text)
	case text[0] == '{' && json.Unmarshal(text, &fields) == nil:
		kind = "an object"
	case text[0] == '[' && json.Unmarshal(text, &items) == nil:
		kind = "an array"
	case text[0] == 't' || text[0] == 'f':
		kind = "true or false"
	case text[0] == '"' && !slices.Contains([]string{`"Inf"`, `"-Inf"`, `"NaN"`}, string(text)):
		kind = "text"
	}
	if path != "" {
		f.add("%s: %s is %s", subject, path, kind)
	}
	if !inside && (path == ".warnings" || path == ".diagnostics") {
		return
	}
	for name, field := range fields {
		f.addFields(subject, path+"."+name, field, inside)
	}
	for _, item := range items {
		f.addFields(subject, path+"[]", item, inside)
	}
}
