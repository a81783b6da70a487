package data

import (
	"archive/zip"
	"bytes"
	"cmp"
	"encoding/xml"
	"errors"
	"fmt"
	"path"
	"slices"
	"strconv"
	"strings"

	"github.com/mcl-lang/mcl/internal/limits"
)

// book is an .xlsx file: a zip archive of XML parts. It is read with the standard library alone,
// because spreadsheet libraries build large tables at the start of every run.
type book struct {
	parts    map[string]*zip.File
	sheets   []sheetEntry
	strings  [][]byte
	isDate   []bool // for each style
	from1904 bool
	bounds   *limits.Set
}

type sheetEntry struct {
	Name  string `xml:"name,attr"`
	State string `xml:"state,attr"`
	ID    string `xml:"id,attr"`
	part  string
}

func parseWorkbook(content []byte, o Options) ([]Column, error) {
	b, err := openBook(content, &o.Limits)
	if err != nil {
		return nil, err
	}
	s, err := b.choose(o.Sheet)
	if err != nil {
		return nil, err
	}
	t := table{rows: s, Options: o, unit: "row"}
	columns, err := t.read()
	if err != nil {
		return nil, fmt.Errorf("sheet %q, %w", s.name, err)
	}
	return columns, nil
}

func openBook(content []byte, bounds *limits.Set) (*book, error) {
	archive, err := zip.NewReader(bytes.NewReader(content), int64(len(content)))
	if err != nil {
		return nil, damaged(err)
	}
	b := &book{parts: map[string]*zip.File{}, bounds: bounds}
	size := 0.0
	for _, f := range archive.File {
		b.parts[f.Name] = f
		size += float64(f.UncompressedSize64) // package zip refuses a part that is larger than it says
	}
	const copies = 3 // of its text: the decoder's, as that grows, and the cells'
	if err := cmp.Or(bounds.Check(limits.Workbook, size, "the workbook unpacks to %s bytes"), bounds.Reserve(copies*size)); err != nil {
		return nil, err
	}
	if b.parts["xl/workbook.xml"] == nil {
		return nil, errors.New("this archive is not an .xlsx workbook; unpack it, or save the sheet as .xlsx or CSV")
	}
	return b, cmp.Or(b.readContents(), b.readStrings(), b.readStyles())
}

func damaged(cause error) error {
	return fmt.Errorf("the workbook is damaged (%w); save it again", cause)
}

// decodePart fills target from a part, if the workbook has it.
func (b *book) decodePart(name string, target any) error {
	if b.parts[name] == nil {
		return nil
	}
	r, err := b.parts[name].Open()
	if err == nil {
		err = errors.Join(xml.NewDecoder(r).Decode(target), r.Close())
	}
	if err != nil {
		return damaged(err)
	}
	return nil
}

func (b *book) readContents() error {
	var contents struct {
		Properties struct {
			From1904 bool `xml:"date1904,attr"`
		} `xml:"workbookPr"`
		Sheets []sheetEntry `xml:"sheets>sheet"`
	}
	var links struct {
		List []struct {
			ID     string `xml:"Id,attr"`
			Target string `xml:"Target,attr"`
		} `xml:"Relationship"`
	}
	err := cmp.Or(b.decodePart("xl/workbook.xml", &contents), b.decodePart("xl/_rels/workbook.xml.rels", &links))
	parts := map[string]string{}
	for _, link := range links.List {
		if parts[link.ID] = path.Join("xl", link.Target); path.IsAbs(link.Target) {
			parts[link.ID] = link.Target[1:]
		}
	}
	b.sheets, b.from1904 = contents.Sheets, contents.Properties.From1904
	for i := range b.sheets {
		b.sheets[i].part = parts[b.sheets[i].ID]
	}
	return err
}

// richText is a string, whole or in runs of different fonts.
type richText struct {
	Whole string   `xml:"t"`
	Runs  []string `xml:"r>t"`
}

func (t richText) bytes() []byte {
	return trimmed([]byte(strings.ReplaceAll(t.Whole+strings.Join(t.Runs, ""), "_x000D_", "")))
}

func (b *book) readStrings() error {
	var shared struct {
		List []richText `xml:"si"`
	}
	err := b.decodePart("xl/sharedStrings.xml", &shared)
	for _, text := range shared.List {
		b.strings = append(b.strings, text.bytes())
	}
	return err
}

func (b *book) readStyles() error {
	type format struct {
		ID   int    `xml:"numFmtId,attr"`
		Code string `xml:"formatCode,attr"`
	}
	var styles struct {
		Formats []format `xml:"numFmts>numFmt"`
		Cells   []format `xml:"cellXfs>xf"`
	}
	err := b.decodePart("xl/styles.xml", &styles)
	custom := map[int]bool{}
	for _, f := range styles.Formats {
		custom[f.ID] = isDateFormat(f.Code)
	}
	for _, f := range styles.Cells {
		isDate, ok := custom[f.ID]
		builtIn := f.ID >= 14 && f.ID <= 22 || f.ID >= 27 && f.ID <= 36 || f.ID >= 45 && f.ID <= 47 || f.ID >= 50 && f.ID <= 58
		b.isDate = append(b.isDate, isDate || !ok && builtIn)
	}
	return err
}

// isDateFormat looks for a part of a date or time outside a format's quotes, brackets and escapes.
func isDateFormat(code string) bool {
	for i := 0; i < len(code); i++ {
		switch code[i] {
		case '"':
			i += 1 + strings.IndexByte(code[i+1:], '"')
		case '[':
			i += 1 + strings.IndexByte(code[i+1:], ']')
		case '\\', '_', '*':
			i++
		case 'y', 'm', 'd', 'h', 's', 'Y', 'M', 'D', 'H':
			return true
		}
	}
	return false
}

// choose reads the wanted sheet, or else the only visible one with a table: one with numbers, if any has them.
func (b *book) choose(wanted string) (*sheet, error) {
	var names []string
	for _, entry := range b.sheets {
		names = append(names, entry.Name)
	}
	if wanted != "" {
		i := slices.Index(names, wanted)
		if position, err := strconv.Atoi(wanted); i < 0 && err == nil {
			i = position - 1
		}
		if i < 0 || i >= len(names) {
			return nil, fmt.Errorf("there is no sheet %q; the sheets are %q", wanted, names)
		}
		return b.readSheet(b.sheets[i])
	}
	var best, rival *sheet
	for _, entry := range b.sheets {
		if entry.State == "hidden" || entry.State == "veryHidden" {
			continue
		}
		s, err := b.readSheet(entry)
		switch {
		case err != nil:
			return nil, err
		case s.rank() > best.rank():
			best, rival = s, nil
		case s.rank() == best.rank():
			rival = s
		}
		if rival.rank() == holdsNumbers {
			break
		}
	}
	switch {
	case best == nil:
		return nil, errors.New("the workbook is empty")
	case rival != nil:
		return nil, fmt.Errorf("the sheets %q and %q both hold data; give read one, as in sheet=%[1]q", best.name, rival.name)
	}
	return best, nil
}
