package scripttest

import (
	"encoding/json"
	"strings"
	"testing"
)

func TestScripts(t *testing.T) { Run(t, "testdata") }

func TestClausesTellRightFromWrong(t *testing.T) {
	const (
		estimate = `{"kind":"estimate","value":1,"se":0.1,"method":"prior","pair":[1,null],"warnings":[{"code":"low_ess"}]}`
		fit      = `{"kind":"fit","variables":[{"name":"mu","mean":2,"mcse":0.01,"sd":1},{"name":"slow","mean":2,"mcse":0.5,"sd":1}]}`
		failure  = `{"kind":"error","line":1,"message":"The sd is -1"}`
	)
	for _, c := range []struct{ output, right, wrong string }{
		{estimate, "value = 1.000000001", "value = 1.000001"},
		{estimate, "value = 1.1 +- 0.2", "value = 1.3 +- 0.2"},
		{estimate, "pair = [1, null]", "pair = [1, 0]"},
		{estimate, "pair.length = 2", "pair.3 = 1"},
		{estimate, "method = prior", "method = exact"},
		{estimate, "method in exact prior", "method in exact nuts"},
		{estimate, "se < 0.2", "se > 0.2"},
		{estimate, "value ~ 1.4 se 0.1", "value ~ 1.5 se 0.1"},
		{estimate, "value ~ 1 se 0.2", "value ~ 1 se 0.05"},
		{estimate, "warns improper low_ess", "warns improper"},
		{estimate, "quiet or value = 1", "quiet or error"},
		{estimate, "value > 0", "value >= 0"},
		{fit, "mu ~ 2.04 sd 1", "mu ~ 2.05 sd 1"},
		{fit, "mu ~ 2 sd 1.2", "mu ~ 2 sd 1.3"},
		{fit, "slow.mean = 2", "slow ~ 2 sd 1"},
		{failure, `error "the SD" "-1"`, `error "mean"`},
		{failure, "error", "quiet"},
	} {
		if err := checkAlternatives(c.right, json.RawMessage(c.output), 1); err != nil {
			t.Errorf("%s: %v", c.right, err)
		}
		if checkAlternatives(c.wrong, json.RawMessage(c.output), 1) == nil {
			t.Errorf("%s holds for %s", c.wrong, c.output)
		}
	}
}

func TestFaultyScriptsFail(t *testing.T) {
	for text, want := range map[string]string{
		"1 #: value = 1\n2":              "2 results for 1 notes",
		"x = 1 #: value = 1":             "0 results for 1 notes",
		"1 #: value = 1\n#+ value = 2":   "want = 2",
		"nowhere\n1 #: error":            "placed on line 1",
		"# args: --fast\n1 #: value = 1": "-fast",
	} {
		failures := split("faulty.mcl", text)[0].failures(t.Context(), t.TempDir())
		if len(failures) != 1 || !strings.Contains(failures[0], want) {
			t.Errorf("%q fails with %q; want %q", text, failures, want)
		}
	}
}
