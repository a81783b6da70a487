package main

import (
	"encoding/json"
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"
)

func TestFmtPrintsChecksAndRewrites(t *testing.T) {
	inDirectory(t, map[string]string{"a.mcl": "x=1#one", "bad.mcl": "x = ("})
	for _, c := range []struct {
		line, stdout string
		status       int
	}{
		{"fmt a.mcl", "x = 1  #one\n", exitOK}, {"fmt --check a.mcl", "a.mcl\n", exitError}, {"fmt --check --write a.mcl", "", exitUsage},
		{"fmt --write bad.mcl a.mcl", "", exitError}, {"fmt --check a.mcl", "", exitOK},
	} {
		if got := invoke(t, "", strings.Fields(c.line)...); got.status != c.status || got.stdout != c.stdout {
			t.Errorf("%s: got %+v", c.line, got)
		}
	}
}

func TestFormatStanWritesAFileForEachChain(t *testing.T) {
	inDirectory(t, map[string]string{"in_2.csv": "x\n1\n"})
	got := invoke(t, conjugate, "--format", "stan", "--output", "d.csv", "--chains", "2")
	second, _ := os.ReadFile("d_2.csv")
	if _, err := os.Stat("d_3.csv"); got.status != exitOK || err == nil || len(stanColumns(t, string(second))["lp__"]) != 2000 {
		t.Errorf("got %+v and %.400s", got, second)
	}
	if got := invoke(t, conjugate+`data "in_2.csv"`, "--format", "stan", "--output", "in.csv"); !strings.Contains(got.stderr, "would overwrite") {
		t.Errorf("got %+v", got)
	}
}

func TestBashCompletes(t *testing.T) {
	if _, err := exec.LookPath("bash"); err != nil {
		t.Skip("bash is not installed")
	}
	inDirectory(t, map[string]string{"my model.mcl": ""})
	script := invoke(t, "", "completion", "bash").stdout
	for line, want := range map[string]string{"fm": "fmt", "fmt --w": "--write", "--method nu": "nuts", "help bayes_": "bayes_factor", "run my": "my model.mcl"} {
		ask := "COMP_WORDS=(mcl " + line + `); COMP_CWORD=$((${#COMP_WORDS[@]} - 1)); _mcl; printf '%s|' "${COMPREPLY[@]}"`
		if got, err := exec.CommandContext(t.Context(), "bash", "-c", script+ask).CombinedOutput(); string(got) != want+"|" {
			t.Errorf("%s: got %q, %v", line, got, err)
		}
	}
}

func TestEditorGrammarIsCurrent(t *testing.T) {
	const path = "../../editors/mcl.tmLanguage.json"
	text, _ := os.ReadFile(path)
	var grammar struct {
		Patterns []struct{ Name, Match string }
	}
	if err := json.Unmarshal(text, &grammar); err != nil {
		t.Fatal(err)
	}
	words := map[string][]string{}
	for _, s := range library() {
		scope := map[string]string{"Queries": "support.function.query.mcl", "Distributions": "support.type.distribution.mcl"}[s.title]
		if scope == "" {
			scope = "support.function.builtin.mcl"
		}
		for _, topic := range s.topics {
			words[scope] = append(words[scope], topic.name)
		}
	}
	for _, p := range grammar.Patterns {
		want := `\b(` + strings.Join(slices.Sorted(slices.Values(words[p.Name])), "|") + `)(?=\s*\()`
		switch {
		case words[p.Name] == nil || p.Match == want:
		case os.Getenv("MCL_UPDATE") == "":
			t.Errorf("%s is out of date; run MCL_UPDATE=1 go test ./cmd/mcl -run IsCurrent", p.Name)
		default:
			escaped := strings.NewReplacer(`\`, `\\`).Replace
			text = []byte(strings.Replace(string(text), escaped(p.Match), escaped(want), 1))
			if err := os.WriteFile(path, text, 0o644); err != nil {
				t.Fatal(err)
			}
		}
		delete(words, p.Name)
	}
	if len(words) > 0 {
		t.Errorf("the grammar has no pattern for %v", words)
	}
}
