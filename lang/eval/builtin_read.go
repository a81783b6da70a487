package eval

import (
	"cmp"
	"math"

	"github.com/mcl-lang/mcl/internal/base/diag"
	"github.com/mcl-lang/mcl/internal/base/each"
	"github.com/mcl-lang/mcl/internal/files/data"
	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/lang/ast"
)

func readBuiltin() *builtin {
	return &builtin{
		signature: "read(file, separator=, decimal=, encoding=, sheet=, header=, omit=, missing=, text=, order=)",
		doc: "Reads a text table, an Excel workbook, JSON or an R dump as one record, with a field for each column or key. " +
			"The path is relative to the script. The other arguments settle what a file leaves in doubt: header is the line of the names, or 0 if there are none, " +
			"omit lists lines to leave out, missing the spellings of a missing value, and text the columns to keep as text.",
		example:   `read("heights.csv").height`,
		fixed:     []string{"file", "separator", "decimal", "encoding", "sheet", "header", "omit", "missing", "text", "order"},
		readsFile: true, run: runRead,
	}
}

func runRead(c *invocation) value {
	o := data.Options{
		Encoding: c.text("encoding", ""), Header: c.count("header", 0, 0), Separator: readSeparator(c),
		Omit: readLineNumbers(c, "omit"), Missing: readSpellings(c, "missing"), Text: readSpellings(c, "text"),
	}
	if c.has("header") && o.Header == 0 {
		o.Header = data.NoHeader
	}
	if c.has("decimal") {
		o.Decimal = c.option("decimal", ".", ",")[0]
	}
	if c.has("order") {
		o.Order = c.option("order", "column", "row")
	}
	if sheets := readSpellings(c, "sheet"); len(sheets) == 1 {
		o.Sheet, o.ByNumber = sheets[0], !c.array("sheet").isText()
	} else if sheets != nil {
		panic(diag.Errorf(c.arg("sheet").pos, "%s must be one name or position", c.role("sheet")))
	}
	s := c.session()
	return readData(s, c.pos, s.files.locate(c.pos, c.text("file", "")), o)
}

func readSeparator(c *invocation) byte {
	switch word := c.text("separator", ""); {
	case !c.has("separator"):
		return 0
	case word == "tab":
		return '\t'
	case len(word) == 1 && word != `"` && (word[0] >= ' ' || word[0] == '\t'):
		return word[0]
	}
	panic(diag.Errorf(c.arg("separator").pos, `%s must be one character, such as ";", or "tab"`, c.role("separator")))
}

// readSpellings gives the elements of an argument as text. It is nil only if the argument is left out.
func readSpellings(c *invocation, name string) []string {
	if !c.has(name) {
		return nil
	}
	a := c.constants(name)
	return each.Map(a.node.Values, a.word)
}

// readLineNumbers is nil only if the argument is left out.
func readLineNumbers(c *invocation, name string) []int {
	if !c.has(name) {
		return nil
	}
	lines := []int{}
	for _, x := range c.constant(c.arg(name).pos, c.numbers(name), c.role(name)).node.Values {
		if x < 1 || x > math.MaxInt32 || x != math.Floor(x) {
			panic(diag.Errorf(c.arg(name).pos, "%s must be line numbers, from 1, but it holds %s", c.role(name), number(x)))
		}
		lines = append(lines, int(x))
	}
	return lines
}

func readData(s *Session, pos ast.Pos, path string, o data.Options) record {
	o.Threads, o.Limits = s.options.Threads, s.options.Limits
	content := s.files.read(pos, path)
	// A small workbook may unpack to a large one, so no file is too small to be long work.
	columns, err := interruptibly(s, longWork, func() ([]data.Column, error) { return data.Parse(path, content, o) })
	check(pos, err)
	fields := make(record, len(columns))
	for i, column := range columns {
		s.limiter.checkCount(pos, float64(max(len(column.Numbers), len(column.Text))))
		a := &array{shape: column.Shape, node: graph.Const(column.Numbers), condition: column.Logical}
		if column.Text != nil {
			s.limiter.reserveText(pos, column.Text)
			a = textArray(column.Shape, column.Text, column.Missing)
		}
		a.whyText = cmp.Or(column.WhyText, column.Merged)
		fields[i] = field{column.Name, a}
	}
	return fields
}

// labelValues demands constants that are to tell groups apart, so reading them as numbers must have merged none.
func labelValues(c *invocation, name string) *array {
	a := c.constants(name)
	if a.whyText != "" && !a.isText() {
		panic(diag.Errorf(c.arg(name).pos, "%s has labels that differ in its file, but are the same as numbers", c.role(name)).Hintf("%s", a.whyText))
	}
	return a
}

// explainText replaces an error's hint with the cell that made a column of a file text, if one did.
func (a *array) explainText(err *diag.Error) *diag.Error {
	if a.whyText == "" || !a.isText() {
		return err
	}
	return err.Hintf("%s", a.whyText)
}
