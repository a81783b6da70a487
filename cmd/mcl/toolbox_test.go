package main

import (
	"os"
	"strings"
	"testing"
)

func TestEveryScriptInTheToolboxManualRuns(t *testing.T) {
	text, err := os.ReadFile("../../docs/toolbox.md")
	if err != nil {
		t.Fatal(err)
	}
	for _, block := range strings.Split(string(text), "```mcl\n")[1:] {
		script, _, _ := strings.Cut(block, "```")
		if got := invoke(t, script, "--strict"); got.status != exitOK || got.stdout == "" {
			t.Errorf("%s\ngot %+v", script, got)
		}
	}
}
