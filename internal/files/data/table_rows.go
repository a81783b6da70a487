package data

import (
	"fmt"
	"slices"
)

// eachRow visits the rows of data, with a cell for each name, and counts them.
func (t *table) eachRow(visit func(line int, cells []cell)) error {
	t.rows.seek(t.headerLine)
	if !t.unnamed {
		if _, err := t.rows.next(); err != nil {
			return err
		}
	}
	t.count, t.firstEmpty = 0, 0
	var empty []int // the lines, since the last row of data, that may be rows of missing values
	blanks := make([]cell, len(t.names))
	for afterBlank := false; ; {
		cells, err := t.rows.next()
		if cells == nil {
			return err
		}
		line := t.rows.line()
		if slices.Contains(t.Omit, line) || t.continuesRow(cells) {
			continue
		}
		if !slices.ContainsFunc(cells, isFilled) && !t.isMissingRow(cells) {
			if afterBlank = true; len(cells) >= len(t.names) && !t.dropsEmptyRows() {
				empty = append(empty, line)
			}
			continue
		}
		if err := t.checkRow(line, cells); err != nil {
			return err
		}
		for _, at := range empty {
			if t.firstEmpty == 0 {
				t.firstEmpty, t.beginsEmpty = at, t.count == 0
			}
			visit(at, blanks)
			t.count++
		}
		cells = cells[:len(t.names)]
		visit(line, cells)
		t.last = row{line, append(t.last.cells[:0], cells...), afterBlank}
		t.count, afterBlank, empty = t.count+1, false, empty[:0]
	}
}

// continuesRow reports whether the cells only make the header, or the row above, taller.
func (t *table) continuesRow(cells []cell) bool {
	if !t.isSheet() || !slices.ContainsFunc(cells, isFilled) {
		return false
	}
	merged := 0
	for _, c := range cells {
		if c.merged {
			merged++
		} else if isFilled(c) {
			return false
		}
	}
	return t.count == 0 || merged >= max(t.named, 2)
}

// isMissingRow reports whether an empty row counts wherever it stands: its cells are quoted, or it is
// in a single column and the user has said so.
func (t *table) isMissingRow(cells []cell) bool {
	return len(cells) >= len(t.names) && cells[0].quoted || len(t.names) == 1 && t.countsEmptyRows()
}

func (t *table) countsEmptyRows() bool { return slices.Contains(t.Missing, "") }

// gaps is missingGaps for text, where a row of bare separators is written out.
func (t *table) gaps() gapMeaning {
	if s, ok := t.rows.(*sheet); ok {
		return s.gaps
	}
	return missingGaps
}

// dropsEmptyRows reports whether empty rows are for layout: the user has said so, the sheet is a person's,
// or such a row stands above the header too.
func (t *table) dropsEmptyRows() bool {
	forLayout := t.gaps() == layoutGaps || t.laidOut && (t.isSheet() || t.count == 0)
	return !t.countsEmptyRows() && (t.omitsNothing() || forLayout && len(t.names) > 1)
}

// checkEmptyRows refuses to count empty rows as missing values if they may as well be for layout.
func (t *table) checkEmptyRows() error {
	const remedy = `give read missing=["", "NA"] to count such rows as missing values, or omit=[] to drop them`
	switch {
	case t.firstEmpty == 0 || t.countsEmptyRows():
		return nil
	case len(t.names) == 1:
		return fmt.Errorf(`%s %d, column %q: in a single column, an empty row may or may not be a missing value; `+
			`write NA, or give read missing="" to count such rows or omit=[] to drop them`, t.unit, t.firstEmpty, t.names[0])
	case t.gaps() == unknownGaps || t.laidOut || t.beginsEmpty || t.names[0] == "" || t.spellsMissing():
		return fmt.Errorf("%s %d: this empty row may be missing values, or only a gap in the table; %s", t.unit, t.firstEmpty, remedy)
	}
	return nil
}

// spellsMissing reports whether the file has a word for a missing value, which it would have used for a whole row too.
func (t *table) spellsMissing() (found bool) {
	_ = t.eachRow(func(_ int, cells []cell) { // an earlier pass has reported any error
		found = found || slices.ContainsFunc(cells, func(c cell) bool { return isFilled(c) && !c.quoted && isMissingText(c.text) })
	})
	return found
}

func (t *table) checkRow(line int, cells []cell) error {
	names := len(t.names)
	switch {
	case len(cells) < names:
		return fmt.Errorf("%s %d: the row ends before column %q, with %d of the header's %d cells; "+
			"write NA for a missing value, or give read omit=%[2]d to leave the row out", t.unit, line, t.names[len(cells)], len(cells), names)
	case len(cells) > names && (len(cells) != t.width || slices.ContainsFunc(cells[names:], isFilled)):
		return fmt.Errorf("%s %d: the row has %d cells, but the header on %[1]s %[4]d has %d; name every column and "+
			"quote a cell that holds the separator, or give read separator= or header=", t.unit, line, len(cells), t.headerLine, names)
	case t.named == names:
		return nil
	}
	for j, name := range t.names {
		if name == "" && (j > t.firstUsed || t.unnamed) && isFilled(cells[j]) {
			return fmt.Errorf("%s %d, column %d: this column holds data but has no name in the header on %[1]s %[4]d; "+
				"name it, or give read header=", t.unit, line, j+1, t.headerLine)
		}
	}
	return nil
}
