// Package data reads the files that hold a model's data.
package data

import (
	"bytes"
	"errors"
	"fmt"
	"path/filepath"
	"strings"
)

// Column is one named scalar or array, of numbers or of text.
type Column struct {
	Name    string
	Shape   []int     // empty for a scalar
	Numbers []float64 // by row; result.NA() where missing
	Text    []string  // not nil for text
	Missing []bool    // for text; nil if nothing is missing
}

// Options adjust how a file is read.
type Options struct {
	// Threads is the most that may be used. The result does not depend on it.
	Threads int
}

// Parse reads the content of the named file, in the format that its extension or else its content shows.
// The columns are in the file's order, and do not refer to content.
func Parse(name string, content []byte, o Options) ([]Column, error) {
	columns, err := parse(strings.ToLower(filepath.Ext(name)), content, o)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return columns, nil
}

func parse(extension string, content []byte, o Options) ([]Column, error) {
	switch extension {
	case ".xlsx", ".xls", ".ods":
		return nil, errors.New("workbooks cannot be read; save the sheet as CSV")
	case ".r", ".rdump", ".rds", ".rda", ".rdata":
		return nil, errRData
	}
	text, err := decode(content)
	if err != nil {
		return nil, err
	}
	start := bytes.TrimLeft(text, " \t\r\n")
	switch {
	case len(start) == 0:
		return nil, errors.New("the file is empty")
	case extension == ".json":
		return parseJSON(text, o)
	case extension == ".csv":
		return parseCSV(text)
	case start[0] == '{' || start[0] == '[':
		return parseJSON(text, o)
	case bytes.Contains(firstLine(start), []byte("<-")):
		return nil, errRData
	}
	return parseCSV(text)
}

var errRData = errors.New("files in R's own formats cannot be read; save the data with write.csv or as JSON")
