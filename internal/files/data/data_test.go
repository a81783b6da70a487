package data

import (
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/mcl-lang/mcl/internal/base/limits"
	"github.com/mcl-lang/mcl/internal/base/result"
)

// show writes columns as name[shape]=values, with NA for what is missing.
func show(columns []Column) string {
	var lines []string
	for _, c := range columns {
		var cells []string
		for _, v := range c.Numbers {
			if cells = append(cells, fmt.Sprint(v)); result.IsNA(v) {
				cells[len(cells)-1] = "NA"
			}
		}
		for i, s := range c.Text {
			if cells = append(cells, "<"+s+">"); c.Missing != nil && c.Missing[i] {
				cells[len(cells)-1] = "NA"
			}
		}
		lines = append(lines, fmt.Sprintf("%s%v=%s", c.Name, c.Shape, strings.Join(cells, ",")))
	}
	return strings.Join(lines, " ")
}

var readable = []struct{ name, content, want string }{
	{"a.json", `{"N": 2, "X": [[1, 2.5], [-3e2 ,4]], "e": [], "f": [[], []]}`, "N[]=2 X[2 2]=1,2.5,-300,4 e[0]= f[2 0]="},
	{"a.json", `{"y": [1, null, "NA", "NaN", "-Infinity", Inf, true], "z": ["Inf"]}`, "y[7]=1,NA,NA,NaN,-Inf,+Inf,1 z[1]=+Inf"},
	{"a.json", `{"X": [[1, 2], ["Inf", 3], [4, 5]], "n": null}`, "X[3 2]=1,2,+Inf,3,4,5 n[]=NA"},
	{"a.json", `{"g": ["Inf", null, "a\"\u00e9\ud83d\ude00", null], "s": "]"}`, `g[4]=<Inf>,NA,<a"é😀>,NA s[]=<]>`},
	{"a", "\ufeff {\"a\":[[[1],[2]],[[3],[4]]]}\n", "a[2 2 1]=1,2,3,4"},
	{"a.json", "{}", ""},
	{"a.csv", "\ufeffx,g\r\n1,a\r\n\"2\",\"b,\"\"c\"\"\nd\"\r\n\r\nNA,\r\n", "x[3]=1,2,NA g[3]=<a>,<b,\"c\"\nd>,NA"},
	{"a.CSV", "\"\",\"x\",\"ok\"\r\"1\",.5,TRUE\r\"2\",-Inf,FALSE", "x[2]=0.5,-Inf ok[2]=1,0"},
	{"a.txt", "x , y,\n 01 , \"F\" ,\n1e,T,\n", "x[2]=<01>,<1e> y[2]=0,1"},
	{"a.csv", "x\n1\n\"\"\n3\n\n", "x[3]=1,NA,3"},
	{"a.csv", "x,y,z\n1,TRUE,1e999\n0x10,2,b\n", "x[2]=<1>,<0x10> y[2]=<TRUE>,<2> z[2]=<1e999>,<b>"},
	{"a.csv", "x,y\n", "x[0]= y[0]="},
	{"a.csv", "x,y\n1,", "x[1]=1 y[1]=NA"},
	{"a.csv", "x\n1,5\nNA\n2,25\n", "x[3]=1.5,NA,2.25"},
	{"a.csv", "body mass\n1.5\n2\n", "body mass[2]=1.5,2"},
	{"a.csv", "name\nAnn Lee\nBo Wu\n", "name[2]=<Ann Lee>,<Bo Wu>"},
	{"a.csv", "Weights\n\nx\n1\n2\n", "x[2]=1,2"},
	{"a.csv", "Made,today\n\nx,y\n1,2\n", "x[1]=1 y[1]=2"},
	{"a.csv", "a,b\np,q\n\nr,s\n", "a[2]=<p>,<r> b[2]=<q>,<s>"},
	{"a.csv", "Title\na,b,c\np,q,r\ns,t1,u\n", "a[2]=<p>,<s> b[2]=<q>,<t1> c[2]=<r>,<u>"},
	{"a.csv", "land,2019,2020\nA,1,2\n", "land[1]=<A> 2019[1]=1 2020[1]=2"},
	{"a.txt", "# x y\n1 2\n3 4\n", "x[2]=1,3 y[2]=2,4"},
	{"a.txt", "\"x\"\n\"1\" 2.5\n\"2\" 3\n", "x[2]=2.5,3"},
	{"a.csv", "mass, kg;y\n1,5;2\n", "mass, kg[1]=1.5 y[1]=2"},
	{"a.csv", "x;n\n1,5;1.200\n−2;1 300\n", "x[2]=1.5,-2 n[2]=1200,1300"},
	{"a.csv", "x;y\n1,125;2\n", "x[1]=1.125 y[1]=2"},
	{"a.csv", "x,n\n1.5,\"1,200\"\n", "x[1]=1.5 n[1]=1200"},
	{"a.csv", "x,picks,host\n1.5,\"1,2\",192.168.100.200\n", "x[1]=1.5 picks[1]=<1,2> host[1]=<192.168.100.200>"},
	{"a.csv", "sex,g,x\nF,None,.\nF,a,1\n", "sex[2]=<F>,<F> g[2]=<None>,<a> x[2]=NA,1"},
	{"a.csv", "g,x\nTotal,1\na,2\nTotal,3\n", "g[3]=<Total>,<a>,<Total> x[3]=1,2,3"},
	{"a.json", `{"N": 2, "rows": [{"x": 1}, {"g": "a"}]}`, "N[]=2 x[2]=1,NA g[2]=NA,<a>"},
	{"a.R", "A <-\nstructure(1:12, dim = c(2L, 3L, 2L))", "A[2 3 2]=1,7,3,9,5,11,2,8,4,10,6,12"},
	{"a.R", `"M" <- structure(c(1.5, NA, 3, 4), .Dim = c(2, 2), dimnames = list(c("a", "b"), NULL))`, "M[2 2]=1.5,3,NA,4"},
	{"a.dat", "# counts\nN <- 3L; e <- integer(0)\nn <- c(a = 1, `b c` = -Inf, 1:-1, T)", "N[]=3 e[0]= n[6]=1,-Inf,1,0,-1,1"},
	{"a.R", `f = structure(c(2L, NA), .Label = c("10", "20"), class = "factor")`, "f[2]=20,NA"},
	{"a.R", `s <- structure(c("p\"q", NA, 'é', "z"), dim = c(2L, 2L)); d <- structure(19737, class = "Date")`, `s[2 2]=<p"q>,<é>,NA,<z> d[]=<2024-01-15>`},
	{"a.txt", "list(N = 2, y = c(1, 2))", "N[]=2 y[2]=1,2"},
}

func TestReads(t *testing.T) {
	for _, c := range readable {
		columns, err := Parse(c.name, []byte(c.content), Options{})
		if got := show(columns); err != nil || got != c.want {
			t.Errorf("%q: got %s (%v), want %s", c.content, got, err, c.want)
		}
	}
}

func TestErrorsSayWhereAndWhy(t *testing.T) {
	for _, c := range []struct{ name, content, want string }{
		{"a.json", "{\"X\": [[1, 2],\n[3]]}", "line 2, X[2]: its length is 1"},
		{"a.json", `{"X": [[1, 2], [3], [4, 5, 6]]}`, "X[2]: its length is 1"},
		{"a.json", `{"X": [[1, 2], [3, 4], [5, 6x]]}`, `X[3][2]: expected a number, text in double quotes or an array, found "6x"`},
		{"a.json", `{"X": [[1], 2]}`, "X[2]: this is a single value"},
		{"a.json", `{"X": [1, [2]]}`, "X[2]: this is an array"},
		{"a.json", `{"y": [1, "a"]}`, "y[2]: the array mixes"},
		{"a.json", `{"y": [1, 2 3]}`, `y[2]: expected "," or "]"`},
		{"a.json", `{"y": [1, 2,]}`, "y[3]: expected a number"},
		{"a.json", `{"y": [1, 1e999]}`, `y[2]: "1e999" is too large`},
		{"a.json", `{"y": [1, 2`, "the file ends"},
		{"a.json", `{"y": 1, "y": 2}`, "y: this name appears twice"},
		{"a.json", `{"y": {"a": 1}}`, "y: an object"},
		{"a.json", `{"y": "\ud800"}`, "escape"},
		{"a.json", `{"y": 1} {}`, "nothing after"},
		{"a.json", `[1]`, "expected an object"},
		{"a.json", `{"y": ` + strings.Repeat("[", 1000), "nested more than"},
		{"a.csv", "x,y\n1,2\n3\n", `line 3: the row ends before column "y"`},
		{"a.csv", "x,y\r1,2,3\r", "line 2: the row has 3 cells"},
		{"a.csv", "x,y,x\n", `columns 1 and 3 are both named "x"`},
		{"a.csv", "x,,y\n1,2,3\n", "line 2, column 2: this column holds data but has no name"},
		{"a.csv", "x,y\n1,\"a\n2,b\n", "line 2, column 2: the quote"},
		{"a.csv", "x,y\n\"a\"b,1\n", "line 2, column 1: text follows"},
		{"a.csv", "x\n1\n1e999\n", `line 3, column "x": "1e999" is too large`},
		{"a.csv", "1,2\n3,4\n", "must name the columns"},
		{"a.csv", " \n", "empty"},
		{"a.csv", "name,score\nAnn,1,5\nBo,2,5\n", "line 2: the row has 3 cells"},
		{"a.csv", "x,y\n1,2\n1,5,\n3,4\n", "line 3: the row has 3 cells"},
		{"a.csv", "x,y\n1,\"a\nb\"\n3\n4,c\n", "line 4: the row ends"},
		{"a.csv", "x;y\n1.200;2\n", `line 2, column "x": "1.200" may be 1.2 or 1200`},
		{"a.csv", "g,x\na,1\nb,2\nTotal,3\n", `line 4, column "g": "Total" begins what looks like a summary`},
		{"a.csv", "g,x\na,1\nb,2\nc,4\n,7\n", `line 5, column "x": "7" begins what looks like the sum`},
		{"a.csv", "g,x\na,1\n,\nSource: us,\n", "looks like a note"},
		{"a.csv", "g\n\xcc\xee\xf1\xea\xe2\xe0\n", `"windows-1251" for "Москва"`},
		{"a.csv", "g\né\ncaf\xe9\n", "line 3: the byte 0xe9"},
		{"a.csv", "g\na\x00\n", "line 2: there is a NUL"},
		{"a.json", `[{"x": 1}, {"x": "a"}]`, "x[2]: the array mixes"},
		{"a.json", `[{"x": 1, "x": 2}]`, "x[1]: this name appears twice"},
		{"a.json", `{"x": {"0": 1, "1": 2}, "y": {"1": 1, "0": 2}}`, "y: its row numbers differ"},
		{"a.R", "x <- 1\ny <- rnorm(3)", "line 2, y: rnorm(…) is R code"},
		{"a.R", "x <- 1 + 2", "expected a number"},
		{"a.R", "x <- 1 -2", "has no name"},
		{"a.R", "x <- 1:1e12", "the limit"},
		{"a.R", `x <- c(1, "a")`, "x: element 2"},
		{"a.R", "x <- structure(1:5, .Dim = c(2, 3))", "need 6 elements"},
		{"a.R", `x <- structure(3L, levels = c("a", "b"))`, "has 2 levels"},
		{"a.R", "x <- " + strings.Repeat("c(", 1000), "nested more than"},
		{"a.xls", "\xd0\xcf\x11\xe0", "save it as .xlsx"},
		{"a.xlsx", "PK\x03\x04", "damaged"},
	} {
		_, err := Parse(c.name, []byte(c.content), Options{})
		if err == nil || !strings.HasPrefix(err.Error(), c.name+": ") || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%.40q: got %v, want %s", c.content, err, c.want)
		}
	}
}

func TestDamagedFilesGiveAnErrorOrWholeColumns(t *testing.T) {
	const alphabet = "[]{},:\"\\ \n\r-.e1u"
	r := rand.New(rand.NewPCG(1, 1))
	files := slices.Clone(readable)
	for _, c := range slices.Concat(labelReadings, rowReadings, programReadings) {
		files = append(files, struct{ name, content, want string }{"a", c.content, c.want})
	}
	for range 40000 {
		c := files[r.IntN(len(files))]
		content := []byte(c.content)
		for range 1 + r.IntN(2) {
			content[r.IntN(len(content))] = alphabet[r.IntN(len(alphabet))]
		}
		if r.IntN(4) == 0 {
			content = slices.Clip(content[:r.IntN(len(content))])
		}
		columns, _ := Parse(c.name, content, Options{Header: []int{0, 0, NoHeader}[r.IntN(3)]})
		checkWhole(t, content, columns)
	}
}

func checkWhole(t *testing.T, content []byte, columns []Column) {
	for _, column := range columns {
		size := 1
		for _, n := range column.Shape {
			size *= n
		}
		if size != len(column.Numbers)+len(column.Text) || column.Missing != nil && len(column.Missing) != size {
			t.Fatalf("%q: %s has the shape %v, but other contents", content, column.Name, column.Shape)
		}
	}
}

func FuzzParse(f *testing.F) {
	for _, c := range readable {
		f.Add(c.name, []byte(c.content))
	}
	for _, c := range slices.Concat(labelReadings, rowReadings, programReadings) {
		f.Add("a", []byte(c.content))
	}
	for _, form := range birdForms() {
		f.Add(form.file, []byte(form.content))
	}
	f.Fuzz(func(t *testing.T, name string, content []byte) {
		columns, _ := Parse(name, content, Options{Limits: limits.Set{limits.Workbook: 1 << 20}})
		checkWhole(t, content, columns)
	})
}

// FuzzSheet reaches the XML of a workbook, which the archive's checksums hide from FuzzParse.
func FuzzSheet(f *testing.F) {
	f.Add(birdSheet)
	f.Fuzz(func(t *testing.T, sheet string) {
		columns, _ := Parse("a.xlsx", []byte(workbookOf(sheet)), Options{Limits: limits.Set{limits.Workbook: 1 << 20}})
		checkWhole(t, []byte(sheet), columns)
	})
}

func TestNumbersRoundAsStrconvDoes(t *testing.T) {
	r := rand.New(rand.NewPCG(2, 1))
	words := []string{"-0", "+1", "5.", "0e-30", "9007199254740993", "9007199254740993.0", "4503599627370496.5",
		"4503599627370497.5", "9999999999999999999", "18446744073709551616", "4.9e-324", "1e-99999999999999999999", "1E23"}
	for range 100000 {
		v := r.NormFloat64() * math.Pow(10, 6*r.NormFloat64())
		words = append(words, strconv.FormatFloat(v, "efg"[r.IntN(3)], r.IntN(22)-1, 64))
	}
	columns, err := Parse("a.json", []byte(`{"x": [`+strings.Join(words, ", ")+"]}"), Options{})
	if err != nil {
		t.Fatal(err)
	}
	for i, word := range words {
		want, _ := strconv.ParseFloat(word, 64)
		if got := columns[0].Numbers[i]; math.Float64bits(got) != math.Float64bits(want) {
			t.Fatalf("%s in an array: got %v, want %v", word, got, want)
		}
		for _, after := range []string{"", ",12345678", "é12345678"} {
			if got, end := scanNumber([]byte(word+after), 0); end != len(word) || math.Float64bits(got) != math.Float64bits(want) {
				t.Fatalf("%s: got %v up to byte %d, want %v", word, got, end, want)
			}
		}
	}
}

// matrix gives rows of numbers of 15 digits, as R writes them, with every third column whole.
func matrix(rows, columns int, open, between, end string) []byte {
	r := rand.New(rand.NewPCG(3, 1))
	var text []byte
	for range rows {
		text = append(text, open...)
		for j := range columns {
			if j > 0 {
				text = append(text, between...)
			}
			if j%3 == 0 {
				text = strconv.AppendInt(text, r.Int64N(100), 10)
			} else {
				text = strconv.AppendFloat(text, r.NormFloat64(), 'g', 15, 64)
			}
		}
		text = append(text, end...)
	}
	return text
}

func matrixJSON(rows, columns int) []byte {
	text := matrix(rows, columns, "\n  [", ", ", "],")
	return fmt.Appendf(nil, `{"X": [%s], "N": 1}`, text[:len(text)-1])
}

func TestLargeArraysAtAnyThreadCount(t *testing.T) {
	for _, shape := range [][]int{{3000, 7}, {3, 9000}} {
		content := matrixJSON(shape[0], shape[1])
		var want struct{ X [][]float64 }
		if err := json.Unmarshal(content, &want); err != nil {
			t.Fatal(err)
		}
		for _, threads := range []int{0, 3} {
			got, err := Parse("a.json", content, Options{Threads: threads})
			if err != nil || !slices.Equal(got[0].Shape, shape) || !slices.Equal(got[0].Numbers, slices.Concat(want.X...)) {
				t.Errorf("%v on %d threads is misread (%v)", shape, threads, err)
			}
		}
		ragged := strings.Replace(string(content), "]],", ", 1]],", 1)
		_, err := Parse("a.json", []byte(ragged), Options{Threads: 3})
		if err == nil || !strings.Contains(err.Error(), fmt.Sprintf("X[%d]:", shape[0])) {
			t.Errorf("a long last row gave %v", err)
		}
	}
}

func benchmarkParse(b *testing.B, name string, content []byte, threads int) {
	b.SetBytes(int64(len(content)))
	b.ReportAllocs()
	for b.Loop() {
		if _, err := Parse(name, content, Options{Threads: threads}); err != nil {
			b.Fatal(err)
		}
	}
}

func BenchmarkJSON(b *testing.B) {
	for _, threads := range []int{1, 2} {
		b.Run(fmt.Sprint("threads=", threads), func(b *testing.B) { benchmarkParse(b, "a.json", matrixJSON(5000, 25), threads) })
	}
}

// BenchmarkMillionRowCSV reads ten columns, one of them text. The file's own bytes come on top of B/op.
func BenchmarkMillionRowCSV(b *testing.B) {
	content := append([]byte("g,a,b,c,d,e,f,h,i,j\n"), matrix(1e6, 9, "label,", ",", "\n")...)
	b.Run("points", func(b *testing.B) { benchmarkParse(b, "a.csv", content, 1) })
	content = []byte(strings.NewReplacer(",", ";", ".", ",").Replace(string(content)))
	b.Run("decimal commas", func(b *testing.B) { benchmarkParse(b, "a.csv", content, 1) })
}
