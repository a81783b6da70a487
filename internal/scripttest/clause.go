package scripttest

import (
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/mcl-lang/mcl/internal/base/result"
)

const (
	allowedErrors = 4.5 // standard errors: a right answer fails about once in 150,000 comparisons
	leastESS      = 400
	rounding      = 1e-5 // relative, of the true values as they are written
)

// heading is the fields that say whether a result is an error or has warnings.
type heading struct {
	Kind, Message string
	Line          int
	Warnings      []result.Warning
}

func require(holds bool, format string, values ...any) error {
	if holds {
		return nil
	}
	return fmt.Errorf(format, values...)
}

// checkAlternatives passes if any alternative of the clause holds.
func checkAlternatives(clause string, output json.RawMessage, line int) error {
	var failures []error
	for alternative := range strings.SplitSeq(clause, " or ") {
		err := checkClause(alternative, output, line)
		if err == nil {
			return nil
		}
		failures = append(failures, err)
	}
	return errors.Join(failures...)
}

func checkClause(clause string, output json.RawMessage, line int) error {
	var head heading
	if err := json.Unmarshal(output, &head); err != nil {
		return err
	}
	word, rest, _ := strings.Cut(clause, " ")
	switch {
	case word == "error":
		return checkError(head, words(rest), line)
	case head.Kind == "error":
		return fmt.Errorf("error on line %d: %s", head.Line, head.Message)
	case word == "quiet":
		return require(len(head.Warnings) == 0, "unexpected warnings: %v", head.Warnings)
	case word == "warns":
		isWanted := func(w result.Warning) bool { return slices.Contains(strings.Fields(rest), w.Code) }
		return require(slices.ContainsFunc(head.Warnings, isWanted), "the warnings are %v; want one of: %s", head.Warnings, rest)
	}
	operator, operand, _ := strings.Cut(rest, " ")
	if operator == "~" {
		return checkEstimate(output, word, operand)
	}
	got, err := follow(output, word)
	if err != nil {
		return err
	}
	holds, err := compare(got, operator, operand)
	return errors.Join(err, require(holds, "%s is %.200s; want %s", word, got, rest))
}

func checkError(head heading, parts []string, line int) error {
	if head.Kind != "error" {
		return fmt.Errorf("want an error, but got a result of kind %s", head.Kind)
	}
	for _, part := range parts {
		if !strings.Contains(strings.ToLower(head.Message), strings.ToLower(part)) {
			return fmt.Errorf("%q does not say %q", head.Message, part)
		}
	}
	return require(head.Line == line, "the error is placed on line %d: %s", head.Line, head.Message)
}

func compare(got json.RawMessage, operator, operand string) (bool, error) {
	switch operator {
	case "=":
		literal, margin, hasMargin := strings.Cut(operand, " +- ")
		if !json.Valid([]byte(literal)) {
			literal = strconv.Quote(literal)
		}
		if !hasMargin {
			return equal(got, json.RawMessage(literal), func(want float64) float64 { return 1e-8*math.Abs(want) + 1e-300 }), nil
		}
		tolerance, err := strconv.ParseFloat(margin, 64)
		return equal(got, json.RawMessage(literal), func(float64) float64 { return tolerance }), err
	case "<", ">":
		x, notNumber := strconv.ParseFloat(strings.Trim(string(got), `"`), 64)
		limit, err := strconv.ParseFloat(operand, 64)
		return notNumber == nil && (operator == "<" && x < limit || operator == ">" && x > limit), err
	case "in":
		word, _ := decode[string](got)
		return slices.Contains(strings.Fields(operand), word), nil
	}
	return false, fmt.Errorf("there is no operator %q", operator)
}

func equal(got, want json.RawMessage, tolerance func(want float64) float64) bool {
	same := func(got, want json.RawMessage) bool { return equal(got, want, tolerance) }
	if wanted, ok := decode[float64](want); ok {
		x, ok := decode[float64](got)
		return ok && math.Abs(x-wanted) <= tolerance(wanted)
	}
	if wanted, ok := decode[string](want); ok {
		word, ok := decode[string](got)
		return ok && word == wanted
	}
	if wanted, ok := decode[[]json.RawMessage](want); ok {
		items, ok := decode[[]json.RawMessage](got)
		return ok && slices.EqualFunc(items, wanted, same)
	}
	if wanted, ok := decode[map[string]json.RawMessage](want); ok {
		fields, ok := decode[map[string]json.RawMessage](got)
		return ok && maps.EqualFunc(fields, wanted, same)
	}
	return string(got) == string(want)
}

// checkEstimate judges a Monte Carlo answer by its own reported error, and that error by its size.
func checkEstimate(output json.RawMessage, path, operand string) error {
	var truth, size float64
	var kind string
	if _, err := fmt.Sscan(operand, &truth, &kind, &size); err != nil || kind != "se" && kind != "sd" {
		return fmt.Errorf("want `~ x se s` or `~ m sd s`, but the note says ~ %s", operand)
	}
	if kind == "sd" {
		return checkMoments(output, path, truth, size)
	}
	got, err := numbersAt(output, path, "se")
	if err != nil {
		return err
	}
	x, se := got[0], got[1]
	return require(math.Abs(x-truth) <= allowedErrors*se+rounding*math.Abs(truth) && se <= size, "%s is %g with se %.2g; want %s", path, x, se, operand)
}

func checkMoments(output json.RawMessage, name string, trueMean, trueSD float64) error {
	got, err := numbersAt(output, name+".mean", name+".mcse", name+".sd")
	if err != nil {
		return err
	}
	mean, mcse, sd := got[0], got[1], got[2]
	return errors.Join(
		require(math.Abs(mean-trueMean) <= allowedErrors*mcse+rounding*trueSD, "%s has mean %g with mcse %.2g; the truth is %g", name, mean, mcse, trueMean),
		require(mcse <= 1.25*trueSD/math.Sqrt(leastESS), "%s has mcse %.2g: too few effective draws", name, mcse),
		require(sd >= 0.8*trueSD && sd <= 1.25*trueSD, "%s has sd %g; the truth is %g", name, sd, trueSD))
}
