package parser

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/mcl-lang/mcl/internal/base/diag"
	"github.com/mcl-lang/mcl/internal/base/limits"
	"github.com/mcl-lang/mcl/internal/syntax/unparse"
	"github.com/mcl-lang/mcl/lang/ast"
)

var layouts = []struct{ before, after string }{
	{"", ""},
	{"\ufeff\r\n\r\nx=1 ;y~normal( x,sd=2 )\r\n\r\n\r\n\r\nx", "x = 1; y ~ normal(x, sd = 2)\n\nx\n"},
	{"x = - a ^ - 2*b--c", "x = -a^-2 * b - -c\n"},
	{"x[ 1 : n ,: ]=[ - 1,NA,2e3 ]", "x[1:n, :] = [-1, NA, 2e3]\n"},
	{"1:n-1; 1:(n-1); a*2:b", "1 : n - 1; 1:(n - 1); a * 2 : b\n"},
	{"observe(a)and not(b)\nf=(x,y)->if(x)then[1]else m . g (y) [1]", "observe (a) and not (b)\nf = (x, y) -> if (x) then [1] else m.g(y)[1]\n"},
	{"model m{\n# why\nfor i in 1:2{x[i]~flat()}\n\t# last\n}", "model m {\n  # why\n  for i in 1:2 { x[i] ~ flat() }\n  # last\n}\n"},
	{"x = a +\n# and\nb\ny = if c\nthen 1\nelse 2", "x = a +\n  # and\n  b\ny = if c\n  then 1\n  else 2\n"},
	{"x = [\n[1,2], # first\n[3,40],#second  \n]", "x = [\n  [1, 2],   # first\n  [3, 40],  #second\n]\n"},
	{"`a b`=\"#  x\" ; 1 .y", "`a b` = \"#  x\"; 1 .y\n"},
}

func TestFormatLaysOut(t *testing.T) {
	for _, c := range layouts {
		if got, err := FormatWithin(&ast.Source{Text: c.before}, &limits.Set{}); got != c.after || err != nil {
			t.Errorf("Format(%q) = %q, %v; want %q", c.before, got, err, c.after)
		}
	}
}

// withoutPlaces clears every position in a tree.
func withoutPlaces(v reflect.Value) {
	switch v.Kind() {
	case reflect.Pointer, reflect.Interface:
		withoutPlaces(v.Elem())
	case reflect.Slice:
		for i := range v.Len() {
			withoutPlaces(v.Index(i))
		}
	case reflect.Struct:
		if v.Type() == reflect.TypeFor[ast.Pos]() || v.Type() == reflect.TypeFor[ast.Ending]() {
			v.SetZero()
			return
		}
		for i := range v.NumField() {
			withoutPlaces(v.Field(i))
		}
	default:
	}
}

func bareTree(text string) ([]ast.Stmt, error) {
	file, err := Parse(&ast.Source{Text: text})
	if err != nil {
		return nil, err
	}
	withoutPlaces(reflect.ValueOf(file.Statements))
	return file.Statements, nil
}

func commentsOf(text string) (comments []string) {
	s := scan(&ast.Source{Text: text})
	for i, l := range s.lexemes {
		if l.kind == kindComment {
			comments = append(comments, strings.TrimSpace(s.spelling(i)))
		}
	}
	return comments
}

// checkFormat holds Format to its promises, and reports whether the text is a script.
func checkFormat(t *testing.T, text string) bool {
	t.Helper()
	tree, invalid := bareTree(text)
	once, err := FormatWithin(&ast.Source{Text: text}, &limits.Set{})
	if (err == nil) != (invalid == nil) {
		t.Fatalf("%q: parsing gives %v, but formatting gives %v", text, invalid, err)
	}
	if err != nil {
		return false
	}
	if after, err := bareTree(once); err != nil || !reflect.DeepEqual(tree, after) {
		t.Errorf("%q has another tree as %q (%v)", text, once, err)
	}
	if !slices.Equal(commentsOf(text), commentsOf(once)) {
		t.Errorf("%q has other comments as %q", text, once)
	}
	if twice, err := FormatWithin(&ast.Source{Text: once}, &limits.Set{}); twice != once {
		t.Errorf("%q changes the second time, to %q (%v)", once, twice, err)
	}
	return true
}

// repositoryScripts gives every script, and each case of a file of cases.
func repositoryScripts(t testing.TB) (scripts []string) {
	err := filepath.WalkDir("../..", func(path string, _ fs.DirEntry, err error) error {
		if err != nil || filepath.Ext(path) != ".mcl" {
			return nil // a file that vanishes meanwhile is no script
		}
		content, err := os.ReadFile(path)
		if scripts = append(scripts, string(content)); strings.Contains(string(content), "\n# ---") {
			scripts = append(scripts, strings.Split(string(content), "\n# ---")...)
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	for i, script := range scripts {
		if strings.HasPrefix(script, " ") {
			scripts[i] = "#" + script
		}
	}
	return scripts
}

func TestFormatKeepsEveryScriptOfTheRepository(t *testing.T) {
	valid := 0
	for _, script := range repositoryScripts(t) {
		if checkFormat(t, script) {
			valid++
			checkParse(t, script)
		}
	}
	if t.Logf("%d scripts", valid); valid < 100 {
		t.Errorf("only %d scripts were found", valid)
	}
}

// checkParse demands an error that has a place, or else a tree that can be written out and read back.
func checkParse(t *testing.T, text string) {
	t.Helper()
	tree, err := bareTree(text)
	if err != nil {
		if known, ok := errors.AsType[*diag.Error](err); !ok || known.Pos.Line < 1 || known.Pos.Column < 1 {
			t.Errorf("%q: the error %q has no place", text, err)
		}
		return
	}
	// A minus sign may be part of a number or apart from it, so trees are compared as text.
	written := unparse.Statements(tree)
	if again, err := bareTree(written); err != nil || unparse.Statements(again) != written {
		t.Errorf("%q is written as %q, which does not read back (%v)", text, written, err)
	}
}

func addSeeds(f *testing.F) {
	for _, c := range layouts {
		f.Add(c.before)
	}
	f.Add("data \"a\\n.csv\"; import \"b.mcl\"; f(x) = (-x)^2 < (not x); factor -(a @ b) % 2; (x -> x)(1)")
}

func FuzzParse(f *testing.F) {
	addSeeds(f)
	f.Fuzz(func(t *testing.T, text string) { checkParse(t, text) })
}

func FuzzFormat(f *testing.F) {
	addSeeds(f)
	f.Fuzz(func(t *testing.T, text string) { checkFormat(t, text) })
}
