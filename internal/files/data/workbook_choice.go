package data

import (
	"errors"
	"fmt"
	"slices"
	"strconv"

	"github.com/mcl-lang/mcl/internal/base/each"
)

// find reads the sheet of that name or position. If it could be either, its type decides.
func (b *book) find(wanted string, isNumber bool) (*sheet, error) {
	names := each.Map(b.sheets, func(entry sheetEntry) string { return entry.Name })
	i := slices.Index(names, composed(wanted))
	if position, err := strconv.Atoi(wanted); err == nil && position >= 1 && position <= len(names) && (isNumber || i < 0) {
		i = position - 1
	}
	if i < 0 {
		return nil, fmt.Errorf("there is no sheet %q; the sheets are %q", wanted, names)
	}
	return b.readSheet(b.sheets[i])
}

// choose reads the only visible sheet that holds data. Beside one with numbers, a sheet of text is taken for notes,
// unless they have a column's name in common: then a script meant for one would run on the other.
func (b *book) choose() (*sheet, error) {
	var withValues, withText []*sheet
	for _, entry := range b.sheets {
		if entry.State == "hidden" || entry.State == "veryHidden" || len(withValues) > 1 {
			continue
		}
		switch s, err := b.readSheet(entry); {
		case err != nil:
			return nil, err
		case s.holdsValues():
			withValues = append(withValues, s)
		case len(s.cells) > 0:
			withText = append(withText, s)
		}
	}
	if len(withValues) == 1 {
		names := withValues[0].columnNames()
		withText = slices.DeleteFunc(withText, func(s *sheet) bool {
			return !slices.ContainsFunc(s.columnNames(), func(name string) bool { return name != "" && slices.Contains(names, name) })
		})
	}
	switch all := slices.Concat(withValues, withText); len(all) {
	case 0:
		return nil, errors.New("the workbook is empty")
	case 1:
		return all[0], nil
	default:
		return nil, fmt.Errorf("the sheets %q and %q both hold data; give read one, as in sheet=%[1]q", all[0].name, all[1].name)
	}
}

func (s *sheet) holdsValues() bool {
	return slices.ContainsFunc(s.cells, func(c placedCell) bool { return c.typed || isNumeric(c.cell) })
}

// columnNames is empty if the sheet has no header.
func (s *sheet) columnNames() []string {
	t := table{rows: s}
	_ = t.readHeader() // the error is reported if this sheet is chosen
	return t.names
}
