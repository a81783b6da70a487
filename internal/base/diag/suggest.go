package diag

import (
	"slices"
	"strings"
)

// Suggest adds to err the candidate that is nearest in spelling to word, if any is near.
func Suggest(err *Error, word string, candidates []string) *Error {
	letters := []rune(strings.ToLower(word))
	best, least := "", min((len(letters)+1)/3, 3)+1
	for _, candidate := range slices.Sorted(slices.Values(candidates)) {
		if d := editDistance(letters, []rune(strings.ToLower(candidate))); d < least && candidate != word {
			best, least = candidate, d
		}
	}
	if best == "" {
		return err
	}
	return err.Hintf("did you mean %s?", best)
}

// editDistance counts insertions, deletions, replacements and swaps of neighbours.
func editDistance(a, b []rune) int {
	older, previous, row := make([]int, len(b)+1), make([]int, len(b)+1), make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range a {
		older, previous, row = previous, row, older
		row[0] = i + 1
		for j := range b {
			replace := previous[j]
			if a[i] != b[j] {
				replace++
			}
			row[j+1] = min(replace, previous[j+1]+1, row[j]+1)
			if i > 0 && j > 0 && a[i] == b[j-1] && a[i-1] == b[j] {
				row[j+1] = min(row[j+1], older[j-1]+1)
			}
		}
	}
	return row[len(b)]
}
