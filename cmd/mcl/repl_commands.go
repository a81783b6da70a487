package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/mcl-lang/mcl"
	"github.com/mcl-lang/mcl/internal/base/diag"
	"github.com/mcl-lang/mcl/internal/files/safefile"
)

const savedMark = "# Saved from the mcl REPL."

// colonCommand is a command of the REPL.
type colonCommand struct {
	name, operand, summary string
	run                    func(c *conversation, operand string) error
}

func colonCommands() []colonCommand {
	return []colonCommand{
		{"help", "[NAME]", "show this, or describe a query, function or distribution", (*conversation).explain},
		{"load", "FILE", "run a script here, and keep its definitions", (*conversation).load},
		{"model", "", "show the definitions as they stand", (*conversation).model},
		{"save", "FILE", "write a script that gives the standing results again", (*conversation).save},
		{"reset", "", "forget every definition and result", (*conversation).reset},
		{"quit", "", "leave, as Ctrl-D does", func(*conversation, string) error { return errQuit }},
	}
}

// asCommand reads a line that starts with a colon. help, quit and exit need none.
func asCommand(text string) (name, operand string, is bool) {
	text = strings.TrimSpace(text)
	word, operand, _ := strings.Cut(strings.ReplaceAll(text, "\t", " "), " ")
	name, is = strings.CutPrefix(word, ":")
	if operand = strings.TrimSpace(operand); name == "exit" || is && name == "q" {
		name = "quit"
	}
	is = is || name == "quit" && operand == "" || name == "help" && !strings.ContainsAny(operand, "=~ ")
	return name, operand, is && !strings.Contains(text, "\n")
}

func (c *conversation) command(name, operand string) error {
	all := colonCommands()
	at := slices.IndexFunc(all, func(command colonCommand) bool { return command.name == name })
	switch {
	case at < 0:
		return &diag.Error{Message: "there is no command :" + name, Hint: ":help lists the commands"}
	case all[at].operand == "" && operand != "":
		return fmt.Errorf(":%s takes nothing after it", name)
	case all[at].operand == "FILE":
		if operand = withHome(strings.Trim(operand, `"'`)); operand == "" {
			return fmt.Errorf(":%s needs a file, as in :%[1]s model.mcl", name)
		}
	}
	return all[at].run(c, operand)
}

// withHome does for ~/ what a shell would.
func withHome(path string) string {
	if rest, found := strings.CutPrefix(path, "~/"); found {
		if home, err := os.UserHomeDir(); err == nil {
			return home + "/" + rest
		}
	}
	return path
}

func (c *conversation) say(format string, args ...any) error {
	return c.write(fmt.Appendf(nil, format+"\n", args...))
}

func (c *conversation) explain(name string) error {
	if name != "" {
		return c.help(strings.Fields(name))
	}
	var b strings.Builder
	for _, command := range colonCommands() {
		fmt.Fprintf(&b, "  %-14s %s\n", ":"+command.name+" "+command.operand, command.summary)
	}
	return c.say("%s\nCommands:\n%s\nTab completes. Ctrl-C stops the work or drops the entry, and Ctrl-R searches the history.", libraryIndex(), &b)
}

func (c *conversation) load(path string) error {
	if path == standardInput {
		return errors.New(":load needs a file; to load text, paste it")
	}
	return c.work(func(ctx context.Context) error {
		script, err := c.readScript(ctx, path)
		if err != nil {
			return err
		}
		out := &printer{app: c.app, ctx: ctx}
		if err := c.session.Enter(ctx, script, out.print); err != nil || out.started {
			return err
		}
		return c.say("Loaded %s.", path)
	})
}

func (c *conversation) model(string) error {
	if text := c.session.Definitions(); text != "" {
		return c.write([]byte(text))
	}
	return c.say("Nothing is defined yet.")
}

func (c *conversation) reset(string) error {
	c.begin()
	return c.say("Forgot every definition and result.")
}

// save replaces only a file that it wrote itself, so that a slip of the Tab key costs no data.
func (c *conversation) save(path string) error {
	if info, err := os.Stat(path); err == nil && info.Mode().IsRegular() && info.Size() > 0 {
		if old, _ := os.ReadFile(path); !strings.HasPrefix(string(old), savedMark) {
			return &diag.Error{Message: path + " exists, and :save did not write it", Hint: "choose another name, or delete the file first"}
		}
	}
	script := mcl.Script{Name: path, Dir: filepath.Dir(path)}
	body := c.session.Transcript(script.Dir)
	script.Text = fmt.Sprintf("%s Run it with: %s\n\n%s", savedMark, c.commandFor(filepath.Base(path)), body)
	err := safefile.Write(path, func(w io.Writer) error {
		_, err := io.WriteString(w, script.Text)
		return err
	})
	if err != nil {
		return err
	}
	note := ""
	if strings.Contains(body, "# (") {
		note = "\nResults that a later definition dropped, and unfinished definitions, are in it as comments."
	}
	if strings.Contains(body, "# (rests on a fit") {
		note += "\nSo is all that rests on a fit of an earlier model. To keep such a fit, write f.save(\"f.fit\")."
	}
	if err := c.say("Saved. Run it with: %s%s", c.commandFor(path), note); err != nil {
		return err
	}
	// A later definition may have broken an earlier one, which only a file would notice.
	options := c.options
	options.Data, options.Set, options.WriteFile = nil, nil, nil
	return c.work(func(ctx context.Context) error { return mcl.NewSession(options).Check(ctx, script) })
}

// commandFor is the command line that runs a script with the settings that its numbers depend on.
func (c *conversation) commandFor(path string) string {
	if strings.ContainsAny(path, " \"$&()*;<>?|") {
		path = "'" + path + "'"
	}
	line, o := "mcl run "+path, c.options
	if o.Seed != 1 {
		line += fmt.Sprint(" --seed ", o.Seed)
	}
	if o.Method != "" {
		line += " --method " + o.Method
	}
	if o.Draws != 0 {
		line += fmt.Sprint(" --draws ", o.Draws)
	}
	if o.Chains != 0 {
		line += fmt.Sprint(" --chains ", o.Chains)
	}
	return line
}
