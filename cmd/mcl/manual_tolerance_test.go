package main

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// Another processor rounds differently, and may then make other draws, as another seed would. So a number in the
// manual may be off by its rounding, and by a multiple of its sd over seeds, which is 0 for an exact result.
const (
	otherSeeds = 16
	// The difference of two runs has √2 sds, the sd is itself estimated, and the manual has hundreds of numbers.
	allowedSDs = 8
	// floatError is the relative error of a result that is not random, such as an optimum or an integral.
	floatError = 1e-8
)

var (
	numeral = regexp.MustCompile(`<0\b|-?\b\d+(\.\d+)?(e[-+]?\d+)?\b%?`) // A Pareto k may be "<0".
	// A picture in the terminal is its rows, its axis, and the line of ticks below that.
	terminalPicture = regexp.MustCompile(`(?m)((?:^.*[│┤].*\n)+).*└.*\n(.*)\n`)
	pictureMark     = regexp.MustCompile(`[░●▁\x{2801}-\x{28ff}]`)
)

type figure struct {
	text            string
	value, rounding float64
}

func parseFigure(text string) figure {
	f := figure{text: text}
	number, percent := strings.CutSuffix(strings.TrimPrefix(text, "<"), "%")
	f.value, _ = strconv.ParseFloat(number, 64) // The pattern admits only numbers.
	digits, exponent, _ := strings.Cut(number, "e")
	if _, decimals, ok := strings.Cut(digits, "."); ok || exponent != "" || percent { // Anything else is a count.
		power, _ := strconv.Atoi(exponent) // 0 if there is none
		f.rounding = math.Pow10(power-len(decimals))/2 + floatError*math.Abs(f.value)
	}
	return f
}

// outline stands for a picture, whose marks move with the draws: how many it has, and the middle of its axis.
func outline(picture string) string {
	parts := terminalPicture.FindStringSubmatch(picture)
	ticks, middle := numeral.FindAllString(parts[2], -1), 0.0
	for _, tick := range ticks {
		middle += parseFigure(tick).value / float64(len(ticks))
	}
	return fmt.Sprintf("picture of %d marks around %.2e\n", len(pictureMark.FindAllString(parts[1], -1)), middle)
}

// wordsAndFigures ignores spacing, since the widths of numbers decide the columns and the ends of lines.
func wordsAndFigures(output string) (words []string, figures []figure) {
	output = terminalPicture.ReplaceAllStringFunc(output, outline)
	for _, text := range numeral.FindAllString(output, -1) {
		figures = append(figures, parseFigure(text))
	}
	return strings.Fields(numeral.ReplaceAllString(output, " # ")), figures
}

// disagreement says how the output that the manual shows differs from got, which is run(1). It is empty if they agree.
func disagreement(shown, got string, run func(seed int) string) string {
	if shown == got {
		return ""
	}
	shownWords, shownFigures := wordsAndFigures(shown)
	words, figures := wordsAndFigures(got)
	if !slices.Equal(shownWords, words) || len(shownFigures) != len(figures) {
		return "the words differ"
	}
	samples := make([][]float64, len(figures))
	for seed := 2; seed < 2+otherSeeds; seed++ {
		otherWords, others := wordsAndFigures(strings.ReplaceAll(run(seed), fmt.Sprint("seed ", seed), "seed 1"))
		if !slices.Equal(otherWords, words) {
			continue
		}
		for i, f := range others {
			samples[i] = append(samples[i], f.value)
		}
	}
	for i, f := range figures {
		s := shownFigures[i]
		if tolerance := s.rounding + f.rounding + allowedSDs*sampleSD(samples[i]); math.Abs(s.value-f.value) > tolerance {
			return fmt.Sprintf("%s is not within %.2g of %s", s.text, tolerance, f.text)
		}
	}
	return ""
}

func sampleSD(xs []float64) float64 {
	var mean, squares float64
	for _, x := range xs {
		mean += x / float64(len(xs))
	}
	for _, x := range xs {
		squares += (x - mean) * (x - mean)
	}
	return math.Sqrt(squares / float64(max(len(xs)-1, 1)))
}
