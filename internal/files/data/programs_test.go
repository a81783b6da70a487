package data

import (
	"archive/zip"
	"fmt"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"
)

// reading is a file with what it holds, or with a part of the error that it gives.
type reading struct {
	content, want string
	options       Options
}

func checkReadings(t *testing.T, readings []reading) {
	t.Helper()
	for _, c := range readings {
		columns, err := Parse("a", []byte(c.content), c.options)
		refusal, isRefused := strings.CutPrefix(c.want, "error: ")
		if isRefused && (err == nil || !strings.Contains(err.Error(), refusal)) || !isRefused && (err != nil || show(columns) != c.want) {
			t.Errorf("%.90q: got %s (%v), want %s", c.content, show(columns), err, c.want)
		}
	}
}

var labelReadings = []reading{
	{content: "\"id\",\"x\"\n\"2.5\",1\n\"2.50\",2\n", want: "id[2]=<2.5>,<2.50> x[2]=1,2"},
	{content: "\"id\",\"x\"\n\"2.5\",1\n\"2.60\",2\n", want: "id[2]=2.5,2.6 x[2]=1,2"},
	{content: "id\n9007199254740993\n9007199254740992\n", want: "id[2]=<9007199254740993>,<9007199254740992>"},
	{content: "t\n9007199254740993\n9107199254740993\n", want: "t[2]=9.007199254740992e+15,9.107199254740992e+15"},
	{content: `{"id": [1, 9007199254740993, 9007199254740992]}`, want: "id[3]=<1>,<9007199254740993>,<9007199254740992>"},
	{content: `[{"id": 9007199254740993}, {}, {"id": 9007199254740992}]`, want: "id[3]=<9007199254740993>,NA,<9007199254740992>"},
	{content: `f <- structure(1:2, levels = c("07", "7"), class = "factor")`, want: "f[2]=<07>,<7>"},
	{content: "a,b,c,d\nT,Y,Y,T\nN,F,no,false\n", want: "a[2]=<T>,<N> b[2]=<Y>,<F> c[2]=1,0 d[2]=1,0"},
	{content: "a,b,c\nnone,\"None\",None\n1,1,1\n", want: "a[2]=<none>,<1> b[2]=<None>,<1> c[2]=NA,1"},
	{content: "\"land\",\"h\"\n\"NA\",\"null\"\nNA,\"alt\"\n\"US\",\"\"\n", want: "land[3]=<NA>,NA,<US> h[3]=<null>,<alt>,NA"},
	{content: "\"land\",\"x\"\n\"NA\",\"1\"\n\"US\",\"NA\"\n", want: "land[2]=NA,<US> x[2]=1,NA"},
	{content: "p;x\n1,2;0.5\n3;1\n", want: "p[2]=<1,2>,<3> x[2]=0.5,1"},
	{content: "a;b;x\n1,2;2,5;0.5\n", want: "a[1]=1.2 b[1]=2.5 x[1]=0.5"},
	{content: "\"p\",\"n\"\n\"1,2\",1\n\"3\",2\n", want: "p[2]=<1,2>,<3> n[2]=1,2"},
}

func TestLabelsStayApart(t *testing.T) { checkReadings(t, labelReadings) }

func TestNumbersWithTwoSpellingsAreMarked(t *testing.T) {
	for cells, want := range map[string]string{
		"1.1 1.10":         `line 3, column "x": "1.10" reads as the same number as "1.1"`,
		"007 8 7":          `"007" reads as the same number as "7"`,
		"07 007":           `"007" reads as the same number as "07"`,
		"1000 1E3":         `"1E3"`,
		"2,50 2,5":         `"2,50"`,
		"1.10 1.10 1.25":   "",
		"1e-04 0.5 10 100": "",
		"-0.0 0.0 0.5":     "",
	} {
		columns, err := Parse("a", []byte("x\n"+strings.ReplaceAll(cells, " ", "\n")), Options{})
		if err != nil || columns[0].Text != nil || !strings.Contains(columns[0].Merged, want) || want == "" && columns[0].Merged != "" {
			t.Errorf("%s: got %+v (%v), want %q", cells, columns, err, want)
		}
	}
}

var rowReadings = []reading{
	{content: "x,g\n1,a\n,\n,\n2,b\n,\n", want: "x[4]=1,NA,NA,2 g[4]=<a>,NA,NA,<b>"},
	{content: "x\ty\n1\t2\n\t\n3\t4\n", want: "x[3]=1,NA,3 y[3]=2,NA,4"},
	{content: "x,y\n1,2\n\n3,4\n", want: "x[2]=1,3 y[2]=2,4"},
	{content: "x,y\n1,2\n\"\",\"\"\n", want: "x[2]=1,NA y[2]=2,NA"},
	{content: "x,y\n1,2\n,\n3,4\n", options: Options{Omit: []int{}}, want: "x[2]=1,3 y[2]=2,4"},
	{content: "x,y\n1,2\n,\n3,4\n", options: Options{Omit: []int{3}}, want: "x[2]=1,3 y[2]=2,4"},
	{content: "x,y\n1,NA\n,\n3,4\n", want: "error: line 3: this empty row"},
	{content: "x,y\n1,NA\n,\n3,4\n", options: Options{Missing: []string{"", "NA"}}, want: "x[3]=1,NA,3 y[3]=NA,NA,4"},
	{content: ",x\n0,1\n,\n1,2\n,\n", want: "error: line 3"},
	{content: "x,y\n,\n3,4\n", want: "error: line 2: this empty row"},
	{content: "Title,\n,\nx,y\n,\n1,2\n,\n", want: "x[1]=1 y[1]=2"},
	{content: "Title,\n,\nx,y\n1,2\n,\n3,4\n", want: "error: line 5: this empty row"},
	{content: "1.5 nan\n2 3\n", want: "error: header=0"},
	{content: "NA,TRUE\n2,FALSE\n", want: "error: header=0"},
	{content: "inf\n2\n", want: "inf[1]=2"},
	{content: "# made today\na 1\nb 2\n", options: Options{Header: NoHeader}, want: "V1[2]=<a>,<b> V2[2]=1,2"},
	{content: "#1,,5\n#2,3,6\n", options: Options{Header: NoHeader}, want: "V1[2]=<#1>,<#2> V2[2]=NA,3 V3[2]=5,6"},
	{content: "1,5;2\n3;4\n", options: Options{Header: NoHeader, Text: []string{"V2"}}, want: "V1[2]=1.5,3 V2[2]=<2>,<4>"},
	{content: "1,2\n3,4,5\n", options: Options{Header: NoHeader}, want: "error: line 2: the row has 3 cells"},
}

func TestNoRowVanishes(t *testing.T) { checkReadings(t, rowReadings) }

var programReadings = []reading{
	{content: `"g" "x"` + "\n" + `"1" "2\" nail" 1` + "\n" + `"2" "3\" nail" 2`, want: `g[2]=<2" nail>,<3" nail> x[2]=1,2`},
	{content: "g,x\n" + `"C:\",1` + "\n" + `"a\""b",2`, want: `g[2]=<C:\>,<a\"b> x[2]=1,2`},
	{content: "\"a\" \"b\"\n\"k\" \"p q\" \"r\"\n\"l\" \"s\" \"t\"\n", want: "a[2]=<p q>,<s> b[2]=<r>,<t>"},
	{content: "a b\n7 1 2\n3 3 4\n7.1 1 2\n", want: "a[3]=1,3,1 b[3]=2,4,2"},
	{content: "a\tb\n1962.25\t1\t2\n1962.5\t3\t4\n", want: "a[2]=1,3 b[2]=2,4"},
	{content: "name x\nAnn Lee 1\nBo Wu 2\n", want: "error: line 2: the row has 3 cells"},
	{content: "n g x\n1 \t\"p q\" \t.5\n2 \t\"r\" \t.25\n", want: "n[2]=1,2 g[2]=<p q>,<r> x[2]=0.5,0.25"},
	{content: ",0,1\n0,1.5,2\n1,3,4\n", want: "0[2]=1.5,3 1[2]=2,4"},
	{content: ",,x\na,1,5\na,2,6\n", want: "x[2]=5,6"},
	{content: `{"x": {"a": 1, "b": 2}, "y": {"a": 3, "b": 4}}`, want: "x[2]=1,2 y[2]=3,4"},
	{content: `{"N": 1, "prior": {"mu": 0, "sd": 1}}`, want: "error: prior: an object"},
	{content: "# title\n# a,b\nnan,inf\n1,2\n", want: "a[2]=NA,1 b[2]=+Inf,2"},
	{content: "# made by me today\nnan -2.000000000000000000e+00\n1 2\n", want: "V1[2]=NA,1 V2[2]=-2,2"},
	{content: "1.500000000000000000e+00\n2.500000000000000000e-01\n", want: "V1[2]=1.5,0.25"},

	{content: "n[] Y[, 2] Y[,1]\n1 2 3\n4 NA 6.0E-1\nEND\n\n", want: "n[2]=1,4 Y[2 2]=3,2,0.6,NA"},
	{content: "list(N = 1)\nA[,1,1] A[,1,2]\nA[,2,1] A[,2,2]\n1 2\n3 4\nEND\nz[]\n5\nEND", want: "N[]=1 A[1 2 2]=1,2,3,4 z[1]=5"},
	{content: "a[] b[]\n1\n2\nEND", want: "error: line 2: the row ends with 1 of its 2"},
	{content: "a[] b[]\n1 2 3\nEND", want: "error: line 2: the row has more"},
	{content: "a[] b[]\n1 x\nEND", want: "error: line 2: expected a number"},
	{content: "Y[,1] Y[,3]\n1 2\nEND", want: "error: Y: the table above"},
	{content: "a[] a[]\n1 2\nEND", want: "error: a: the table above"},

	{content: `structure(list(y = 1:2), f = y ~ x | g, p = <pointer: 0x55d0>, e = <environment>, h = function (x, y) {
x[1, 2] %in% ")" }, class = c("grouped", "data.frame"))`, want: "y[2]=1,2"},
	{content: `d <- structure(list(x = 1:2, z = c(1+2i, NA), l = list(3, 4), r = list(1:2, y ~ x), s = new("Period", .Data = 1),
in = structure(list(x = 5:6, w = as.raw(c(0x01, 0x1f))), class = "data.frame")), class = "data.frame")`, want: "x[2]=1,2 l[2]=3,4 in.x[2]=5,6 w[2]=1,31"},
	{content: `d <- structure(list(x = c(1, oops)), class = "data.frame")`, want: `error: found "oops`},
	{content: "list(a = list(b = rnorm(3)))", want: "error: rnorm(…) is R code"},
	{content: "z <- c(1+2i, 3-1i)", want: "error: complex"},
	{content: "x <- c(0x1.8p+1, -0x1p-2, 0x10L)", want: "x[3]=3,-0.25,16"},
	{content: `x <- structure(c(1.4821969375237396e-323, 4.9406564584124654e-324), class = "integer64")`, want: "x[2]=3,1"},
	{content: `x <- structure(c(4.94065645841247e-324, 0), class = "integer64")`, want: "error: element 2 of this integer64"},
	{content: `x <- structure(4.4501477170144e-308, class = "integer64")`, want: "error: element 1 of this integer64"},
	{content: `f <- structure(1:2, levels = c("a", NA), class = "factor")`, want: "f[2]=<a>,NA"},
	{content: `s <- c("caf\xe9", "\U{01f600}")`, want: "s[2]=<café>,<😀>"},
	{content: `t <- structure(list(sec = 1.5, min = 2L, hour = 3L, mday = 4L, mon = 0L, year = 120L), class = c("POSIXlt", "POSIXt"))`,
		want: "t[1]=<2020-01-04 03:02:01.5>"},
}

func TestWhatProgramsWrite(t *testing.T) { checkReadings(t, programReadings) }

// sheetOf writes rows of cells. One that begins with ' is text, one that begins with < is XML, and any other a number.
func sheetOf(rows ...string) string {
	var xml strings.Builder
	for _, r := range rows {
		xml.WriteString("<row>")
		for c := range strings.SplitSeq(r, "|") {
			switch {
			case strings.HasPrefix(c, "'"):
				fmt.Fprintf(&xml, `<c t="inlineStr"><is><t>%s</t></is></c>`, c[1:])
			case strings.HasPrefix(c, "<"):
				xml.WriteString(c)
			default:
				fmt.Fprintf(&xml, "<c><v>%s</v></c>", c)
			}
		}
		xml.WriteString("</row>")
	}
	return "<sheetData>" + xml.String() + "</sheetData>"
}

// scatteredBook has its parts in unusual places and in UTF-16, and asks for its formulas to be worked out.
// Its sheets are named "first", "1" and "2020".
func scatteredBook(sheets ...string) string {
	var packed, entries, links strings.Builder
	archive := zip.NewWriter(&packed)
	add := func(name, content string) {
		wide := must(unicode.UTF16(unicode.BigEndian, unicode.UseBOM).NewEncoder().String(`<?xml version="1.0" encoding="UTF-16"?>` + content))
		must(must(archive.Create(name)).Write([]byte(wide)))
	}
	for i, sheet := range sheets {
		add(fmt.Sprintf("My Sheets/%d.xml", i), "<worksheet>"+sheet+"</worksheet>")
		fmt.Fprintf(&entries, `<sheet name="%s" r:id="r%d"/>`, []string{"first", "1", "2020"}[i], i)
		fmt.Fprintf(&links, `<Relationship Id="r%d" Target="../my%%20sheets/%[1]d.xml"/>`, i)
	}
	add("_rels/.rels", `<Relationships><Relationship Type="x/officeDocument" Target="main/book.xml"/></Relationships>`)
	add("main/book.xml", `<workbook><sheets>`+entries.String()+`</sheets><calcPr fullCalcOnLoad="1"/></workbook>`)
	add("main/_rels/book.xml.rels", "<Relationships>"+links.String()+
		`<Relationship Type="x/sharedStrings" Target="/words.xml"/><Relationship Type="x/styles" Target="looks.xml"/></Relationships>`)
	add("words.xml", "<sst><si><t>body_x0020_mass</t></si></sst>")
	add("main/looks.xml", `<styleSheet><cellXfs><xf/><xf numFmtId="47"/></cellXfs></styleSheet>`)
	must(0, archive.Close())
	return packed.String()
}

func TestWorkbooks(t *testing.T) {
	const yes = `<c t="b"><v>1</v></c>`
	three := scatteredBook(sheetOf("'x", "1"), sheetOf("'x", "2"), sheetOf("'x", "3"))
	merged := func(blocks ...string) string {
		return `<mergeCell ref="` + strings.Join(blocks, `"/><mergeCell ref="`) + `"/>`
	}
	checkReadings(t, []reading{
		{content: scatteredBook(sheetOf(`<c t="s"><v>0</v></c>|'g`, `<c s="1"><v>0.00072</v></c>|'_x005F_x0031__xD83D__xDE00_`)),
			want: "body mass[1]=<00:01:02.208> g[1]=<_x0031_😀>"},
		{content: three, options: Options{Sheet: "1", ByNumber: true}, want: "x[1]=1"},
		{content: three, options: Options{Sheet: "1"}, want: "x[1]=2"},
		{content: three, options: Options{Sheet: "2020", ByNumber: true}, want: "x[1]=3"},
		{content: three, options: Options{Sheet: "4", ByNumber: true}, want: "error: no sheet"},
		{content: workbookOf(sheetOf("'ok", yes), sheetOf("'x", "1")), want: "error: sheet="},
		{content: workbookOf(sheetOf("'arm|'ok", "'a|'yes"), sheetOf("'arm|'ok", "'a|0")), want: "error: sheet="},
		{content: workbookOf(sheetOf("'name|'meaning", "'x|'mass"), sheetOf("'x", "1")), want: "x[1]=1"},
		{content: scatteredBook(sheetOf("'x", "<c><f>1+1</f><v>0</v></c>")), want: "error: row 2, column 1: the formula"},
		{content: scatteredBook(sheetOf("'x", "<c><f>1-1</f><v>0</v></c>", "<c><f>1+1</f><v>2</v></c>")), want: "x[2]=0,2"},
		{content: workbookOf(sheetOf("'x", "<c><f>1-1</f><v>0</v></c>")), want: "x[1]=0"},
		{content: workbookOf(sheetOf("'a|'b", "'07|'1", "'7|'2")), want: "a[2]=<07>,<7> b[2]=1,2"},
		{content: workbookOf(sheetOf("'p|'x", "'1,2|0.5", "3|1")), want: "p[2]=<1,2>,<3> x[2]=0.5,1"},
		{content: workbookOf(sheetOf("'a|'b", "", "1|2", "", "3|4") + merged("A1:A2", "B1:B2", "A3:A4", "B3:B4")), want: "a[2]=1,3 b[2]=2,4"},
		{content: workbookOf(sheetOf("'a|'b", "1|2", "", "3|4") + merged("A2:A3")), want: "a[3]=1,1,3 b[3]=2,NA,4"},
		{content: workbookOf(sheetOf("'a|'b", "1|2", `<c s="1"/>`, "3|4")), want: "a[2]=1,3 b[2]=2,4"},
		{content: workbookOf(sheetOf("'a|'b", "1|2", "<c/>|<c/>", "3|4")), want: "a[3]=1,NA,3 b[3]=2,NA,4"},
		{content: scatteredBook(strings.Replace(sheetOf("'a|'b", "1|2", "3|4"), "<row><c><v>3", `<row r="4"><c><v>3`, 1)), want: "error: row 3: this empty row"},
		{content: workbookOf(sheetOf("", "|1|2", "|3|4")), options: Options{Header: NoHeader}, want: "V1[2]=1,3 V2[2]=2,4"},
	})
}
