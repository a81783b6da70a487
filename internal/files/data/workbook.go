package data

import (
	"archive/zip"
	"bytes"
	"cmp"
	"encoding/xml"
	"errors"
	"fmt"
	"path"
	"strconv"
	"strings"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/mcl-lang/mcl/internal/base/each"
	"github.com/mcl-lang/mcl/internal/base/limits"
)

// book is an .xlsx file: a zip archive of XML parts. It is read with the standard library alone,
// because spreadsheet libraries build large tables at the start of every run.
type book struct {
	parts    parts
	sheets   []sheetEntry
	strings  [][]byte
	isDate   []bool // for each style
	from1904 bool
	stale    bool // the program that wrote it asks for its formulas to be worked out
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
	var s *sheet
	if o.Sheet == "" {
		s, err = b.choose()
	} else {
		s, err = b.find(o.Sheet, o.ByNumber)
	}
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
	b := &book{parts: parts{}, bounds: bounds}
	size := 0.0
	for _, f := range archive.File {
		b.parts[partKey(f.Name)] = f
		size += float64(f.UncompressedSize64) // package zip refuses a part that is larger than it says
	}
	const copies = 3 // of its text: the decoder's, as that grows, and the cells'
	if err := cmp.Or(bounds.Check(limits.Workbook, size, "the workbook unpacks to %s bytes"), bounds.Reserve(copies*size)); err != nil {
		return nil, err
	}
	roots, err := b.parts.relationships("/")
	if err != nil {
		return nil, err
	}
	main := roots.target("officeDocument", "xl/workbook.xml")
	if b.parts[main] == nil || path.Ext(main) == ".bin" {
		return nil, errNoWorkbook
	}
	links, err := b.parts.relationships(main)
	if err != nil {
		return nil, err
	}
	folder := path.Dir(main)
	return b, cmp.Or(b.readContents(main, links),
		b.readStrings(links.target("sharedStrings", folder+"/sharedStrings.xml")), b.readStyles(links.target("styles", folder+"/styles.xml")))
}

var errNoWorkbook = errors.New("this archive is not an .xlsx workbook; unpack it, or save the sheet as .xlsx or CSV")

func damaged(cause error) error {
	return fmt.Errorf("the workbook is damaged (%w); save it again", cause)
}

func (b *book) readContents(key string, links relationships) error {
	var contents struct {
		XMLName    xml.Name
		Properties struct {
			From1904 bool `xml:"date1904,attr"`
		} `xml:"workbookPr"`
		Calculation struct {
			OnLoad bool `xml:"fullCalcOnLoad,attr"`
		} `xml:"calcPr"`
		Sheets []sheetEntry `xml:"sheets>sheet"`
	}
	if err := b.parts.decode(key, &contents); err != nil {
		return err
	}
	if contents.XMLName.Local != "workbook" {
		return errNoWorkbook
	}
	targets := map[string]string{}
	for _, link := range links {
		targets[link.ID] = link.Target
	}
	b.sheets, b.from1904, b.stale = contents.Sheets, contents.Properties.From1904, contents.Calculation.OnLoad
	for i, entry := range b.sheets {
		b.sheets[i].Name, b.sheets[i].part = composed(unescaped(entry.Name)), targets[entry.ID]
	}
	return nil
}

// richText is a string, whole or in runs of different fonts.
type richText struct {
	Whole string   `xml:"t"`
	Runs  []string `xml:"r>t"`
}

func (t richText) bytes() []byte {
	return trimmed([]byte(unescaped(t.Whole + strings.Join(t.Runs, ""))))
}

// unescaped replaces each _x0020_ with the character of that code, and drops carriage returns written so.
func unescaped(text string) string {
	const size = len("_x0020_")
	if !strings.Contains(text, "_x") {
		return text
	}
	var units []uint16
	for text != "" {
		if len(text) >= size && strings.HasPrefix(text, "_x") && text[size-1] == '_' {
			if code, err := strconv.ParseUint(text[2:size-1], 16, 16); err == nil {
				if text = text[size:]; code != '\r' {
					units = append(units, uint16(code))
				}
				continue
			}
		}
		char, length := utf8.DecodeRuneInString(text)
		units, text = utf16.AppendRune(units, char), text[length:]
	}
	return string(utf16.Decode(units))
}

func (b *book) readStrings(key string) error {
	var shared struct {
		List []richText `xml:"si"`
	}
	err := b.parts.decode(key, &shared)
	b.strings = each.Map(shared.List, richText.bytes)
	return err
}

func (b *book) readStyles(key string) error {
	type format struct {
		ID   int    `xml:"numFmtId,attr"`
		Code string `xml:"formatCode,attr"`
	}
	var styles struct {
		Formats []format `xml:"numFmts>numFmt"`
		Cells   []format `xml:"cellXfs>xf"`
	}
	err := b.parts.decode(key, &styles)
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
