// Package data reads the files that hold a model's data. A file that can be read in two ways gives an
// error that names the place, and the argument of read that settles it.
package data

import (
	"bytes"
	"errors"
	"fmt"
	"path/filepath"
	"strings"

	"github.com/mcl-lang/mcl/internal/base/diag"
	"github.com/mcl-lang/mcl/internal/base/limits"
	"github.com/mcl-lang/mcl/lang/ast"
)

// Column is one named scalar or array, of numbers or of text.
type Column struct {
	Name    string
	Shape   []int     // empty for a scalar
	Numbers []float64 // by row; result.NA() where missing
	Text    []string  // not nil for text
	Missing []bool    // for text; nil if nothing is missing
	Logical bool      // the numbers were written as true and false
	// WhyText names the cell that kept a table's column from being numbers.
	WhyText string
	// Merged names two spellings of one number in a column of numbers, which may have been different labels.
	Merged string
}

// Options adjust how a file is read. What is left at zero is found from the file.
type Options struct {
	// Threads is the most that may be used. The result does not depend on it.
	Threads int
	Limits  limits.Set

	Encoding  string
	Separator byte
	Decimal   byte     // '.' or ','
	Sheet     string   // a name, or else a position from 1
	ByNumber  bool     // Sheet is a position, or else a name
	Header    int      // the line of the column names, from 1, or NoHeader
	Omit      []int    // lines to leave out; if empty but not nil, no row is in doubt
	Missing   []string // if not nil, replaces the usual spellings
	Text      []string // columns to keep as text
	Order     string   // of the arrays in an R dump: "column" or "row"
}

// NoHeader is the Options.Header that names the columns V1, V2 and so on.
const NoHeader = -1

func (o Options) omitsNothing() bool { return o.Omit != nil && len(o.Omit) == 0 }

// Parse reads the content of the named file, in the format that its extension or else its content shows.
// The columns are in the file's order, and do not refer to content.
func Parse(name string, content []byte, o Options) ([]Column, error) {
	columns, err := parse(strings.ToLower(filepath.Ext(name)), content, o)
	if err != nil {
		return nil, diag.About(ast.Pos{}, name, err)
	}
	for i := range columns {
		if c := &columns[i]; c.WhyText != "" {
			c.WhyText = name + ": " + c.WhyText
		} else if c.Merged != "" {
			c.Merged = name + ": " + c.Merged
		}
	}
	return columns, nil
}

// The formats, as messages name them.
const (
	textTable = "a text table"
	workbook  = "a workbook"
	jsonFile  = "JSON"
	rDump     = "an R dump"
	bugsTable = "BUGS's rectangular text"
)

func parse(extension string, content []byte, o Options) ([]Column, error) {
	if bytes.HasPrefix(content, []byte("PK\x03\x04")) {
		if err := o.checkFor(workbook); err != nil {
			return nil, err
		}
		return parseWorkbook(content, o)
	}
	if err := refuseBinary(extension, content); err != nil {
		return nil, err
	}
	text, err := decode(content, o.Encoding)
	if err != nil {
		return nil, err
	}
	start := bytes.TrimLeft(text, " \t\r\n")
	switch {
	case len(start) == 0:
		return nil, errors.New("the file is empty")
	case bytes.HasPrefix(start, []byte("```")):
		return nil, errors.New("the text is inside a Markdown code fence; remove the lines that begin with ```")
	}
	format := formatOf(extension, start)
	if err := o.checkFor(format); err != nil {
		return nil, err
	}
	switch format {
	case jsonFile:
		return parseJSON(text, o)
	case rDump, bugsTable:
		return parseDump(text, o)
	}
	return parseCSV(text, o)
}

func formatOf(extension string, start []byte) string {
	switch extension {
	case ".csv", ".tsv":
		if bytes.HasSuffix(bytes.TrimSpace(start), []byte("END")) && isRectangular(start) {
			return bugsTable
		}
		return textTable
	case ".json", ".jsonl", ".ndjson":
		return jsonFile
	case ".r", ".rdump", ".dump":
		return rDump
	}
	switch {
	case start[0] == '{' || start[0] == '[':
		return jsonFile
	case isDump(start):
		return rDump
	case isRectangular(start):
		return bugsTable
	}
	return textTable
}

func refuseBinary(extension string, content []byte) error {
	begins := func(mark string) bool { return bytes.HasPrefix(content, []byte(mark)) }
	switch {
	case begins("\xd0\xcf\x11\xe0"):
		return errors.New("this is an old .xls workbook, or one with a password; save it as .xlsx without a password")
	case extension == ".rds" || extension == ".rda" || extension == ".rdata":
		return errors.New("binary files of R cannot be read; save the data with dump or write.csv")
	case begins("\x93NUMPY"):
		return errors.New("binary files of NumPy cannot be read; save the data with savetxt")
	case begins("\x1f\x8b"), begins("\xfd7zXZ"), begins("\x28\xb5\x2f\xfd"):
		return errors.New("the file is compressed; unpack it first")
	}
	return nil
}

// checkFor refuses an option that the format would ignore.
func (o Options) checkFor(format string) error {
	isTable := format == textTable || format == workbook
	for _, option := range []struct {
		name           string
		given, applies bool
	}{
		{"encoding", o.Encoding != "", format != workbook},
		{"separator", o.Separator != 0, format == textTable},
		{"decimal", o.Decimal != 0, isTable},
		{"sheet", o.Sheet != "", format == workbook},
		{"header", o.Header != 0, isTable},
		{"omit", o.Omit != nil, isTable},
		{"missing", o.Missing != nil, isTable},
		{"text", o.Text != nil, isTable},
		{"order", o.Order != "", format == rDump || format == bugsTable},
	} {
		if option.given && !option.applies {
			return fmt.Errorf("%s= does not apply to %s", option.name, format)
		}
	}
	return nil
}
