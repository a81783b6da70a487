package data

import (
	"bytes"
	"slices"
	"strconv"
)

// sampleRows is how many rows show a table's separator and header.
const sampleRows = 100

type row struct {
	line       int
	cells      []cell
	afterBlank bool
}

func (r row) hasNumber() bool { return slices.ContainsFunc(r.cells, isNumeric) }

func (r row) isComment() bool { return bytes.HasPrefix(r.cells[0].text, []byte("#")) }

// isPlainComment leaves out a first cell such as #1, which may be a label.
func (r row) isPlainComment() bool {
	c := r.cells[0]
	return r.isComment() && !c.quoted && (len(c.text) == 1 || c.text[1] == ' ')
}

func (r row) isQuoted() bool {
	return !slices.ContainsFunc(r.cells, func(c cell) bool { return !c.quoted })
}

func (r row) filled() int {
	n := 0
	for _, c := range r.cells {
		if isFilled(c) {
			n++
		}
	}
	return n
}

// sample is the first rows of a table that are not empty.
type sample []row

// takeSample also gives the rows that precede an error.
func takeSample(rows rowSource, o Options) (sample, error) {
	var s sample
	rows.seek(o.Header)
	for blank := false; len(s) < sampleRows; {
		cells, err := rows.next()
		switch {
		case cells == nil:
			return s, err
		case !slices.ContainsFunc(cells, isFilled):
			blank = true
		case o.Header == NoHeader && len(s) == 0 && row{cells: cells}.isPlainComment():
		case !slices.Contains(o.Omit, rows.line()):
			s, blank = append(s, row{rows.line(), slices.Clone(cells), blank}), false
		}
	}
	return s, nil
}

func (s sample) hasNumber() bool { return slices.ContainsFunc(s, row.hasNumber) }

// usualWidth is the commonest number of cells, and how many rows have it. Later rows count for more,
// since titles come first.
func (s sample) usualWidth() (width, agreeing int) {
	weights, counts := map[int]int{}, map[int]int{}
	for i, r := range s {
		n := len(r.cells)
		weights[n] += len(s) + i
		if counts[n]++; weights[n] > weights[width] {
			width = n
		}
	}
	if len(s) == 2 { // one row cannot outvote its header
		width = max(len(s[0].cells), len(s[1].cells))
	}
	return width, counts[width]
}

// headsNumbers reports whether row i is all names, with numbers in the next.
func (s sample) headsNumbers(i int) bool {
	return i+1 < len(s) && !s[i].hasNumber() && s[i+1].hasNumber()
}

// findHeader gives the position of the column names, below any title, comments or details of an export.
// In doubt it takes the earlier row, so that what does not fit is reported rather than skipped.
func (s sample) findHeader() int {
	if s[0].isPandasHeader() || s[0].isQuoted() && s.hasRowNames(',') {
		return 0
	}
	if i := slices.IndexFunc(s, func(r row) bool { return !r.isPlainComment() }); i >= 0 && s[i].isNumPyRow() {
		return i
	}
	spans := s.spanTest()
	first := -1
	for i, r := range s {
		if spans(r) && (!r.isComment() || s.headsNumbers(i)) {
			first = i
			break
		}
	}
	if first >= 0 {
		// A title or details as wide as the table are set off from it by an empty row.
		gap := first + 1 + slices.IndexFunc(s[first+1:], func(r row) bool { return r.afterBlank })
		if gap > first && spans(s[gap]) && s.headsNumbers(gap) && !s.headsNumbers(first) {
			return gap
		}
		if first == 0 || s.headsNumbers(first) || s[first].afterBlank {
			return first
		}
	}
	wide := slices.IndexFunc(s, func(r row) bool { return !r.isComment() && r.filled() > 1 })
	if wide < 0 || wide == first && s[first].hasNumber() {
		return max(first-1, 0)
	}
	return wide
}

// spanTest tells the rows that fill every column in use, but perhaps the first, which may hold row names.
func (s sample) spanTest() func(row) bool {
	width, _ := s.usualWidth()
	var used []int
	for j := range width {
		if slices.ContainsFunc(s, func(r row) bool { return len(r.cells) == width && isFilled(r.cells[j]) }) {
			used = append(used, j)
		}
	}
	if len(used) > 1 {
		used = used[1:]
	}
	return func(r row) bool {
		return !slices.ContainsFunc(used, func(j int) bool { return j >= len(r.cells) || !isFilled(r.cells[j]) })
	}
}

// hasRowNames reports whether each row begins with a name that the header has no cell for, as R's write.table
// does it. A row may also be one cell too long by mistake, so the names must look like R's.
func (s sample) hasRowNames(separator byte) bool {
	header, seen := s[0].cells, map[string]bool{}
	quoted, unquoted := header[0].quoted, separator != ','
	for _, r := range s[1:] {
		name := r.cells[0]
		if len(r.cells) != len(header)+1 || seen[string(name.text)] {
			return false
		}
		// R numbers the rows, and calls a second copy of row 7 "7.1". Among spaces, two words may be one cell.
		whole, _, isCopy := bytes.Cut(name.text, []byte("."))
		isNumber := len(whole) > 0 && countDigits(whole) == len(whole) && whole[0] != '0' && (!isCopy || seen[string(whole)])
		isWord := separator == ' ' && isName(name) && !isName(r.cells[1])
		quoted, unquoted = quoted && name.quoted, unquoted && (isNumber || isWord || separator == '\t')
		seen[string(name.text)] = true
	}
	lastIsUsed := slices.ContainsFunc(s[1:], func(r row) bool { return isFilled(r.cells[len(header)]) })
	return lastIsUsed && (quoted || unquoted)
}

// quotesText reports whether quotes mark what is text, as in R's files: the names have them, and some value has none.
func (s sample) quotesText() bool {
	return s[0].isQuoted() && slices.ContainsFunc(s[1:], func(r row) bool {
		return slices.ContainsFunc(r.cells, func(c cell) bool { return isFilled(c) && !c.quoted })
	})
}

// isNumPyRow reports whether the row's numbers are as savetxt writes them, which no name would be.
func (r row) isNumPyRow() bool {
	return r.hasNumber() && areValues(r.cells) && !slices.ContainsFunc(r.cells, func(c cell) bool {
		return !isName(c) && bytes.IndexByte(c.text, 'e')-bytes.IndexByte(c.text, '.') != len(".000000000000000000")
	})
}

// isPandasHeader reports whether the row numbers the columns from 0, after the empty name of an index.
func (r row) isPandasHeader() bool {
	for j, c := range r.cells[1:] {
		if string(c.text) != strconv.Itoa(j) {
			return false
		}
	}
	return !isFilled(r.cells[0])
}
