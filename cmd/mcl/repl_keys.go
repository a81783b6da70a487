package main

import (
	"regexp"
	"slices"
	"strings"

	"github.com/chzyer/readline"

	"github.com/mcl-lang/mcl/internal/output/render"
)

// deleteKey stands for Delete, which the line editor would take for Ctrl-D. Unicode sets it aside for such private uses.
const deleteKey = '\ufdd0'

// withPlainKeys rewrites the keys that the line editor does not know, or would take for the end of the input:
// Home and End as tmux, screen, rxvt and the Linux console send them, Delete, and Ctrl-Space.
func withPlainKeys(keys string) string {
	return regexp.MustCompile(`\x1b\[[13478](;\d+)?[~^$@]|\x00`).ReplaceAllStringFunc(keys, func(key string) string {
		if key == "\x00" {
			return ""
		}
		switch key[len("\x1b[")] {
		case '1', '7':
			return string(rune(readline.CharLineStart))
		case '4', '8':
			return string(rune(readline.CharLineEnd))
		}
		return string(deleteKey)
	})
}

// endsWithinKey reports whether text stops in the middle of an escape sequence.
func endsWithinKey(text string) bool {
	at := strings.LastIndexByte(text, '\x1b')
	return at >= 0 && strings.Trim(strings.TrimPrefix(text[at+1:], "["), "0123456789;") == ""
}

// keyHandler does what the line editor cannot: it deletes forwards, and keeps from the editor's menu of
// completions whatever would make that panic. The editor calls it from one goroutine.
type keyHandler struct {
	editor    *readline.Instance
	completer readline.AutoCompleter
	deleting  bool
	menuWidth int // of the widest entry
}

// filter sees each key before the editor does.
func (h *keyHandler) filter(key rune) (rune, bool) {
	if key == 0 {
		return key, true // the input has ended
	}
	e := h.editor.Operation
	if e.IsInCompleteMode() && (key == readline.CharKill || key == deleteKey || !h.menuFits()) { // the window may have shrunk
		e.ExitCompleteMode(false)
	}
	switch h.deleting = key == deleteKey && !e.IsSearchMode(); {
	case h.deleting:
		return readline.CharBell, true // which does nothing
	case key == deleteKey:
		return readline.CharForward, true // which ends the search
	}
	return key, true
}

// OnChange sees the line after each key.
func (h *keyHandler) OnChange(line []rune, cursor int, key rune) (changed []rune, at int, ok bool) {
	if key != readline.CharBell || !h.deleting || cursor >= len(line) {
		return nil, 0, false
	}
	return slices.Delete(line, cursor, cursor+1), cursor, true
}

func (h *keyHandler) menuFits() bool { return h.menuWidth+2 <= readline.GetScreenWidth() }

// Do passes on the completions if the menu can lay them out: it needs room for one column, and takes each character
// of the unfinished word for one cell. Otherwise it gives what they start with, or lists them a line each.
func (h *keyHandler) Do(line []rune, cursor int) (endings [][]rune, length int) {
	endings, length = h.completer.Do(line, cursor)
	word, cells := line[cursor-length:cursor], readline.Runes{}.WidthAll
	h.menuWidth = 0
	for _, ending := range endings {
		h.menuWidth = max(h.menuWidth, length+cells(ending))
	}
	if len(endings) == 0 || h.menuFits() && cells(word) <= length {
		return endings, length
	}
	if h.editor.Operation.IsInCompleteMode() {
		return nil, 0
	}
	common := endings[0]
	var list strings.Builder
	for _, ending := range endings {
		for !(readline.Runes{}).HasPrefix(ending, common) {
			common = common[:len(common)-1]
		}
		list.WriteString(render.Printable(string(word)+string(ending)) + "\n")
	}
	if len(common) > 0 || len(endings) == 1 {
		return [][]rune{common}, length
	}
	_, _ = h.editor.Write([]byte(list.String())) // the list is only a help
	return nil, 0
}
