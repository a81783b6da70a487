package data

import (
	"errors"
	"fmt"
	"slices"
)

// rowSource is a table in any format, as rows of cells.
type rowSource interface {
	// seek goes to the first row that begins on that line or later.
	seek(line int)
	// next gives the cells of the next row, which last until the next call, or nil at the end.
	next() ([]cell, error)
	// line is where the latest row began.
	line() int
	// maxRows is at least the number of rows that have that many columns.
	maxRows(columns int) int
}

// table reads columns from rows. A first pass takes every column for numbers. Later ones, if needed,
// try decimal commas and collect text, so that the cells are never all held at once.
type table struct {
	Options
	rows rowSource
	unit string // what a message calls a line

	names      []string // empty for a column that has none
	headerLine int
	width      int // of a row, with any empty cells that follow the last name
	firstUsed  int // the column that may hold row names
	named      int
	count      int
	last       row
}

func (t *table) read() ([]Column, error) {
	if err := t.readHeader(); err != nil {
		return nil, err
	}
	numbers, err := t.readNumbers()
	if err != nil {
		return nil, err
	}
	if err := t.checkLastRow(numbers); err != nil {
		return nil, err
	}
	texts, err := t.readTexts(numbers)
	if err != nil {
		return nil, err
	}
	columns := make([]Column, 0, t.named)
	for j, name := range t.names {
		if name == "" {
			continue
		}
		column := Column{Name: name, Shape: []int{t.count}}
		switch n := numbers[j]; {
		case texts[j] != nil:
			column.Text, column.Missing, column.WhyText = texts[j].text, texts[j].missing, t.whyText(j, n, texts[j].text)
		case n.tooLarge.line > 0:
			return nil, fmt.Errorf("%s is too large for a number", t.describe(j, n.tooLarge))
		default:
			column.Numbers, column.Logical = n.values, n.truths[0] || n.truths[1]
		}
		columns = append(columns, column)
	}
	return columns, nil
}

func (t *table) readHeader() error {
	s, err := takeSample(t.rows, t.Options)
	switch {
	case err != nil:
		return err
	case t.Header > 0 && (len(s) == 0 || s[0].line != t.Header):
		return fmt.Errorf("header=%d, but no names begin on that %s", t.Header, t.unit)
	case len(s) == 0:
		return errors.New("every cell is empty")
	case t.Header == 0:
		s = s[s.findHeader():]
	}
	header := s[0].cells
	t.headerLine, t.width = s[0].line, len(header)
	if t.Header == 0 && !slices.ContainsFunc(header, isName) {
		return fmt.Errorf("%s %d: the first row must name the columns; add a header, or give read header=%[2]d if these numbers are names",
			t.unit, t.headerLine)
	}
	if s.hasRowNames(t.Separator) {
		header = append([]cell{{}}, header...)
	}
	if len(s) > 1 {
		t.width = len(s[1].cells)
	}
	t.firstUsed = max(slices.IndexFunc(header, isFilled)-1, 0)
	return t.setNames(header)
}

func (t *table) setNames(header []cell) error {
	seen := map[string]int{}
	for j, c := range header {
		name := composed(string(c.text))
		if t.names = append(t.names, name); name == "" {
			continue
		}
		if earlier, ok := seen[name]; ok {
			return fmt.Errorf("%s %d: columns %d and %d are both named %q; rename one", t.unit, t.headerLine, earlier+1, j+1, name)
		}
		seen[name] = j
	}
	t.named = len(seen)
	for t.names[len(t.names)-1] == "" && len(t.names) > 1 {
		t.names = t.names[:len(t.names)-1]
	}
	for _, name := range t.Text {
		if _, ok := seen[name]; !ok {
			return fmt.Errorf("text= names %q, but there is no such column", name)
		}
	}
	return nil
}

// eachRow visits the rows below the header, with a cell for each name, and counts them.
func (t *table) eachRow(visit func(line int, cells []cell)) error {
	t.rows.seek(t.headerLine)
	if _, err := t.rows.next(); err != nil {
		return err
	}
	t.count = 0
	for blank := 0; ; {
		cells, err := t.rows.next()
		if cells == nil {
			return err
		}
		line := t.rows.line()
		if slices.Contains(t.Omit, line) {
			continue
		}
		if !slices.ContainsFunc(cells, isFilled) && !t.isMissingCell(cells) {
			if blank == 0 {
				blank = line
			}
			continue
		}
		if blank > 0 && len(t.names) == 1 && !t.omitsNothing() {
			return fmt.Errorf(`%s %d, column %q: in a single column, an empty row may or may not be a missing value; `+
				`write NA, or give read missing="" to count such rows or omit=[] to drop them`, t.unit, blank, t.names[0])
		}
		if err := t.checkRow(line, cells); err != nil {
			return err
		}
		cells = cells[:len(t.names)]
		visit(line, cells)
		t.last = row{line, append(t.last.cells[:0], cells...), blank > 0}
		t.count, blank = t.count+1, 0
	}
}

// isMissingCell reports whether an empty row is the missing value of a table of one column.
func (t *table) isMissingCell(cells []cell) bool {
	return len(t.names) == 1 && (cells[0].quoted || slices.Contains(t.Missing, ""))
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
		if name == "" && j != t.firstUsed && isFilled(cells[j]) {
			return fmt.Errorf("%s %d, column %d: this column holds data but has no name in the header on %[1]s %[4]d; "+
				"name it, or give read header=", t.unit, line, j+1, t.headerLine)
		}
	}
	return nil
}

// spot is a cell that a message may quote. Its line is 0 if there is none.
type spot struct {
	line int
	text []byte
}

func (t *table) describe(column int, s spot) string {
	return fmt.Sprintf("%s %d, column %q: %s", t.unit, s.line, t.names[column], excerpt(s.text))
}
