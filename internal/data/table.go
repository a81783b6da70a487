package data

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/result"
)

// maxLabels is how many distinct texts of a column are stored once each.
const maxLabels = 1 << 14

// rowSource is a table in any format, as rows of cells.
type rowSource interface {
	// next gives the cells of the next row, which last until the next call, or nil at the end.
	next() ([]cell, error)
	// line is where the latest row began.
	line() int
	// maxRows is at least the number of rows that have that many columns.
	maxRows(columns int) int
	rewind()
}

type cell struct {
	text   []byte
	quoted bool
}

func (c cell) isMissing() bool { return len(c.text) == 0 || string(c.text) == "NA" }

// readTable reads a header and its rows. The first pass takes every column for numbers, and a second
// collects those that proved to be text, so that cells are never all held at once.
func readTable(rows rowSource) ([]Column, error) {
	builders, err := readHeader(rows)
	if err != nil {
		return nil, err
	}
	count, err := eachCell(rows, builders, (*columnBuilder).addNumber)
	if err != nil {
		return nil, err
	}
	if slices.ContainsFunc(builders, func(b columnBuilder) bool { return b.isText }) {
		rows.rewind()
		if _, err := rows.next(); err != nil {
			return nil, err
		}
		addText := func(b *columnBuilder, c cell) error {
			b.addText(c, count)
			return nil
		}
		if _, err := eachCell(rows, builders, addText); err != nil {
			return nil, err
		}
	}
	var columns []Column
	for i := range builders {
		b := &builders[i]
		if b.tooLarge != "" && !b.isText {
			return nil, fmt.Errorf("column %q, %s is too large for a number", b.Name, b.tooLarge)
		}
		if b.Name != "" {
			b.Shape = []int{count}
			columns = append(columns, b.Column)
		}
	}
	return columns, nil
}

func readHeader(rows rowSource) ([]columnBuilder, error) {
	header, err := rows.next()
	if err != nil {
		return nil, err
	}
	if !slices.ContainsFunc(header, isName) {
		return nil, fmt.Errorf("line %d: the first row must name the columns; add a header, or quote names that are numbers", rows.line())
	}
	builders, capacity := make([]columnBuilder, len(header)), rows.maxRows(len(header))
	seen := map[string]int{}
	for i, c := range header {
		b := &builders[i]
		b.Name, b.isRowNames = string(c.text), i == 0 && len(c.text) == 0
		if b.Name == "" {
			continue
		}
		if earlier, ok := seen[b.Name]; ok {
			return nil, fmt.Errorf("line %d: columns %d and %d are both named %q; rename one", rows.line(), earlier+1, i+1, b.Name)
		}
		seen[b.Name] = i
		b.Numbers = make([]float64, 0, capacity)
	}
	return builders, nil
}

func isName(c cell) bool { return len(c.text) > 0 && (c.quoted || !isNumber(c.text)) }

func isNumber(word []byte) bool {
	_, end := scanNumber(word, 0)
	return end > 0 && end == len(word)
}

// eachCell visits the cells of the remaining rows, and counts the rows. A blank line is no row,
// except in a table of one column, where it is a missing cell.
func eachCell(rows rowSource, builders []columnBuilder, visit func(*columnBuilder, cell) error) (int, error) {
	for count := 0; ; {
		cells, err := rows.next()
		if cells == nil {
			return count, err
		}
		if len(cells) != len(builders) {
			if len(cells) == 1 && len(cells[0].text) == 0 {
				continue
			}
			return 0, raggedRow(rows.line(), len(cells), builders)
		}
		for i, c := range cells {
			if err := visit(&builders[i], c); err != nil {
				return 0, fmt.Errorf("line %d, column %d: %w", rows.line(), i+1, err)
			}
		}
		count++
	}
}

func raggedRow(line, cells int, builders []columnBuilder) error {
	if cells < len(builders) {
		return fmt.Errorf("line %d: the row ends before column %q, with %d of the header's %d cells; write NA for a missing value",
			line, builders[cells].Name, cells, len(builders))
	}
	return fmt.Errorf("line %d: the row has %d cells, but the header has %d; name every column, and quote text that holds a comma",
		line, cells, len(builders))
}

// columnBuilder types a column: numbers if all its cells are numbers, or all are true or false; else text.
type columnBuilder struct {
	Column
	isRowNames            bool // R writes row names in an unnamed first column, which is dropped
	hasNumber, hasLogical bool
	isText                bool
	tooLarge              string // the first cell that overflows, with its row
	labels                map[string]string
}

func (b *columnBuilder) addNumber(c cell) error {
	switch {
	case b.isText || b.isRowNames:
	case b.Name == "":
		if len(c.text) > 0 {
			return errors.New("this column holds data but has no name in the header")
		}
	default:
		value, ok := b.number(c)
		if mixed := b.hasNumber && b.hasLogical; ok && !mixed {
			b.Numbers = append(b.Numbers, value)
		} else {
			b.isText, b.Numbers = true, nil
		}
	}
	return nil
}

func (b *columnBuilder) number(c cell) (value float64, ok bool) {
	if c.quoted {
		c.text = bytes.TrimSpace(c.text)
	}
	if c.isMissing() {
		return result.NA(), true
	}
	value, end := scanNumber(c.text, 0)
	if end == len(c.text) {
		if math.IsInf(value, 0) && b.tooLarge == "" {
			b.tooLarge = fmt.Sprintf("row %d: %s", len(b.Numbers)+1, excerpt(c.text))
		}
		b.hasNumber = true
		return value, true
	}
	if value, ok = logical(string(c.text)); ok {
		b.hasLogical = true
		return value, true
	}
	b.hasNumber = true
	return nonFinite(string(c.text))
}

func (b *columnBuilder) addText(c cell, rows int) {
	if !b.isText {
		return
	}
	if b.Text == nil {
		b.Text, b.labels = make([]string, 0, rows), map[string]string{}
	}
	if c.isMissing() {
		if b.Missing == nil {
			b.Missing = make([]bool, rows)
		}
		b.Missing[len(b.Text)] = true
		c.text = nil
	}
	label, known := b.labels[string(c.text)]
	if !known {
		if label = string(c.text); len(b.labels) < maxLabels {
			b.labels[label] = label
		}
	}
	b.Text = append(b.Text, label)
}
