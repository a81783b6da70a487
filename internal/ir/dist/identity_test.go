package dist

import (
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"io/fs"
	"maps"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// mayAskWhichFamily lists the files and folders that may tell families apart by name, each with its reason.
var mayAskWhichFamily = map[string]string{
	"tools/hunt/": "it writes scripts to test mcl, from its own table of families, and must not rely on what it tests",
}

// familyFinder knows the families by their variables, and by the quoted names that scripts use.
type familyFinder struct{ variables, names map[string]bool }

func newFamilyFinder(t *testing.T) familyFinder {
	f := familyFinder{map[string]bool{}, map[string]bool{}}
	file, err := parser.ParseFile(token.NewFileSet(), "all.go", nil, 0)
	if err != nil {
		t.Fatal(err)
	}
	ast.Inspect(file, func(n ast.Node) bool {
		if list, ok := n.(*ast.CompositeLit); ok {
			for _, e := range list.Elts {
				f.variables[types.ExprString(e)] = true
			}
		}
		return true
	})
	for _, family := range All() {
		f.names[strconv.Quote(family.Name)] = true
	}
	return f
}

// asks reports whether n compares with a family or its name, has a case for one, or is a table of them.
func (f familyFinder) asks(n ast.Node, inDist bool) bool {
	isFamily := func(e ast.Expr) bool {
		name, qualified := strings.CutPrefix(types.ExprString(e), "dist.")
		return qualified != inDist && f.variables[name]
	}
	isName := func(e ast.Expr) bool { return f.names[types.ExprString(e)] }
	// "laplace" is also a method, so a name counts only beside something that is called a family.
	ofFamily := func(e ast.Expr) bool { return strings.Contains(strings.ToLower(types.ExprString(e)), "family") }
	switch n := n.(type) {
	case *ast.BinaryExpr:
		return (n.Op == token.EQL || n.Op == token.NEQ) &&
			(isFamily(n.X) || isFamily(n.Y) || isName(n.X) && ofFamily(n.Y) || isName(n.Y) && ofFamily(n.X))
	case *ast.SwitchStmt:
		return n.Tag != nil && slices.ContainsFunc(n.Body.List, func(clause ast.Stmt) bool {
			cases := clause.(*ast.CaseClause).List
			return slices.ContainsFunc(cases, isFamily) || ofFamily(n.Tag) && slices.ContainsFunc(cases, isName)
		})
	case *ast.CompositeLit:
		listed := 0
		for _, e := range n.Elts {
			if pair, ok := e.(*ast.KeyValueExpr); ok {
				e = pair.Key
			}
			if isFamily(e) && !inDist || isName(e) {
				listed++
			}
		}
		return listed > 1
	}
	return false
}

func TestTheScanFindsEachWayOfAsking(t *testing.T) {
	finder := newFamilyFinder(t)
	for source, want := range map[string]bool{
		`d.Family != dist.Normal`:                          true,
		`family.Name == "cauchy"`:                          true,
		`func() { switch f { case dist.Gamma: } }`:         true,
		`func() { switch d.Family.Name { case "beta": } }`: true,
		`map[string]int{"normal": 1, "student_t": 2}`:      true,
		`[]*dist.Family{dist.Beta, dist.Dirichlet}`:        true,
		`model.Dist{Family: dist.Normal}`:                  false,
		`method == "laplace"`:                              false,
	} {
		e, err := parser.ParseExpr(source)
		if err != nil {
			t.Fatal(err)
		}
		got := false
		ast.Inspect(e, func(n ast.Node) bool {
			got = got || finder.asks(n, false)
			return true
		})
		if got != want {
			t.Errorf("the scan of %s gives %v", source, got)
		}
	}
}

// Code may build a particular family, but learns about one that it is given from its Traits.
func TestNoCodeAsksWhichFamilyItHas(t *testing.T) {
	const root = "../../../"
	finder, files, unused := newFamilyFinder(t), token.NewFileSet(), maps.Clone(mayAskWhichFamily)
	err := filepath.WalkDir(root, func(path string, _ fs.DirEntry, err error) error {
		if err != nil || !strings.HasSuffix(path, ".go") || strings.HasSuffix(path, "_test.go") {
			return err
		}
		file, err := parser.ParseFile(files, path, nil, parser.SkipObjectResolution)
		if err != nil {
			return err
		}
		ast.Inspect(file, func(n ast.Node) bool {
			if !finder.asks(n, file.Name.Name == "dist") {
				return true
			}
			for prefix := range mayAskWhichFamily {
				if strings.HasPrefix(filepath.ToSlash(path), root+prefix) {
					delete(unused, prefix)
					return true
				}
			}
			t.Errorf("%s asks which family it has; use a field of dist.Traits", files.Position(n.Pos()))
			return true
		})
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	for prefix := range unused {
		t.Errorf("%s no longer needs its exception", prefix)
	}
}
