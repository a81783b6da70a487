package render

import (
	"slices"
	"strconv"
	"strings"

	"github.com/mcl-lang/mcl/internal/base/each"
	"github.com/mcl-lang/mcl/internal/base/result"
)

// inline writes a value on one line, much as a script would spell it.
func inline(d result.Datum) string {
	switch d := d.(type) {
	case result.Number:
		return plain(float64(d))
	case result.Text:
		return strconv.Quote(string(d))
	case result.Bool:
		return strconv.FormatBool(bool(d))
	case result.List:
		return "[" + strings.Join(each.Map(d, inline), ", ") + "]"
	case result.Record:
		return "{" + inlineFields(d) + "}"
	}
	return "NA"
}

func inlineFields(record result.Record) string {
	fields := each.Map(record, func(f result.Field) string { return Printable(f.Name) + " = " + inline(f.Value) })
	return strings.Join(fields, ", ")
}

// valueText writes a value that is a whole result: text as it is, and a record with a field to a line.
func valueText(d result.Datum) string {
	switch d := d.(type) {
	case result.Text:
		return strings.Join(each.Map(strings.Split(string(d), "\n"), Printable), "\n")
	case result.Record:
		if len(d) > 0 {
			return recordText(d)
		}
	}
	return block(d, 0)
}

func recordText(record result.Record) string {
	widest := 0
	for _, field := range record {
		widest = max(widest, Width(field.Name))
	}
	lines := make([]string, len(record))
	for i, field := range record {
		lines[i] = Printable(field.Name) + spaces(widest-Width(field.Name)) + " = " + block(field.Value, widest+len(" = "))
	}
	return strings.Join(lines, "\n")
}

// block writes a value that starts indent cells into a line, on as many lines as it needs.
func block(d result.Datum, indent int) string {
	list, ok := d.(result.List)
	if !ok || len(list) == 0 {
		return inline(d)
	}
	if !slices.ContainsFunc(list, isCompound) {
		return flow(each.Map(list, inline), indent)
	}
	rows := matrixRows(list, indent+1)
	if rows == nil {
		rows = each.Map(list, func(element result.Datum) string { return block(element, indent+1) })
	}
	return "[" + strings.Join(rows, ",\n"+spaces(indent+1)) + "]"
}

func isCompound(d result.Datum) bool {
	switch d.(type) {
	case result.List, result.Record:
		return true
	}
	return false
}

// matrixRows writes each row of a matrix with its columns lined up. It returns nil for any other list.
func matrixRows(list result.List, indent int) []string {
	cells := make([][]string, len(list))
	var widths []int
	for i, element := range list {
		row, ok := element.(result.List)
		if i == 0 {
			widths = make([]int, len(row))
		}
		if !ok || len(row) != len(widths) || slices.ContainsFunc(row, isCompound) {
			return nil
		}
		cells[i] = each.Map(row, inline)
		for j, cell := range cells[i] {
			widths[j] = max(widths[j], Width(cell))
		}
	}
	rows := make([]string, len(list))
	for i, row := range cells {
		for j, cell := range row {
			row[j] = spaces(widths[j]-Width(cell)) + cell
		}
		rows[i] = flow(row, indent)
	}
	return rows
}

// flow writes elements in brackets, filling each line of the page.
func flow(elements []string, indent int) string {
	var b strings.Builder
	b.WriteByte('[')
	used := indent + 1
	for i, element := range elements {
		cells := Width(element)
		if i > 0 && used+len(", ")+cells >= pageWidth {
			b.WriteString(",\n" + spaces(indent+1))
			used = indent + 1
		} else if i > 0 {
			b.WriteString(", ")
			used += len(", ")
		}
		b.WriteString(element)
		used += cells
	}
	b.WriteByte(']')
	return b.String()
}
