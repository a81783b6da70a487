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

	"github.com/mcl-lang/mcl/internal/result"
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
	{"a.txt", "x , y,\n 01 , \"F\" ,\n1e,T,\n", "x[2]=<01>,<1e> y[2]=<F>,<T>"},
	{"a.csv", "x\n1\n\n3\n\n", "x[3]=1,NA,3"},
	{"a.csv", "x,y,z\n1,TRUE,1e999\n0x10,2,b\n", "x[2]=<1>,<0x10> y[2]=<TRUE>,<2> z[2]=<1e999>,<b>"},
	{"a.csv", "x,y\n", "x[0]= y[0]="},
	{"a.csv", "x,y\n1,", "x[1]=1 y[1]=NA"},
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
		{"a.csv", "x\n1\n1e999\n", `column "x", row 2: "1e999" is too large`},
		{"a.csv", "1,2\n3,4\n", "must name the columns"},
		{"a.csv", "\"x\";\"y\"\n1;2\n", "semicolons"},
		{"a.csv", "mass, kg;y\n1,5;2\n", "semicolons"},
		{"a.tsv", "x\ty\n1\t2\n", "tabs"},
		{"a.txt", "x y\n1 2\n3 4\n", "spaces"},
		{"a.csv", "\xff\xfex\x00", "UTF-16"},
		{"a.csv", "g\ncaf\xe9\n", "line 2: the byte 0xe9"},
		{"a.csv", " \n", "empty"},
		{"a.txt", "N <- 3\n", "R's own formats"},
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
	for range 50000 {
		c := readable[r.IntN(len(readable))]
		content := []byte(c.content)
		for range 1 + r.IntN(2) {
			content[r.IntN(len(content))] = alphabet[r.IntN(len(alphabet))]
		}
		if r.IntN(4) == 0 {
			content = slices.Clip(content[:r.IntN(len(content))])
		}
		columns, _ := Parse(c.name, content, Options{})
		for _, column := range columns {
			size := 1
			for _, n := range column.Shape {
				size *= n
			}
			if size != len(column.Numbers)+len(column.Text) {
				t.Fatalf("%q: %s", content, show(columns))
			}
		}
	}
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

func BenchmarkMillionRowCSV(b *testing.B) {
	benchmarkParse(b, "a.csv", append([]byte("g,a,b,c,d,e,f,h,i,j\n"), matrix(1e6, 9, "label,", ",", "\n")...), 1)
}
