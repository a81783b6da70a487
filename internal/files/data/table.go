package data

import (
	"cmp"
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
	firstUsed  int // the last column that may hold row names
	named      int
	unnamed    bool // there is no header, and headerLine is the first row of data
	laidOut    bool // an empty row stands above the header
	quotesText bool

	// These are found by eachRow.
	count       int
	last        row
	firstEmpty  int  // the line of the first empty row that is counted, or 0
	beginsEmpty bool // that row is the first
}

func (t *table) isSheet() bool {
	_, ok := t.rows.(*sheet)
	return ok
}

func (t *table) read() ([]Column, error) {
	if err := t.readHeader(); err != nil {
		return nil, err
	}
	numbers, err := t.readNumbers()
	if err != nil {
		return nil, err
	}
	if err := cmp.Or(t.checkLastRow(numbers), t.checkEmptyRows()); err != nil {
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
			if n.clash != nil {
				column.Merged = fmt.Sprintf("%s %s; give read text=%q to keep them apart, or write them alike", t.describe(j, n.clash.spot), n.clash.why(), name)
			}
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
	if t.unnamed = t.Header == NoHeader || t.Header == 0 && s[0].isNumPyRow(); t.unnamed {
		return t.setNames(s.numberedNames(t.isSheet()))
	}
	if t.Header == 0 && areValues(header) && !s[0].isPandasHeader() {
		return fmt.Errorf("%s %d: the first row must name the columns; give read header=0 to call them V1, V2 and so on, "+
			"or header=%[2]d if these numbers are names", t.unit, t.headerLine)
	}
	t.quotesText, t.laidOut = s.quotesText(), t.hasEmptyRowAbove()
	if s.hasRowNames(t.Separator) {
		header = append([]cell{{}}, header...)
	}
	if len(s) > 1 {
		t.width = len(s[1].cells)
	}
	t.firstUsed = max(slices.IndexFunc(header, isFilled)-1, 0)
	return t.setNames(header)
}

// numberedNames gives V1, V2 and so on, from the first column in use to the last.
func (s sample) numberedNames(isSheet bool) []cell {
	from, to := len(s[0].cells), 0
	for _, r := range s {
		for j, c := range r.cells[:min(len(r.cells), len(s[0].cells))] {
			if isFilled(c) {
				from, to = min(from, j), max(to, j+1)
			}
		}
	}
	if !isSheet {
		from, to = 0, len(s[0].cells)
	}
	names := make([]cell, to)
	for j := from; j < to; j++ {
		names[j].text = fmt.Append(nil, "V", j-from+1)
	}
	return names
}

func (t *table) hasEmptyRowAbove() bool {
	t.rows.seek(1)
	for {
		cells, _ := t.rows.next() // what stands above a header need not be well formed
		if cells == nil || t.rows.line() >= t.headerLine {
			return false
		}
		if len(cells) > 1 && !slices.ContainsFunc(cells, isFilled) {
			return true
		}
	}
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

// spot is a cell that a message may quote. Its line is 0 if there is none.
type spot struct {
	line int
	text []byte
}

func (t *table) describe(column int, s spot) string {
	return fmt.Sprintf("%s %d, column %q: %s", t.unit, s.line, t.names[column], excerpt(s.text))
}
