package main

import (
	"fmt"
	"slices"
	"strings"

	"github.com/mcl-lang/mcl"
	"github.com/mcl-lang/mcl/internal/base/each"
)

func shells() []string { return []string{"bash", "zsh", "fish"} }

func completionCommand() command {
	return command{name: "completion", operands: "SHELL", summary: "print the completion script for bash, zsh or fish", run: (*app).completion}
}

func (a *app) completion(operands []string) error {
	scripts := map[string]func() string{"bash": a.bashCompletion, "zsh": a.zshCompletion, "fish": a.fishCompletion}
	if len(operands) != 1 || scripts[operands[0]] == nil {
		return usagef("mcl completion takes one of %s", strings.Join(shells(), ", "))
	}
	return a.write([]byte(scripts[operands[0]]()))
}

func commandNames() []string {
	return each.Map(commands(), func(c command) string { return c.name })
}

// choices are the words that a flag takes, if they can be listed.
func (f flag) choices() string {
	return strings.Join(map[string][]string{"method": mcl.Methods(), "format": outputFormats(), "limit": limitSettings(), "dump": passNames()}[f.name], " ")
}

// choices are the words that a command takes, if they can be listed.
func (c command) choices() string {
	var words []string
	switch c.name {
	case "completion":
		words = shells()
	case "help":
		words = commandNames()
		for _, s := range library() {
			words = append(words, s.names()...)
		}
	}
	return strings.Join(words, " ")
}

func (f flag) takesFile() bool     { return f.placeholder == "FILE" }
func (c command) takesFiles() bool { return strings.Contains(c.operands, "FILE") }

func (a *app) flagsOf(c command) []flag {
	return slices.DeleteFunc(a.flags(), func(f flag) bool { return !slices.Contains(c.flags, f.name) })
}

// shellCases writes the arms of two case statements, for bash and zsh: what follows a flag, and what a command takes.
// Each sets flags, choices and files.
func (a *app) shellCases() (afterFlag, inCommand string) {
	for _, f := range a.flags() {
		if f.placeholder != "" {
			afterFlag += fmt.Sprintf("    --%s) flags='' choices='%s' files=%t ;;\n", f.name, f.choices(), f.takesFile())
		}
	}
	arm := func(pattern string, c command, choices string) {
		flags := "--help"
		for _, f := range a.flagsOf(c) {
			flags += " --" + f.name
		}
		inCommand += fmt.Sprintf("    %s) flags='%s' choices='%s' files=%t ;;\n", pattern, flags, choices, c.takesFiles())
	}
	for _, c := range commands() {
		arm(c.name, c, c.choices())
	}
	arm("*", runCommand(), strings.Join(commandNames(), " "))
	return afterFlag, inCommand
}

func (a *app) bashCompletion() string {
	afterFlag, inCommand := a.shellCases()
	return fmt.Sprintf(`# Completion of mcl for bash. In ~/.bashrc: source <(mcl completion bash)
_mcl() {
  local current=${COMP_WORDS[COMP_CWORD]} previous=${COMP_WORDS[COMP_CWORD-1]} chosen word flags choices files
  if [[ $current == = ]]; then current=; elif [[ $previous == = ]]; then previous=${COMP_WORDS[COMP_CWORD-2]}; fi
  for word in "${COMP_WORDS[@]:1:COMP_CWORD-1}"; do
    case $word in %s) chosen=$word; break ;; esac
  done
  case $chosen in
%s  esac
  case $previous in
%s  esac
  if [[ $current == -* ]]; then choices=$flags files=false; fi
  COMPREPLY=($(compgen -W "$choices" -- "$current"))
  if $files; then
    while IFS= read -r word; do COMPREPLY+=("$word"); done < <(compgen -f -- "$current")
  fi
}
complete -o filenames -F _mcl mcl
`, strings.Join(commandNames(), "|"), inCommand, afterFlag)
}

func (a *app) zshCompletion() string {
	afterFlag, inCommand := a.shellCases()
	return fmt.Sprintf(`#compdef mcl
# Completion of mcl for zsh. In ~/.zshrc, after compinit: source <(mcl completion zsh)
_mcl() {
  local chosen word flags choices files
  for word in ${words[2,CURRENT-1]}; do
    case $word in %s) chosen=$word; break ;; esac
  done
  case $chosen in
%s  esac
  case ${words[CURRENT-1]} in
%s  esac
  if [[ $PREFIX == -* ]]; then choices=$flags files=false; fi
  compadd -- ${=choices}
  if $files; then _files; fi
}
if [[ $funcstack[1] == _mcl ]]; then _mcl "$@"; else compdef _mcl mcl; fi
`, strings.Join(commandNames(), "|"), inCommand, afterFlag)
}

func (a *app) fishCompletion() string {
	var b strings.Builder
	quoted := strings.NewReplacer(`\`, `\\`, `'`, `\'`).Replace
	b.WriteString("# Completion of mcl for fish: mcl completion fish > ~/.config/fish/completions/mcl.fish\n")
	noCommand := "not __fish_seen_subcommand_from " + strings.Join(commandNames(), " ")
	for _, c := range commands() {
		fmt.Fprintf(&b, "complete -c mcl -n '%s' -a %s -d '%s'\n", noCommand, c.name, quoted(c.summary))
		within := "__fish_seen_subcommand_from " + c.name
		if !c.takesFiles() {
			fmt.Fprintf(&b, "complete -c mcl -n '%s' -f -a '%s'\n", within, c.choices())
		}
		if c.name == runCommand().name {
			within += "; or " + noCommand
		}
		for _, f := range a.flagsOf(c) {
			value := ""
			if f.takesFile() {
				value = " -r"
			} else if f.placeholder != "" {
				value = " -x -a '" + f.choices() + "'"
			}
			fmt.Fprintf(&b, "complete -c mcl -n '%s' -l %s%s -d '%s'\n", within, f.name, value, quoted(f.summary))
		}
	}
	return b.String()
}
