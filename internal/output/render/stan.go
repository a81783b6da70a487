package render

import (
	"bufio"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/mcl-lang/mcl/internal/base/result"
)

// stanColumn is a column of draws under the name that Stan would give it.
type stanColumn struct {
	name   string
	source int
	// renamed is set if the name is not the plain translation of the fit's.
	renamed bool
}

// StanCSV writes one chain, counted from 1, as Stan does. stats has the sampler's columns: all those of NUTS,
// or lp__ alone, or none. What it lacks of lp__ and accept_stat__ is 0, as under Stan's own fixed_param.
func StanCSV(w io.Writer, draws, stats result.Draws, chain int, seed uint64) error {
	columns, length := stanColumns(draws.Names), 0
	if len(columns) > 0 {
		length = len(draws.Columns[0]) / draws.Chains
	}
	algorithm, step := "fixed_param", slices.Index(stats.Names, "stepsize__")
	if step >= 0 {
		algorithm = stanNUTS
	}
	// The buffer keeps its first error, which Flush returns.
	out := bufio.NewWriterSize(w, csvBlock)
	_, _ = fmt.Fprintf(out, stanPreamble, length, algorithm, chain, seed)
	lacking := []string{"lp__", "accept_stat__"}[min(2, len(stats.Names)):]
	row := []byte(strings.Join(slices.Concat(stats.Names, lacking), ","))
	for _, c := range columns {
		if row = append(append(row, ','), c.name...); c.renamed {
			_, _ = fmt.Fprintf(out, "# %s is %s\n", c.name, inertInComment(draws.Names[c.source]))
		}
	}
	_, _ = out.Write(append(row, '\n'))
	if step >= 0 && length > 0 {
		_, _ = fmt.Fprintf(out, stanAdaptation, appendExact(nil, stats.Columns[step][(chain-1)*length]))
	}
	for i := (chain - 1) * length; i < chain*length; i++ {
		row = row[:0]
		for _, column := range stats.Columns {
			row = appendExact(append(row, ','), column[i])
		}
		for range lacking {
			row = append(row, ",0"...)
		}
		for _, c := range columns {
			row = appendExact(append(row, ','), draws.Columns[c.source][i])
		}
		row = append(row, '\n')
		if _, err := out.Write(row[1:]); err != nil {
			return err
		}
	}
	_, _ = out.WriteString(stanEnding)
	return out.Flush()
}

const stanPreamble = `# stan_version_major = 2
# stan_version_minor = 32
# stan_version_patch = 0
# model = mcl
# method = sample
#   sample
#     num_samples = %d
#     num_warmup = 0
#     save_warmup = 0
#     thin = 1
#     algorithm = %s
# id = %d
# random
#   seed = %d
`

const stanNUTS = `hmc
#       hmc
#         engine = nuts
#           nuts
#             max_depth = 10
#         metric = unit_e`

// The metric is left out, since it belongs to the form that was sampled and not to the columns.
const stanAdaptation = `# Adaptation terminated
# Step size = %s
# No free parameters for unit metric
`

// Readers expect the times. They are 0, so that a seed always gives the same bytes.
const stanEnding = `#
#  Elapsed Time: 0 seconds (Warm-up)
#                0 seconds (Sampling)
#                0 seconds (Total)
#
`

// stanColumns puts the elements of each array together, with the first index fastest.
func stanColumns(names []string) (columns []stanColumn) {
	taken := map[string]bool{}
	for start := 0; start < len(names); {
		base, _, isArray := strings.Cut(names[start], "[")
		end := start + 1
		for isArray && end < len(names) && names[end] != names[start] && strings.HasPrefix(names[end], base+"[") {
			end++
		}
		if shape := shapeOf(names[start:end], len(base)); isArray && shape != nil {
			columns = appendArray(columns, stanName(base, taken), shape, names, start)
		} else {
			for i := start; i < end; i++ {
				name := stanName(strings.TrimSuffix(names[i], "]"), taken)
				columns = append(columns, stanColumn{name, i, name != names[i]})
			}
		}
		start = end
	}
	return columns
}

// shapeOf gives the shape that the elements fill, by row, or nil if they are scattered, as missing values are.
func shapeOf(names []string, baseLength int) []int {
	var subscripts [][]string
	for _, name := range names {
		within := strings.TrimSuffix(name[min(baseLength+1, len(name)):], "]")
		if subscripts = append(subscripts, strings.Split(within, ",")); len(subscripts[len(subscripts)-1]) != len(subscripts[0]) {
			return []int{len(names)} // labels that hold commas
		}
	}
	shape, size := make([]int, len(subscripts[0])), 1
	for axis := len(shape) - 1; axis >= 0; axis-- {
		positions, numbered, inOrder := map[string]int{}, true, true
		for _, s := range subscripts {
			if _, seen := positions[s[axis]]; !seen {
				n, err := strconv.Atoi(s[axis])
				numbered, inOrder = numbered && err == nil, inOrder && n == len(positions)+1
				positions[s[axis]] = len(positions)
			}
		}
		for i, s := range subscripts {
			if numbered && !inOrder || positions[s[axis]] != i/size%len(positions) {
				return nil
			}
		}
		shape[axis], size = len(positions), size*len(positions)
	}
	if size != len(names) {
		return nil
	}
	return shape
}

func appendArray(columns []stanColumn, base string, shape []int, names []string, start int) []stanColumn {
	size := 1
	for _, n := range shape {
		size *= n
	}
	for i := range size {
		indexes, rest, stride, source := make([]string, len(shape)), i, size, start
		for axis, n := range shape {
			stride /= n
			indexes[axis], source, rest = strconv.Itoa(rest%n+1), source+rest%n*stride, rest/n
		}
		plain := names[source] == base+"["+strings.Join(indexes, ",")+"]"
		columns = append(columns, stanColumn{base + "." + strings.Join(indexes, "."), source, !plain})
	}
	return columns
}

// stanName makes a new name of letters, digits and underscores, which R leaves as it is.
func stanName(name string, taken map[string]bool) string {
	name = strings.TrimRight(strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return r
		}
		return '_'
	}, name), "_")
	if strings.IndexFunc(name, unicode.IsLetter) != 0 {
		name = "x" + name
	}
	if slices.Contains(strings.Fields("if else repeat while function for in next break TRUE FALSE NULL Inf NaN NA"), name) {
		name += "_"
	}
	unique := name
	for n := 2; taken[unique]; n++ {
		unique = name + "_" + strconv.Itoa(n)
	}
	taken[unique] = true
	return unique
}

// inertInComment percent-encodes whatever a spreadsheet could cut a cell at, or a reader take for a setting.
func inertInComment(text string) string {
	var b strings.Builder
	for _, r := range text {
		if unicode.IsLetter(r) || unicode.IsDigit(r) || strings.ContainsRune("_.-[]", r) {
			b.WriteRune(r)
			continue
		}
		for _, c := range []byte(string(r)) {
			fmt.Fprintf(&b, "%%%02X", c)
		}
	}
	return b.String()
}
