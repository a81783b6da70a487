package data

import (
	"archive/zip"
	"fmt"
	"os"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/mcl-lang/mcl/internal/base/limits"
)

const (
	birdCSV = "site,mass,ringed,day\nZürich,1.125,true,2024-01-15\nZürich,-2.5,false,2024-02-29\nBern,NA,true,2024-12-31\n"
	birds   = "site[3]=<Zürich>,<Zürich>,<Bern> mass[3]=1.125,-2.5,NA ringed[3]=1,0,1 day[3]=<2024-01-15>,<2024-02-29>,<2024-12-31>"

	birdSheet = `<sheetData><row><c t="str"><v>site</v></c><c t="str"><v>mass</v></c><c t="str"><v>ringed</v></c><c t="str"><v>day</v></c></row>
<row r="2"><c t="inlineStr"><is><t>Zürich</t></is></c><c><f>9/8</f><v>1.125</v></c><c t="b"><v>1</v></c><c s="1"><v>43844</v></c></row>
<row><c r="B3"><v>-2.5</v></c><c t="b"><v>0</v></c><c s="1"><v>43889</v></c></row>
<row><c t="str"><v>Bern</v></c><c t="e"><v>#N/A</v></c><c t="b"><v>1</v></c><c t="d"><v>2024-12-31</v></c></row>
</sheetData><mergeCells><mergeCell ref="A2:A3"/></mergeCells>`
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// workbookOf packs sheets named s1, s2 and so on. Style 1 is a date, counted from 1904.
func workbookOf(sheets ...string) string {
	var packed, entries, links strings.Builder
	archive := zip.NewWriter(&packed)
	add := func(name, content string) { must(must(archive.Create(name)).Write([]byte(content))) }
	for i, sheet := range sheets {
		add(fmt.Sprintf("xl/%d.xml", i+1), "<worksheet>"+sheet+"</worksheet>")
		fmt.Fprintf(&entries, `<sheet name="s%d" r:id="r%[1]d"/>`, i+1)
		fmt.Fprintf(&links, `<Relationship Id="r%d" Target="/xl/%[1]d.xml"/>`, i+1)
	}
	add("xl/workbook.xml", `<workbook><workbookPr date1904="1"/><sheets>`+entries.String()+"</sheets></workbook>")
	add("xl/_rels/workbook.xml.rels", "<Relationships>"+links.String()+"</Relationships>")
	add("xl/styles.xml", `<styleSheet><cellXfs><xf/><xf numFmtId="14"/></cellXfs></styleSheet>`)
	must(0, archive.Close())
	return packed.String()
}

type form struct{ name, file, content string }

func birdForms() []form {
	with := func(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(birdCSV) }
	encoded := func(e encoding.Encoding, text string) string { return must(e.NewEncoder().String(text)) }
	numbered := func(corner, separator, quote string) string {
		lines := strings.SplitAfter(with(",", separator, "site", `"site"`), "\n")
		for i := 1; i <= 3; i++ {
			lines[i] = fmt.Sprint(quote, i, quote, separator, lines[i])
		}
		return corner + strings.Join(lines, "")
	}
	const records = `{"site": "Zürich", "mass": 1.125, "ringed": true, "day": "2024-01-15"},
{"day": "2024-02-29", "site": "Z\u00fcrich", "mass": -2.5, "ringed": false},
{"site": "Bern", "ringed": true, "day": "2024-12-31", "_row": "3"}`
	const columns = `{"site": ["Zürich", "Zürich", "Bern"], "mass": [1.125, -2.5, null], "ringed": [true, false, true],
"day": ["2024-01-15", "2024-02-29", "2024-12-31"]}`
	return []form{
		{"clean", "a.csv", birdCSV},
		{"semicolons", "a.csv", with(",", ";")},
		{"tabs", "a.tsv", with(",", "\t")},
		{"bars", "a.txt", with(",", " | ")},
		{"spaces", "a.dat", with(",", "  \t ")},
		{"separator line", "a.csv", "sep=:\n" + with(",", ":")},
		{"decimal commas", "a.csv", with(",", ";", ".", ",")},
		{"decimal commas among tabs", "a.csv", with(",", "\t", ".", ",")},
		{"quoted decimal commas", "a.csv", with("1.125", `"1,125"`, "-2.5", `"-2,5"`)},
		{"byte-order mark", "a.csv", "\ufeff" + birdCSV},
		{"UTF-16", "a.txt", encoded(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), with(",", "\t", "\n", "\r\n"))},
		{"UTF-16 unmarked", "a.csv", encoded(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), birdCSV)},
		{"UTF-32", "a.csv", encoded(utf32.UTF32(utf32.BigEndian, utf32.UseBOM), birdCSV)},
		{"code page", "a.csv", encoded(charmap.Windows1252, birdCSV)},
		{"separate accents", "a.csv", with("ü", "u\u0308")},
		{"Mac line ends", "a.csv", with("\n", "\r")},
		{"padding", "a.csv", with(",", "\u00a0 ,\t", "Bern", `" Bern "`)},
		{"empty rows", "a.csv", "\n,,,\n" + with("\n", "\n \n") + ",,,\n"},
		{"empty last column", "a.csv", with("\n", ",\n")},
		{"title", "a.csv", "Birds, by site\n" + birdCSV},
		{"padded title", "a.csv", "Birds;;;\n;;;\n" + with(",", ";")},
		{"export details", "a.csv", "Made,2025-01-01\nRows,3\n\n" + birdCSV},
		{"comments", "a.csv", "# birds\n# a, b, c, d\n" + birdCSV},
		{"write.csv", "a.csv", numbered(`"",`, ",", `"`)},
		{"write.table", "a.txt", numbered("", " ", `"`)},
		{"write.table unquoted", "a.txt", numbered("", "\t", "")},
		{"Excel's spellings", "a.csv", with("NA", "#N/A", "true", "WAHR", "false", "FALSCH")},
		{"short spellings", "a.csv", with("NA", ".", "true", "T", "false", "F")},
		{"typed spellings", "a.csv", with("NA", "n/a", "true", "Yes", "false", "no", "-2.5", "−2.5")},
		{"Python's spellings", "a.csv", with("NA", "nan", "true", "True", "false", "False")},
		{"workbook", "a.xlsx", workbookOf("", birdSheet)},
		// Written by excelize, with a sheet of notes, a title, an empty row, merged cells and mixed fonts.
		{"styled workbook", "a.xlsx", string(must(os.ReadFile("testdata/birds.xlsx")))},
		{"JSON columns", "a.json", columns},
		{"JSON in UTF-16", "a.json", encoded(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), columns)},
		{"JSON records", "a.json", "[" + records + "]"},
		{"JSON Lines", "a.jsonl", strings.ReplaceAll(records, "},", "}")},
		{"pandas", "a.json", `{"site":{"0":"Zürich","1":"Zürich","2":"Bern"},"mass":{"0":1.125,"1":-2.5,"2":null},
"ringed":{"0":true,"1":false,"2":true},"day":{"0":"2024-01-15","1":"2024-02-29","2":"2024-12-31"}}`},
		{"R vectors", "a.data.R", `site <- c("Zürich", "Zürich", "Bern")
mass <-
c(1.125, -2.5, NA)
ringed <- c(TRUE, FALSE, TRUE)
day <- c("2024-01-15", "2024-02-29", "2024-12-31")`},
		{"R data frame", "a.R", `d <-
structure(list(site = structure(c(2L, 2L, 1L), levels = c("Bern", "Zürich"), class = "factor"), mass = c(1.125, -2.5, NA),
ringed = c(TRUE, FALSE, TRUE), day = structure(c(19737, 19782, 20088), class = "Date")), class = "data.frame", row.names = c(NA, -3L))`},
	}
}

func TestEveryFormGivesOneAnswer(t *testing.T) {
	for _, f := range birdForms() {
		columns, err := Parse(f.file, []byte(f.content), Options{})
		if got := show(columns); err != nil || got != birds {
			t.Errorf("%s: got %s (%v)", f.name, got, err)
		}
	}
}

func TestOptionsSettleWhatIsRefused(t *testing.T) {
	const bugs = "list(X = structure(.Data = c(1, 2, 3, 4), .Dim = c(2, 2)))"
	for _, c := range []struct {
		content, refusal string
		options          Options
		want             string
	}{
		{"x\ty\n1,200\t2\n", `line 2, column "x": "1,200" may be 1200 or 1.2`, Options{Decimal: ','}, "x[1]=1.2 y[1]=2"},
		{"x\n1,200\n", "may be 1200 or 1.2", Options{Decimal: '.'}, "x[1]=1200"},
		{"g\nPlze\xf2\n", `"windows-1250" for "Plzeň"`, Options{Encoding: "windows-1250"}, "g[1]=<Plzeň>"},
		{"x\n1\n\n3\n", `line 3, column "x": in a single column`, Options{Missing: []string{""}}, "x[3]=1,NA,3"},
		{"x\n1\n\n3\n", "omit=[]", Options{Omit: []int{}}, "x[2]=1,3"},
		{"g,x\na,1\nSum,1\n", "omit=3", Options{Omit: []int{3}}, "g[1]=<a> x[1]=1"},
		{"1,2\n3,4\n", "header=1", Options{Header: 1}, "1[1]=3 2[1]=4"},
		{"\"Open\nx,y\n1,2\n", "never closed", Options{Header: 2}, "x[1]=1 y[1]=2"},
		{bugs, "line 1, X: BUGS fills", Options{Order: "row"}, "X[2 2]=1,2,3,4"},
		{bugs, "order=", Options{Order: "column"}, "X[2 2]=1,3,2,4"},
		{workbookOf(birdSheet, birdSheet), `"s1" and "s2" both hold data`, Options{Sheet: "s2"}, birds},
		{workbookOf("", birdSheet, birdSheet), "sheet=", Options{Sheet: "3"}, birds},
	} {
		if _, err := Parse("a", []byte(c.content), Options{}); err == nil || !strings.Contains(err.Error(), c.refusal) {
			t.Errorf("%.40q: got %v, want %s", c.content, err, c.refusal)
		}
		if columns, err := Parse("a", []byte(c.content), c.options); err != nil || show(columns) != c.want {
			t.Errorf("%.40q with %+v: got %s (%v), want %s", c.content, c.options, show(columns), err, c.want)
		}
	}
}

func TestOptionsOverrideTheUsualReading(t *testing.T) {
	o := Options{Separator: ':', Missing: []string{"-99"}, Text: []string{"id"}}
	columns, err := Parse("a", []byte("id:land:x\n007:NA:-99.0\n7:-99:1\n"), o)
	if want := "id[2]=<007>,<7> land[2]=<NA>,NA x[2]=NA,1"; err != nil || show(columns) != want {
		t.Errorf("got %s (%v), want %s", show(columns), err, want)
	}
	if _, err := Parse("a", []byte(`{"x": 1}`), o); err == nil || !strings.Contains(err.Error(), "separator= does not apply to JSON") {
		t.Errorf("an option that does not apply gave %v", err)
	}
	if _, err := Parse("a", []byte("g,x\n,kg\na,1\nTotal,1\n"), Options{Omit: []int{2}}); err == nil {
		t.Error("leaving out the units let the totals pass for data")
	}
}

func TestTextNamesTheCellThatIsNoNumber(t *testing.T) {
	for content, want := range map[string]string{
		"x,y\n1,2\n#DIV/0!,3\n": `a: line 3, column "x": "#DIV/0!" is not a number`,
		"x,y\nkg,m\n1,2\n":      `line 2, column "x": "kg" is not a number`,
		"x;y\n1,5;2\n-;3\n":     `line 3, column "x": "-" is not a number`,
		"x;y\n1.5;2\n2,5;3\n":   `line 3, column "x": "2,5" is not written like`,
		`{"x": ["1.5", "2.5"]}`: `x: "1.5" is in quotes`,
	} {
		columns, err := Parse("a", []byte(content), Options{})
		if err != nil || !strings.Contains(columns[0].WhyText, want) {
			t.Errorf("%q: got %+v (%v), want %s", content, columns, err, want)
		}
	}
}

func TestWorkbookRefusals(t *testing.T) {
	for sheet, want := range map[string]string{
		strings.Repeat(" ", 1<<20):                            "limit workbook=1048576",
		`<row r="900000"><c r="XFD900000"><v>1</v></c></row>`: "delete stray cells",
		`<row r="2"><c r="C2"><f>1+1</f></c></row>`:           `sheet "s1", row 2, column 3: the formula has no saved value`,
		`<row><c t="s"><v>7</v></c></row>`:                    "damaged",
	} {
		_, err := Parse("a.xlsx", []byte(workbookOf(sheet)), Options{Limits: limits.Set{limits.Workbook: 1 << 20}})
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.40q: got %v, want %s", sheet, err, want)
		}
	}
}

func TestLogicalColumnsAreMarked(t *testing.T) {
	for name, text := range map[string]string{
		"a.csv":  "a,b\nTRUE,1\nNA,0\nFALSE,1\n",
		"a.json": `{"a": [true, null, false], "b": [true, 0, 1]}`,
		"b.json": `[{"a": true, "b": 1}, {"b": 0}, {"a": false, "b": 1}]`,
		"a.R":    "a <- c(TRUE, NA, FALSE)\nb <- as.integer(c(TRUE, FALSE))",
	} {
		columns, err := Parse(name, []byte(text), Options{})
		if err != nil || !columns[0].Logical || columns[1].Logical {
			t.Errorf("%s: got %+v, %v; want only the first column marked", name, columns, err)
		}
	}
}
