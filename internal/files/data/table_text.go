package data

import (
	"fmt"
	"math"
	"slices"
	"strings"
)

// maxLabels is how many distinct texts of a column are stored once each.
const maxLabels = 1 << 14

type textColumn struct {
	text    []string
	missing []bool
	labels  map[string]string
}

// readTexts reads the columns that are not numbers. The others are nil.
func (t *table) readTexts(numbers []*numberColumn) ([]*textColumn, error) {
	columns, found := make([]*textColumn, len(t.names)), false
	for j, name := range t.names {
		if name != "" && !numbers[j].isNumbers() {
			const bytesPerCell = 32 // a string, and its letters if it is not one of the labels
			if err := t.Limits.Reserve(bytesPerCell * float64(t.count)); err != nil {
				return nil, err
			}
			columns[j], found = &textColumn{text: make([]string, 0, t.count), labels: map[string]string{}}, true
		}
	}
	if !found {
		return columns, nil
	}
	return columns, t.eachRow(func(_ int, cells []cell) {
		for j, c := range columns {
			if c != nil {
				c.add(cells[j].text, t.isMissingLabel(cells[j]))
			}
		}
	})
}

// isMissingLabel judges a cell in a column of text. R quotes "NA" only if it is a label, such as Namibia's.
func (t *table) isMissingLabel(c cell) bool {
	if t.Missing != nil || !isFilled(c) {
		return !isFilled(c) || slices.Contains(t.Missing, string(c.text))
	}
	return isMissingText(c.text) && (!c.quoted || !t.quotesText)
}

func (c *textColumn) add(text []byte, missing bool) {
	if missing {
		if c.missing == nil {
			c.missing = make([]bool, cap(c.text))
		}
		c.missing[len(c.text)], text = true, nil
	}
	label, known := c.labels[string(text)]
	if !known {
		raw := string(text)
		if label = composed(raw); len(c.labels) < maxLabels {
			c.labels[raw] = label
		}
	}
	c.text = append(c.text, label)
}

func (t *table) whyText(column int, n *numberColumn, text []string) string {
	switch {
	case n == nil:
		return ""
	case n.areLabels:
		return fmt.Sprintf("%s %s, so these labels are kept as text", t.describe(column, n.bad), n.clash.why())
	case isNumeric(cell{text: n.bad.text}):
		return t.describe(column, n.bad) + " is not written like the other values; correct it, or give read decimal="
	}
	if !slices.ContainsFunc(text[:min(len(text), sampleRows)], func(s string) bool { return strings.ContainsAny(s, "0123456789") }) {
		return t.describe(column, n.bad) + " is not a number; compare text with ==, or use it as an index of an axis made by levels()"
	}
	return fmt.Sprintf("%s is not a number; correct it, or give read missing=%s or omit=%d",
		t.describe(column, n.bad), excerpt(n.bad.text), n.bad.line)
}

// checkLastRow refuses a last row that looks like totals or a footnote, which would pass for data.
func (t *table) checkLastRow(numbers []*numberColumn) error {
	if t.omitsNothing() || t.count < 2 || t.named < 2 {
		return nil
	}
	first := slices.IndexFunc(t.last.cells, isFilled)
	if first < 0 {
		return nil
	}
	lead, kind := t.last.cells[first], ""
	switch {
	case t.last.afterBlank && t.last.filled() == 1 && !isNumeric(lead) && !isMissingNumber(lead):
		kind = "a note"
	case isSummaryWord(string(lead.text)) && !t.isRepeated(first, string(lead.text)):
		kind = "a summary of the rows above"
	case !isFilled(t.last.cells[t.firstUsed]) && endInSums(numbers):
		kind = "the sum of the rows above"
	default:
		return nil
	}
	return fmt.Errorf("%s begins what looks like %s; remove the row, or give read omit=%d to leave it out or omit=[] to keep it",
		t.describe(first, spot{t.last.line, lead.text}), kind, t.last.line)
}

func isSummaryWord(text string) bool {
	switch strings.TrimRight(strings.ToLower(text), ": ") {
	case "total", "totals", "grand total", "sum", "mean", "average", "overall", "summe", "gesamt", "totale", "totaal", "somme":
		return true
	}
	return false
}

// isRepeated reports whether the text is a label like any other in its column.
func (t *table) isRepeated(column int, text string) bool {
	count := 0
	_ = t.eachRow(func(_ int, cells []cell) { // an earlier pass has reported any error
		if string(cells[column].text) == text {
			count++
		}
	})
	return count > 1
}

// endInSums reports whether each number in the last row adds up its column, too well for chance.
func endInSums(numbers []*numberColumn) bool {
	telling := false
	for _, n := range numbers {
		if !n.isNumbers() || math.IsNaN(n.values[len(n.values)-1]) {
			continue
		}
		sum, terms, last := 0.0, 0, n.values[len(n.values)-1]
		for _, v := range n.values[:len(n.values)-1] {
			if v != 0 && !math.IsNaN(v) {
				sum, terms = sum+v, terms+1
			}
		}
		if math.Abs(sum-last) > 1e-9*math.Abs(last) {
			return false
		}
		telling = telling || terms >= 3 && last != 0
	}
	return telling
}
