package main

import (
	"slices"
	"strings"

	"github.com/mcl-lang/mcl/internal/base/each"
	"github.com/mcl-lang/mcl/lang/eval"
	"github.com/mcl-lang/mcl/stdlib"
)

// topic is one entry of help and of the library's manual.
type topic struct{ name, signature, doc, example string }

type section struct {
	title  string
	topics []topic
}

func (s section) names() []string { return each.Map(s.topics, func(t topic) string { return t.name }) }

func library() []section {
	var distributions, functions []topic
	for _, d := range stdlib.Distributions() {
		distributions = append(distributions, topic{d.Name, signature(d.Name, d.Params, false), d.Doc + alternatives(d), d.Example})
	}
	for _, f := range stdlib.Functions() {
		functions = append(functions, topic{f.Name, signature(f.Name, f.Params, f.Variadic), f.Doc, f.Example})
	}
	sections := []section{{"Queries", nil}, {"Distributions", distributions}, {"Functions", functions}}
	for _, t := range eval.Topics() {
		at := slices.IndexFunc(sections, func(s section) bool { return s.title == t.Heading })
		if at < 0 {
			at, sections = len(sections), append(sections, section{title: t.Heading})
		}
		sections[at].topics = append(sections[at].topics, topic{t.Name, t.Signature, t.Doc, t.Example})
	}
	for _, s := range sections {
		slices.SortStableFunc(s.topics, func(a, b topic) int { return strings.Compare(a.name, b.name) })
	}
	return sections
}

// signature marks a parameter that goes only by name with "=", and one that may be left out with "?".
func signature(name string, params []stdlib.Param, variadic bool) string {
	var parts []string
	for _, p := range params {
		switch {
		case p.Default != "":
			parts = append(parts, p.Name+" = "+p.Default)
		case p.NameOnly:
			parts = append(parts, p.Name+"=")
		case p.Optional:
			parts = append(parts, p.Name+"?")
		default:
			parts = append(parts, p.Name)
		}
	}
	if variadic {
		parts = append(parts, "…")
	}
	return name + "(" + strings.Join(parts, ", ") + ")"
}

// alternatives names those that the description leaves out.
func alternatives(d *stdlib.Distribution) string {
	var text string
	for position, p := range d.Params {
		var names []string
		for _, alternative := range d.Alternatives {
			if alternative.Replaces == position && !strings.Contains(d.Doc, alternative.Name+"=") {
				names = append(names, alternative.Name+"=")
			}
		}
		if len(names) > 0 {
			text += " In place of " + p.Name + ", it takes " + strings.Join(names, " or ") + "."
		}
	}
	return text
}
