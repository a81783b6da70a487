package data

import (
	"bytes"
	"fmt"
	"math"
	"slices"

	"github.com/mcl-lang/mcl/internal/base/result"
)

// numberColumn reads a column as numbers with one decimal mark, or as true and false.
type numberColumn struct {
	decimal      byte
	inSheet      bool
	missing      []string // nil for the usual spellings
	missingCodes []float64
	values       []float64

	hasNumber bool
	truths    [2]bool // whether false and true were seen
	words     truthWords
	letter    spot // the first truth value of one letter
	bare      bool // some number is not marked as text, by quotes or by a workbook
	typedPart bool // a workbook holds one as a number with a fraction
	proven    bool // some number cannot be read with the other mark
	doubt     spot // the first that the other mark reads differently, such as 1,234
	bad       spot // the first cell that is no number, which makes the column text
	tooLarge  spot
	areLabels bool // the column is text because of its spellings
	spellings
}

func (n *numberColumn) isNumbers() bool { return n != nil && n.bad.line == 0 }

func otherMark(decimal byte) byte { return '.' + ',' - decimal }

func (n *numberColumn) add(line int, c cell) {
	if n.missing != nil && slices.Contains(n.missing, string(c.text)) || len(c.text) == 0 {
		n.values = append(n.values, result.NA())
		return
	}
	var value float64
	var ok bool
	if n.decimal == '.' || c.typed {
		var end int
		value, end = scanNumber(c.text, 0)
		ok = end == len(c.text)
	}
	if !ok {
		value, ok = localNumber(c.text, n.decimal)
	}
	if ok {
		value = n.note(line, c, value)
	} else {
		value, ok = n.word(line, c)
	}
	if !ok || n.hasNumber && (n.truths[0] || n.truths[1]) {
		n.bad, n.values = spot{line, c.text}, nil
		return
	}
	n.values = append(n.values, value)
}

// note records what a number shows about the decimal mark, and gives the value to keep.
func (n *numberColumn) note(line int, c cell, value float64) float64 {
	n.hasNumber, n.bare = true, n.bare || c.typed || !c.quoted && !n.inSheet
	if c.typed {
		n.typedPart = n.typedPart || value != math.Trunc(value)
	} else {
		n.spellings.add(line, c.text, value)
	}
	if !n.proven && !c.typed && slices.ContainsFunc(c.text, func(b byte) bool { return b == '.' || b == ',' }) {
		if _, ok := localNumber(c.text, otherMark(n.decimal)); !ok {
			n.proven = n.decimal == '.' || bytes.IndexByte(c.text, ',') >= 0 // 192.168.100.200 proves nothing
		} else if n.doubt.line == 0 {
			n.doubt = spot{line, c.text}
		}
	}
	if math.Abs(value) > math.MaxFloat64 && n.tooLarge.line == 0 {
		n.tooLarge = spot{line, c.text}
	}
	if slices.Contains(n.missingCodes, value) {
		return result.NA()
	}
	return value
}

func (n *numberColumn) word(line int, c cell) (value float64, ok bool) {
	if n.missing == nil && isMissingNumber(c) {
		return result.NA(), true
	}
	if value, words := truth(c.text); words != 0 {
		if n.truths[int(value)], n.words = true, n.words|words; len(c.text) == 1 && n.letter.line == 0 {
			n.letter = spot{line, c.text}
		}
		return value, true
	}
	n.hasNumber = true
	return nonFinite(string(c.text))
}

// keepLabels makes the column text if its cells are labels that only look like values.
func (n *numberColumn) keepLabels(textIsMarked bool) {
	isPair := n.truths[0] && n.truths[1] && (n.words == trueOrFalse || n.words == yesOrNo)
	switch clash := n.merged(n.values); {
	case n.letter.line > 0 && !isPair: // F alone may be a sex, and T with N tumour and normal
		n.bad, n.values = n.letter, nil
	case clash != nil && (textIsMarked && !n.bare || isLongWhole(clash.text, slowNumber(clash.text))):
		n.bad, n.values, n.areLabels = clash.spot, nil, true
	}
}

// scan reads the wanted columns with one decimal mark. The others are nil.
func (t *table) scan(decimal byte, wanted func(column int) bool) ([]*numberColumn, error) {
	var codes []float64
	for _, word := range t.Missing {
		if code, ok := localNumber([]byte(word), '.'); ok {
			codes = append(codes, code)
		}
	}
	columns, capacity := make([]*numberColumn, len(t.names)), -1
	for j, name := range t.names {
		if name != "" && wanted(j) {
			columns[j], capacity = &numberColumn{decimal: decimal, inSheet: t.isSheet(), missing: t.Missing, missingCodes: codes}, 0
		}
	}
	if capacity < 0 && t.count > 0 {
		return columns, nil
	}
	capacity = t.rows.maxRows(len(t.names))
	if err := t.Limits.Reserve(8 * float64(capacity) * float64(len(t.names))); err != nil {
		return nil, err
	}
	err := t.eachRow(func(line int, cells []cell) {
		for j, n := range columns {
			if !n.isNumbers() {
				continue
			}
			if len(n.values) == sampleRows { // by now most columns of text have shown it
				n.values = append(make([]float64, 0, capacity), n.values...)
			}
			n.add(line, cells[j])
		}
	})
	for _, n := range columns {
		if n.isNumbers() {
			n.keepLabels(t.quotesText || t.isSheet())
		}
	}
	return columns, err
}

// readNumbers reads each column with the decimal mark that it, or else the rest of the file, shows.
func (t *table) readNumbers() ([]*numberColumn, error) {
	notText := func(j int) bool { return !slices.Contains(t.Text, t.names[j]) }
	if t.Decimal != 0 {
		return t.scan(t.Decimal, notText)
	}
	points, err := t.scan('.', notText)
	if err != nil {
		return nil, err
	}
	commas, err := t.scan(',', func(j int) bool { return points[j].mayHaveDecimalCommas() })
	if err != nil {
		return nil, err
	}
	shown := t.marksShown(points, commas)
	for j, comma := range commas {
		switch point := points[j]; {
		case !comma.isNumbers():
			if comma != nil && !point.isNumbers() && comma.bad.line > point.bad.line {
				point.bad = comma.bad
			}
			if comma != nil && comma.areLabels && !point.isNumbers() {
				points[j] = comma
			}
		case !point.isNumbers():
			if t.allowsCommas(comma, shown) {
				points[j] = comma
			}
		case (shown.points > 0) != (shown.commas > 0):
			if shown.commas > 0 {
				points[j] = comma
			}
		default:
			// Only custom is left: a comma among semicolons is a decimal mark, and so is a point elsewhere.
			hasComma := bytes.IndexByte(point.doubt.text, ',') >= 0
			if shown.points > 0 || hasComma != (t.Separator == ';') {
				return nil, t.ambiguous(j, point.doubt)
			}
			if hasComma {
				points[j] = comma
			}
		}
	}
	return points, nil
}

// marks counts the columns that can be read with only one decimal mark, and those of a workbook's own fractions.
type marks struct{ points, commas, typed int }

func (t *table) marksShown(points, commas []*numberColumn) marks {
	// What R quoted is text, and shows nothing about its numbers.
	isProven := func(n *numberColumn) bool { return n.isNumbers() && n.proven && (n.bare || !t.quotesText) }
	isTyped := func(n *numberColumn) bool { return n.isNumbers() && n.typedPart }
	return marks{countFunc(points, isProven), countFunc(commas, isProven), countFunc(points, isTyped)}
}

// allowsCommas judges a column that is numbers only with decimal commas. Beside decimal points,
// or in the quotes that mark text, 1,2 is more likely a list.
func (t *table) allowsCommas(n *numberColumn, shown marks) bool {
	switch {
	case shown.typed > 0 && !n.typedPart, t.quotesText && !n.bare:
		return false
	case shown.points == 0:
		return shown.commas > 0 || t.Separator == ';'
	}
	return t.Separator == ';' && shown.commas > shown.points
}

func countFunc(columns []*numberColumn, holds func(*numberColumn) bool) (count int) {
	for _, n := range columns {
		if holds(n) {
			count++
		}
	}
	return count
}

func (n *numberColumn) mayHaveDecimalCommas() bool {
	if n == nil || n.proven || n.areLabels {
		return false
	}
	_, ok := localNumber(n.bad.text, ',')
	return ok || n.isNumbers() && n.doubt.line > 0
}

func (t *table) ambiguous(column int, s spot) error {
	withPoint, _ := localNumber(s.text, '.')
	withComma, _ := localNumber(s.text, ',')
	return fmt.Errorf(`%s may be %v or %v; give read decimal="." for the first or decimal="," for the second`,
		t.describe(column, s), withPoint, withComma)
}
