package data

import (
	"cmp"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/mcl-lang/mcl/internal/base/limits"
)

// The size of a sheet in Excel.
const maxSheetRows, maxSheetColumns = 1 << 20, 1 << 14

// sheet holds the filled cells of a worksheet, and gives them as rows of equal width.
type sheet struct {
	name  string
	cells []placedCell // by row, then column
	width int
	gaps  gapMeaning

	formula    placedCell // the first
	calculated bool       // some formula has a value other than 0

	pos, row int
	buffer   []cell
}

// gapMeaning is what a sheet's empty rows stand for.
type gapMeaning uint8

const (
	layoutGaps  gapMeaning = iota // the sheet was saved by a spreadsheet
	unknownGaps                   // it was written by a program, which may leave out a row of missing values
	missingGaps                   // such a row is written out, as cells with neither value nor style
)

type placedCell struct {
	row, column int32 // from 1
	cell
}

func byPlace(a, b placedCell) int {
	return cmp.Or(cmp.Compare(a.row, b.row), cmp.Compare(a.column, b.column))
}

func (s *sheet) seek(line int) {
	s.row = max(line, 1) - 1
	s.pos, _ = slices.BinarySearchFunc(s.cells, placedCell{row: int32(min(line, maxSheetRows+1))}, byPlace)
}

func (s *sheet) line() int { return s.row }

func (s *sheet) maxRows(int) int { return int(s.cells[len(s.cells)-1].row) }

func (s *sheet) next() ([]cell, error) {
	if s.pos == len(s.cells) {
		return nil, nil
	}
	s.row, s.buffer = s.row+1, append(s.buffer[:0], make([]cell, s.width)...)
	for ; s.pos < len(s.cells) && int(s.cells[s.pos].row) == s.row; s.pos++ {
		s.buffer[s.cells[s.pos].column-1] = s.cells[s.pos].cell
	}
	return s.buffer, nil
}

type xmlRow struct {
	Number int32     `xml:"r,attr"`
	Cells  []xmlCell `xml:"c"`
}

type xmlCell struct {
	Place   string    `xml:"r,attr"`
	Type    string    `xml:"t,attr"`
	Style   uint      `xml:"s,attr"`
	Value   string    `xml:"v"`
	Formula *struct{} `xml:"f"`
	Inline  richText  `xml:"is"`
}

func (b *book) readSheet(entry sheetEntry) (*sheet, error) {
	if b.parts[entry.part] == nil {
		return nil, damaged(fmt.Errorf("the sheet %q is missing", entry.Name))
	}
	s := &sheet{name: entry.Name}
	if b.stale {
		s.gaps = unknownGaps
	}
	if err := b.parts.read(entry.part, func(d *xml.Decoder) error { return b.readCells(s, d) }); err != nil {
		return nil, fmt.Errorf("sheet %q, %w", s.name, err)
	}
	// A program that cannot work out formulas saves 0 for each.
	if b.stale && s.formula.row > 0 && !s.calculated {
		return nil, fmt.Errorf("sheet %q, row %d, column %d: %w", s.name, s.formula.row, s.formula.column, errUncalculated)
	}
	return s, nil
}

var errUncalculated = errors.New("the formula has no saved value; open the workbook in a spreadsheet program, recalculate it and save it")

func (b *book) readCells(s *sheet, d *xml.Decoder) error {
	var merged []string
	for {
		token, err := d.Token()
		if errors.Is(err, io.EOF) {
			return b.finish(s, merged)
		}
		if err != nil {
			return damaged(err)
		}
		switch start, _ := token.(xml.StartElement); start.Name.Local {
		case "row":
			r := xmlRow{Number: int32(s.row + 1)}
			if err := d.DecodeElement(&r, &start); err != nil {
				return damaged(err)
			}
			if err := b.addRow(s, r); err != nil {
				return err
			}
		case "mergeCell":
			for _, attribute := range start.Attr {
				merged = append(merged, attribute.Value)
			}
		}
	}
}

func (b *book) addRow(s *sheet, r xmlRow) error {
	s.row = int(r.Number)
	var column int32
	before := len(s.cells)
	for _, c := range r.Cells {
		if column++; c.Place != "" {
			column = placeOf(c.Place).column
		}
		if r.Number < 1 || r.Number > maxSheetRows || column < 1 || column > maxSheetColumns {
			return damaged(fmt.Errorf("the cell %q is outside the sheet", c.Place))
		}
		value, err := b.cell(c)
		if err != nil {
			return fmt.Errorf("row %d, column %d: %w", r.Number, column, err)
		}
		if c.Formula != nil {
			if s.calculated = s.calculated || c.Value != "0" && c.Value != ""; s.formula.row == 0 {
				s.formula = placedCell{row: r.Number, column: column}
			}
		}
		if isFilled(value) {
			s.cells, s.width = append(s.cells, placedCell{r.Number, column, value}), max(s.width, int(column))
		}
	}
	if len(s.cells) == before && before > 0 && slices.ContainsFunc(r.Cells, func(c xmlCell) bool { return c.Style == 0 && c.Formula == nil }) {
		s.gaps = missingGaps
	}
	return nil
}

// placeOf reads a reference such as AB12.
func placeOf(reference string) (p placedCell) {
	for _, c := range reference {
		if c >= 'A' && c <= 'Z' {
			p.column = min(p.column*26+c-'A'+1, maxSheetColumns+1)
		} else if c >= '0' && c <= '9' {
			p.row = min(p.row*10+c-'0', maxSheetRows+1)
		}
	}
	return p
}

// cell gives the stored value, not the rounded one that is shown.
func (b *book) cell(c xmlCell) (cell, error) {
	switch {
	case c.Type == "inlineStr":
		return cell{text: c.Inline.bytes()}, nil
	case c.Value == "" && c.Formula != nil && c.Type != "str":
		return cell{}, errUncalculated
	case c.Value == "":
		return cell{}, nil
	case c.Type == "s":
		i, err := strconv.Atoi(c.Value)
		if err != nil || i < 0 || i >= len(b.strings) {
			return cell{}, damaged(errors.New("a text is missing"))
		}
		return cell{text: b.strings[i]}, nil
	case c.Type == "b":
		return cell{text: strconv.AppendBool(nil, c.Value == "1" || c.Value == "true"), typed: true}, nil
	case c.Type != "" && c.Type != "n":
		return cell{text: trimmed([]byte(unescaped(c.Value)))}, nil
	}
	if c.Style < uint(len(b.isDate)) && b.isDate[c.Style] {
		if days, err := strconv.ParseFloat(c.Value, 64); err == nil && days >= 0 && days < 3e6 {
			return cell{text: []byte(b.date(days))}, nil
		}
	}
	return cell{text: []byte(c.Value), typed: true}, nil
}

// fractionLayout adds the fraction of a second to a time, if it has one.
const fractionLayout = ".999999"

// date writes a count of days as in ISO 8601, to the millisecond as Excel shows it.
func (b *book) date(days float64) string {
	layout := time.DateTime + fractionLayout
	switch {
	case days < 1:
		layout = time.TimeOnly + fractionLayout
	case days == math.Floor(days):
		layout = time.DateOnly
	}
	switch {
	case b.from1904:
		days += 1462
	case days < 60: // Excel counts a 29 February 1900
		days++
	}
	const daysTo1970 = 25569
	return time.UnixMilli(int64(math.Round((days - daysTo1970) * 86400e3))).UTC().Format(layout)
}

// finish orders the cells, and gives the value of a cell merged down a column to each row that it covers.
func (b *book) finish(s *sheet, merged []string) error {
	if len(s.cells) == 0 {
		return nil
	}
	slices.SortStableFunc(s.cells, byPlace)
	stored, rows := s.cells, int32(s.maxRows(0))
	area := int64(rows) * int64(s.width)
	maxCells := b.bounds.Of(limits.Workbook) / 8
	if area > maxCells {
		err := b.bounds.Refuse(limits.Workbook, "the cells span %d rows and %d columns, which take %d bytes", rows, s.width, 8*area)
		return err.Hintf("delete stray cells, or %s", err.Hint)
	}
	for _, block := range merged {
		from, to, _ := strings.Cut(block, ":")
		top, bottom := placeOf(from), placeOf(to)
		i, found := slices.BinarySearchFunc(stored, top, byPlace)
		for row := top.row + 1; found && top.column == bottom.column && row <= min(bottom.row, rows); row++ {
			if int64(len(s.cells)) > min(2*area, maxCells/8) {
				return damaged(errors.New("too many cells are merged"))
			}
			covered := placedCell{row, top.column, stored[i].cell}
			covered.merged = true
			s.cells = append(s.cells, covered)
		}
	}
	slices.SortStableFunc(s.cells, byPlace)
	return nil
}
