package mcl_test

import (
	"go/ast"
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

const modulePath = "github.com/mcl-lang/mcl"

// layers are those of docs/architecture.md, from the top. A package may import from a later row, or from its own folder.
var layers = [][]string{
	{"cmd", "tools", "benchmarks", "internal/scripttest"},
	{"."},
	{"lang/eval"},
	{"internal/infer"},
	{"internal/pass"},
	{"internal/exec", "internal/output", "stdlib"},
	{"internal/ir", "runtime/samplers"},
	{"internal/num", "internal/files", "internal/syntax", "lang/parser"},
	{"internal/base"},
	{"lang/ast"},
}

// layerOf gives the row and the folder of a package, or -1.
func layerOf(dir string) (row int, folder string) {
	for row, folders := range layers {
		for _, folder := range folders {
			if dir == folder || strings.HasPrefix(dir, folder+"/") {
				return row, folder
			}
		}
	}
	return -1, ""
}

func mayImport(from, to string) bool {
	row, folder := layerOf(from)
	otherRow, otherFolder := layerOf(to)
	return row >= 0 && (otherRow > row || otherFolder == folder)
}

// eachSource visits every Go file of the module but the tests, whatever its build tags.
func eachSource(t *testing.T, visit func(dir string, file *ast.File, lines int)) {
	t.Helper()
	files := token.NewFileSet()
	err := filepath.WalkDir(".", func(name string, entry fs.DirEntry, err error) error {
		if err == nil && entry.Name() == "testdata" {
			return fs.SkipDir
		}
		if err != nil || entry.IsDir() || !strings.HasSuffix(name, ".go") || strings.HasSuffix(name, "_test.go") {
			return err
		}
		file, err := parser.ParseFile(files, name, nil, parser.SkipObjectResolution)
		if err == nil {
			visit(path.Dir(filepath.ToSlash(name)), file, files.File(file.Pos()).LineCount())
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
}

func TestImportsPointDown(t *testing.T) {
	if mayImport("internal/ir/graph", "internal/pass/simplify") || mayImport("internal/exec/compile", "stdlib") || mayImport("internal/new", "lang/ast") {
		t.Fatal("the rule allows an import upward, sideways or from a folder that has no layer")
	}
	checked := 0
	eachSource(t, func(dir string, file *ast.File, _ int) {
		if row, _ := layerOf(dir); row < 0 {
			t.Errorf("%s is in no layer", dir)
		}
		for _, spec := range file.Imports {
			if rest, ours := strings.CutPrefix(strings.Trim(spec.Path.Value, `"`), modulePath); ours {
				if checked++; !mayImport(dir, path.Clean("."+rest)) {
					t.Errorf("%s imports %s, which is not below it", dir, spec.Path.Value)
				}
			}
		}
	})
	if checked == 0 {
		t.Error("no import was checked")
	}
}

func TestPackagesAndTypesStaySmall(t *testing.T) {
	const mostEntries, mostLines, mostMethods = 12, 6000, 50
	if entries, err := os.ReadDir("internal"); err != nil || len(entries) > mostEntries {
		t.Errorf("internal has %d entries (%v)", len(entries), err)
	}
	lines, methods := map[string]int{}, map[string][]string{}
	eachSource(t, func(dir string, file *ast.File, count int) {
		lines[dir] += count
		for _, decl := range file.Decls {
			if f, ok := decl.(*ast.FuncDecl); ok && f.Recv != nil {
				if key := dir + "." + typeName(f.Recv.List[0].Type); !slices.Contains(methods[key], f.Name.Name) {
					methods[key] = append(methods[key], f.Name.Name)
				}
			}
		}
	})
	for dir, count := range lines {
		// Its builtins and queries use hundreds of the evaluator's private names.
		if count > mostLines && dir != "lang/eval" {
			t.Errorf("%s has %d lines: split it by its jobs", dir, count)
		}
	}
	for name, own := range methods {
		if len(own) > mostMethods {
			t.Errorf("%s has %d methods: give one of its jobs a type of its own", name, len(own))
		}
	}
}

// typeName is the first name in a receiver's type, which may be a pointer or generic.
func typeName(receiver ast.Expr) string {
	for n := range ast.Preorder(receiver) {
		if name, ok := n.(*ast.Ident); ok {
			return name.Name
		}
	}
	return ""
}
