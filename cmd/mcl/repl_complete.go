package main

import (
	"context"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"
	"unicode"
)

// completionTime limits the work of finding the fields of an expression.
const completionTime = time.Second

// Do gives the line editor the ways to go on from the cursor, and the length of the word that they finish.
func (c *conversation) Do(line []rune, cursor int) (endings [][]rune, length int) {
	before := string(line[:cursor])
	if strings.TrimSpace(before) == "" {
		return [][]rune{[]rune("  ")}, 0
	}
	word, candidates := c.candidates(before)
	for _, candidate := range candidates {
		if ending, fits := strings.CutPrefix(candidate, word); fits {
			endings = append(endings, []rune(ending))
		}
	}
	return endings, len([]rune(word))
}

// candidates returns the unfinished word at the end of text, and the words that belong in its place.
func (c *conversation) candidates(text string) (word string, candidates []string) {
	if name, operand, is := asCommand(text); is && !strings.Contains(strings.TrimLeft(text, " "), " ") {
		for _, command := range colonCommands() {
			candidates = append(candidates, ":"+command.name+strings.Repeat(" ", min(len(command.operand), 1)))
		}
		return strings.TrimSpace(text), candidates
	} else if is && name == "help" {
		return operand, topicNames()
	} else if is {
		return pathsLike(strings.TrimLeft(operand, `"'`), "")
	}
	opened, quote := scanLine(text)
	if quote >= 0 && text[quote] == '"' {
		return pathsLike(text[quote+1:], `"`)
	} else if quote >= 0 && text[quote] == '#' {
		return "", nil
	}
	head := strings.TrimRightFunc(text, isNameRune)
	if quote >= 0 {
		head = text[:quote]
	}
	word = text[len(head):]
	if receiver, afterDot := strings.CutSuffix(head, "."); afterDot {
		ctx, stop := context.WithTimeout(context.Background(), completionTime)
		defer stop()
		return word, c.session.Members(ctx, lastOperand(receiver))
	}
	startsArgument := strings.HasSuffix(strings.TrimSpace(head), "(") || strings.HasSuffix(strings.TrimSpace(head), ",")
	if last := len(opened) - 1; startsArgument && last >= 0 && text[opened[last]] == '(' {
		call := text[:opened[last]]
		for _, name := range c.session.Parameters(call[len(strings.TrimRightFunc(call, isNameRune)):]) {
			candidates = append(candidates, name+" = ")
		}
	}
	if word == "" && len(candidates) > 0 {
		return word, candidates
	}
	return word, slices.Concat(candidates, c.session.Names(), strings.Fields("data import model observe factor true false"))
}

func isNameRune(r rune) bool { return r == '_' || unicode.IsLetter(r) || unicode.IsDigit(r) }

// scanLine finds the brackets that are still open, and the start of an unfinished quotation or comment, or -1.
func scanLine(text string) (opened []int, quote int) {
	quote = -1
	for i := 0; i < len(text); i++ {
		switch c := text[i]; {
		case quote >= 0 && c == '\\':
			i++
		case quote >= 0 && c == text[quote] && c != '#':
			quote = -1
		case quote >= 0:
		case c == '"' || c == '`' || c == '#':
			quote = i
		case c == '(' || c == '[':
			opened = append(opened, i)
		case (c == ')' || c == ']') && len(opened) > 0:
			opened = opened[:len(opened)-1]
		}
	}
	return opened, quote
}

// lastOperand returns the name, with its calls, indexes and fields, that text ends in.
func lastOperand(text string) string {
	for rest := text; ; {
		rest = strings.TrimRightFunc(rest, func(r rune) bool { return r == '.' || isNameRune(r) })
		if !strings.HasSuffix(rest, ")") && !strings.HasSuffix(rest, "]") {
			return text[len(rest):]
		}
		opened, _ := scanLine(rest[:len(rest)-1])
		if len(opened) == 0 {
			return ""
		}
		rest = rest[:opened[len(opened)-1]]
	}
}

func topicNames() (names []string) {
	for _, s := range library() {
		names = append(names, s.names()...)
	}
	slices.Sort(names)
	return slices.Compact(names)
}

// pathsLike lists the directory that an unfinished path is in. The closer follows the name of a file.
func pathsLike(path, closer string) (word string, names []string) {
	dir, word := filepath.Split(withHome(path))
	entries, _ := os.ReadDir(filepath.Clean(dir)) // a directory that cannot be read has nothing to offer
	for _, entry := range entries {
		name := entry.Name()
		if !strings.HasPrefix(name, word) || word == "" && name[0] == '.' || strings.ContainsFunc(name, unicode.IsControl) {
			continue
		}
		if info, err := os.Stat(dir + name); err == nil && info.IsDir() {
			names = append(names, name+"/")
		} else {
			names = append(names, name+closer)
		}
	}
	return word, names
}
