package main

import (
	"io"
	"strings"
	"testing"

	"github.com/chzyer/readline"
)

// typist plays lines to the REPL, and keeps the first character of each prompt.
type typist struct {
	lines   []string
	prompts string
}

func (*typist) Remember(string) {}

func (t *typist) ReadLines(prompt string) (string, bool, error) {
	if len(t.lines) == 0 {
		return "", false, io.EOF
	}
	line := t.lines[0]
	t.lines, t.prompts = t.lines[1:], t.prompts+prompt[:1]
	if line == "^C" {
		return "", false, readline.ErrInterrupt
	}
	return line, false, nil
}

func TestREPL(t *testing.T) {
	for name, c := range map[string]struct{ typed, prompts, stdout, stderr string }{
		"lines go on":             {"x = [1,|2] +|1||sum(x)", "m..mm", "5\n", ""},
		"a definition is changed": {"b = 2 * a|a = 1|b|a = 5|b", "mmmmm", "2\n10\n", ""},
		"an error ends one entry": {"a = 1|a = )|a", "mmm", "1\n", "<entry 2>:1:5"},
		"Ctrl-C drops the entry":  {"f(1,|^C|3", "m.m", "3\n", ""},
		"input ends too soon":     {"f(1,", "m", "", "never closed"},
		"a paste has no order":    {"b\nb = 2 * a\na = 4", "m", "8\n", ""},
		"a paste may redefine":    {"a = 1\na\na = 2\na\n:model", "m", "1\n2\na = 2\n", ""},
		"reset":                   {"a = 1|:reset|a", "mmm", "Forgot", "a is not defined"},
		"no such command":         {":lode x", "m", "", "no command :lode"},
		"no such file":            {"a = 1|:load absent.mcl|a", "mmm", "1\n", "cannot read absent.mcl"},
		"quit":                    {"1|quit|2", "mm", "1\n", ""},
		"help":                    {"help gamma", "m", "gamma(shape, rate)", ""},
		"a stale fit is dropped":  {"x ~ bernoulli(p)|p = 0|prob(x == 1)|p = 1|prob(x == 1).value + 41", "mmmmm", "\n42\n", ""},
	} {
		a, stdout, stderr := newApp(t.Context(), "")
		keys := &typist{lines: strings.Split(c.typed, "|")}
		err := a.newConversation().converse(keys)
		if err != nil || keys.prompts != c.prompts || !strings.Contains(stdout.String(), c.stdout) ||
			!strings.Contains(stderr.String(), c.stderr) || c.stderr == "" && stderr.Len() > 0 {
			t.Errorf("%s: prompts %q, stdout %q, stderr %q, %v", name, keys.prompts, stdout, stderr, err)
		}
	}
}
