package main

import (
	"strings"
	"testing"
)

func TestReadingFiles(t *testing.T) {
	inDirectory(t, map[string]string{"survey.csv": "id;mass\n;kg\n007;1,5\n7;3\n8;-99\n"})
	const snippet = `d = read("survey.csv", decimal = ",", missing = [-99], omit = [2], text = "id"); mean(d.mass[1:2]); `
	const units = `survey.csv: line 2, column \"mass\": \"kg\" is not a number`
	for script, want := range map[string]string{
		snippet:                              "2.25",
		snippet + "d.id; d.mass":             `["007","7","8"]`,
		snippet + "is_na(d.mass)":            "[0,0,1]",
		`data "survey.csv"; mean(mass[2:3])`: units,
		`data "survey.csv"; mass > 1`:        units,
		`data "survey.csv"; mass ~ normal(m, 1); m ~ normal(0, 1)`: units,
		`read("survey.csv", omit = []).id`:                         "[null,7,7,8]",
		`levels(read("survey.csv", omit = 2).id)`:                  `\"007\" reads as the same number as \"7\"; give read text=\"id\"`,
		`read("survey.csv", header = 0, omit = [1, 2]).V2`:         "[1.5,3,-99]",
		`read("survey.csv", omit = 0.5)`:                           "must be line numbers",
		`read("survey.csv", separator = ";;")`:                     "must be one character",
		`read("survey.csv", sheet = 1)`:                            "sheet= does not apply to a text table",
	} {
		if got := invoke(t, script, "--json"); !strings.Contains(got.stdout, want) {
			t.Errorf("%s\ngot %+v, want %s", script, got, want)
		}
	}
}
