package render

import (
	"encoding/csv"
	"io"
	"strconv"
	"strings"

	"github.com/mcl-lang/mcl/internal/base/result"
)

const csvBlock = 1 << 16 // bytes to a write

// DrawsCSV writes a row for each draw, with digits enough to read back the same float64.
func DrawsCSV(w io.Writer, draws result.Draws) error {
	header := csv.NewWriter(w)
	if err := header.WriteAll([][]string{append([]string{".chain", ".iteration", ".draw"}, inertCells(draws.Names)...)}); err != nil {
		return err
	}
	if len(draws.Columns) == 0 {
		return nil
	}
	total := len(draws.Columns[0])
	length := max(1, total/max(1, draws.Chains))
	block := make([]byte, 0, 2*csvBlock)
	for i := range total {
		block = append(strconv.AppendInt(block, int64(i/length+1), 10), ',')
		block = append(strconv.AppendInt(block, int64(i%length+1), 10), ',')
		block = strconv.AppendInt(block, int64(i+1), 10)
		for _, column := range draws.Columns {
			block = appendExact(append(block, ','), column[i])
		}
		if block = append(block, '\n'); len(block) >= csvBlock || i == total-1 {
			if _, err := w.Write(block); err != nil {
				return err
			}
			block = block[:0]
		}
	}
	return nil
}

// inertCells puts an apostrophe wherever a spreadsheet would begin a formula: at the start of a name, and after
// what some take for the end of a cell, quoted or not.
func inertCells(names []string) []string {
	cells := make([]string, len(names))
	for i, name := range names {
		var cell []byte
		starts := true
		for _, b := range []byte(name) {
			if starts && strings.IndexByte("=+-@", b) >= 0 {
				cell = append(cell, '\'')
			}
			cell, starts = append(cell, b), strings.IndexByte(";\t\r\n", b) >= 0 || starts && (b == ' ' || b == '"')
		}
		cells[i] = string(cell)
	}
	return cells
}
