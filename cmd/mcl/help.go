package main

import (
	"fmt"
	"strings"

	"github.com/mcl-lang/mcl/internal/base/diag"
	"github.com/mcl-lang/mcl/internal/output/render"
	"github.com/mcl-lang/mcl/stdlib"
)

const helpWidth = 96

func helpCommand() command {
	return command{name: "help", operands: "[NAME]", summary: "describe a command, query, function or distribution", run: (*app).help}
}

func (a *app) help(names []string) error {
	if len(names) == 0 {
		return a.write([]byte(a.overview() + "\n" + libraryIndex()))
	}
	var pages []string
	for _, name := range names {
		found := a.pagesAbout(strings.TrimSuffix(name, "()"))
		if len(found) == 0 {
			return unknownTopic(name)
		}
		pages = append(pages, found...)
	}
	return a.write([]byte(strings.Join(pages, "\n")))
}

func (a *app) pagesAbout(name string) []string {
	var pages []string
	if c, ok := commandNamed(name); ok {
		pages = append(pages, fmt.Sprintf("%s\n  %s\n%s", c.usage(), c.summary, a.flagList(c)))
	}
	for _, s := range library() {
		for _, t := range s.topics {
			if t.name == name {
				pages = append(pages, t.signature+"\n"+indented(t.doc)+"  Example: "+t.example+"\n")
			}
		}
	}
	return pages
}

func unknownTopic(name string) error {
	hint := "`mcl help` lists every name"
	if translation := stdlib.Translation(name); translation != "" {
		hint = translation
	}
	return &diag.Error{Message: fmt.Sprintf("there is no help on %q", name), Hint: hint}
}

func (c command) usage() string { return strings.TrimSpace("mcl " + c.name + " " + c.operands) }

func (a *app) overview() string {
	var b strings.Builder
	b.WriteString("mcl runs probabilistic models.\n\nUsage:\n")
	for _, c := range commands() {
		fmt.Fprintf(&b, "  %-20s %s\n", c.usage(), c.summary)
	}
	b.WriteString(a.flagList(runCommand()))
	b.WriteString("\nExit status:\n" + indented("0 on success; 1 for an error in a script or its data; 2 for a wrong command line; "+
		"3 for a warning under --strict; 130 after Ctrl-C."))
	return b.String()
}

func (a *app) flagList(c command) string {
	if len(c.flags) == 0 {
		return ""
	}
	var b strings.Builder
	fmt.Fprintf(&b, "\nFlags of %s, before or after a file:\n", c.name)
	for _, f := range a.flagsOf(c) {
		fmt.Fprintf(&b, "  %-18s %s\n", "--"+f.name+" "+f.placeholder, f.summary)
	}
	return b.String()
}

func libraryIndex() string {
	var b strings.Builder
	for _, s := range library() {
		b.WriteString(s.title + ":\n" + indented(strings.Join(s.names(), " ")) + "\n")
	}
	return b.String() + "`help NAME` describes any of these.\n"
}

func indented(text string) string {
	return "  " + strings.Join(render.Wrap(text, helpWidth), "\n  ") + "\n"
}
