package data

import (
	"bytes"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/mcl-lang/mcl/internal/base/result"
)

// maxSpellings is how many numbers of a column are watched for a second spelling. Long whole numbers all are.
const maxSpellings = 1 << 12

// spellings finds different texts that read as one number, such as the codes 1.1 and 1.10.
// Of two such texts one is not the shortest, so only those are kept.
type spellings struct {
	unusual map[float64]*spelling
	clash   *spelling
}

type spelling struct {
	spot
	count int
	other string // another text of the same number
}

func (s *spellings) add(line int, text []byte, value float64) {
	if s.clash != nil || isShortest(text) && !isLongWhole(text, value) || value == 0 && text[0] == '-' {
		return
	}
	switch known := s.unusual[value]; {
	case known == nil && (len(s.unusual) < maxSpellings || isLongWhole(text, value)):
		if s.unusual == nil {
			s.unusual = map[float64]*spelling{}
		}
		s.unusual[value] = &spelling{spot: spot{line, text}, count: 1}
	case known == nil:
	case bytes.Equal(known.text, text):
		known.count++
	default:
		s.clash = &spelling{spot: spot{line, text}, other: string(known.text)}
	}
}

// merged gives a text that shares its number with another, or nil. It is called once, with all the numbers.
func (s *spellings) merged(values []float64) *spelling {
	for i := 0; i < len(values) && s.clash == nil && s.unusual != nil; i++ {
		v := values[i]
		if known := s.unusual[v]; known != nil && (v != 0 || !math.Signbit(v)) {
			if known.count--; known.count < 0 {
				known.other, s.clash = strconv.FormatFloat(v, 'f', -1, 64), known
			}
		}
	}
	return s.clash
}

func (s *spelling) why() string { return fmt.Sprintf("reads as the same number as %q", s.other) }

// isShortest reports whether a number has no exponent, and no sign, zero or mark that could be left out or added.
func isShortest(text []byte) bool {
	if text[0] == '-' {
		text = text[1:]
	}
	n := len(text)
	switch {
	case text[0]-'0' > 9, text[n-1]-'0' > 9, n > 1 && text[0] == '0' && text[1]-'0' <= 9:
		return false
	case text[n-1] == '0':
		return countDigits(text) == n
	}
	for _, c := range text[max(n-len("e-100"), 0):] {
		if c > '9' {
			return false
		}
	}
	return true
}

// isLongWhole reports whether the text is a whole number that a float64 may not tell from the next.
func isLongWhole(text []byte, value float64) bool {
	return math.Abs(value) >= 1<<53 && countDigits(text[1:]) == len(text)-1
}

// numbersUnlessMerged turns a column of labels into numbers, if each is one and no two are the same one.
func (c *Column) numbersUnlessMerged() {
	var seen spellings
	numbers := make([]float64, len(c.Text))
	for i, label := range c.Text {
		if c.Missing != nil && c.Missing[i] {
			numbers[i] = result.NA()
			continue
		}
		text, end := []byte(label), 0
		if numbers[i], end = scanNumber(text, 0); end == 0 || end < len(text) {
			return
		}
		seen.add(0, text, numbers[i])
	}
	if clash := seen.merged(numbers); clash != nil {
		c.WhyText = fmt.Sprintf("%s %s, so these labels are kept as text", excerpt(clash.text), clash.why())
		return
	}
	c.Numbers, c.Text, c.Missing = numbers, nil, nil
}

// spell turns numbers into text.
func (c *Column) spell(label func(i int, x float64) string) {
	if c.Text != nil {
		return
	}
	c.Text, c.Missing = make([]string, len(c.Numbers)), make([]bool, len(c.Numbers))
	for i, x := range c.Numbers {
		if c.Missing[i] = math.IsNaN(x); !c.Missing[i] {
			c.Text[i] = label(i, x)
		}
	}
	if c.Numbers, c.Logical = nil, false; !slices.Contains(c.Missing, true) {
		c.Missing = nil
	}
}
