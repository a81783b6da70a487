// Package render writes results and errors as text for people, as JSON lines, and draws as CSV.
package render

import (
	"fmt"
	"io"
	"math"
	"strconv"

	"github.com/mcl-lang/mcl/internal/base/diag"
	"github.com/mcl-lang/mcl/internal/base/result"
	"github.com/mcl-lang/mcl/internal/num/vec"
	"github.com/mcl-lang/mcl/lang/ast"
)

// JSON returns a result as one line of JSON.
func JSON(r result.Result) []byte { return new(jsonWriter).appendResult(nil, r) }

// WriteJSON writes that line a block at a time, so that it is never held whole.
func WriteJSON(w io.Writer, r result.Result) error {
	j := &jsonWriter{out: w}
	j.flush(j.appendResult(nil, r))
	return j.err
}

// jsonWriter builds a line. If it has somewhere to write, it passes on each full block, until one fails.
type jsonWriter struct {
	out io.Writer
	err error
}

func (j *jsonWriter) flush(b []byte) []byte {
	if j.err == nil {
		_, j.err = j.out.Write(b)
	}
	return b[:0]
}

func (j *jsonWriter) appendResult(line []byte, r result.Result) []byte {
	line = append(line, '{')
	for i, field := range r.Fields() {
		line = appendKey(line, i, field.Name)
		if fit, ok := r.(*result.Fit); ok && field.Name == "seed" {
			line = strconv.AppendUint(line, fit.Seed, 10) // a float64 would round a seed above 2^53
		} else {
			line = j.append(line, field.Value)
		}
	}
	return append(line, '}', '\n')
}

func appendJSON(b []byte, d result.Datum) []byte { return new(jsonWriter).append(b, d) }

// ErrorJSON returns an error as one line of JSON. Its file, line and column are null if it has no place.
func ErrorJSON(err error) []byte { return append(appendJSON(nil, placedFields("error", err)), '\n') }

// LintJSON returns a doubt about a script as one line of JSON: an error's fields, and its code.
func LintJSON(code string, doubt error) []byte {
	fields := append(placedFields("lint", doubt), result.Field{Name: "code", Value: result.Text(code)})
	return append(appendJSON(nil, fields), '\n')
}

func placedFields(kind string, err error) result.Record {
	e := diag.Place(ast.Pos{}, err)
	var file, line, column result.Datum
	if e.Pos.Source != nil {
		file, line, column = result.Text(e.Pos.Source.Name), result.Number(e.Pos.Line), result.Number(e.Pos.Column)
	}
	return result.Record{
		{Name: "kind", Value: result.Text(kind)},
		{Name: "file", Value: file},
		{Name: "line", Value: line},
		{Name: "column", Value: column},
		{Name: "message", Value: result.Text(e.Text())},
	}
}

func (j *jsonWriter) append(b []byte, d result.Datum) []byte {
	if j.out != nil && len(b) >= csvBlock {
		b = j.flush(b)
	}
	switch d := d.(type) {
	case result.Number:
		switch x := float64(d); {
		case result.IsNA(x):
		case !vec.Finite(x):
			return append(appendExact(append(b, '"'), x), '"')
		default:
			return appendExact(b, x)
		}
	case result.Text:
		return appendString(b, string(d))
	case result.Bool:
		return strconv.AppendBool(b, bool(d))
	case result.List:
		b = append(b, '[')
		for i, element := range d {
			if i > 0 {
				b = append(b, ',')
			}
			if b = j.append(b, element); j.err != nil {
				break
			}
		}
		return append(b, ']')
	case result.Record:
		b = append(b, '{')
		for i, field := range d {
			b = j.append(appendKey(b, i, field.Name), field.Value)
		}
		return append(b, '}')
	}
	return append(b, "null"...)
}

func appendKey(b []byte, position int, name string) []byte {
	if position > 0 {
		b = append(b, ',')
	}
	return append(appendString(b, name), ':')
}

// appendString escapes all that a reader might take for the end of a line. Bytes that are not UTF-8 become U+FFFD.
func appendString(b []byte, s string) []byte {
	b = append(b, '"')
	for _, r := range s {
		switch {
		case r == '"' || r == '\\':
			b = append(b, '\\', byte(r))
		case r == '\n':
			b = append(b, `\n`...)
		case r < ' ' || r == '\u0085' || r == '\u2028' || r == '\u2029':
			b = fmt.Appendf(b, `\u%04x`, r)
		default:
			b = append(b, string(r)...)
		}
	}
	return append(b, '"')
}

// appendExact writes the fewest digits that read back as x, and spells the other values as R does.
func appendExact(b []byte, x float64) []byte {
	switch size := math.Abs(x); {
	case size >= 1e-5 && size < 1e16 || x == 0:
		return strconv.AppendFloat(b, x, 'f', -1, 64)
	case result.IsNA(x):
		return append(b, "NA"...)
	case math.IsInf(x, 1):
		return append(b, "Inf"...)
	}
	return strconv.AppendFloat(b, x, 'e', -1, 64)
}
