package main

import (
	"go/constant"
	"go/importer"
	"go/token"
	"go/types"
	"io"
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"
)

const module = "github.com/mcl-lang/mcl"

// libraries loads the packages that a pattern names, but for commands, from what the compiler exports of them.
func libraries(t *testing.T, pattern string) (packages []*types.Package) {
	const format = "{{if and .GoFiles (ne .Name `main`)}}{{.ImportPath}}\t{{.Export}}\t{{.Dir}}{{end}}"
	list := exec.CommandContext(t.Context(), "go", "list", "-export", "-f", format, pattern)
	list.Stderr = t.Output()
	listing, err := list.Output()
	if err != nil {
		t.Fatal(err)
	}
	for line := range strings.Lines(string(listing)) {
		parts := strings.Split(strings.TrimSpace(line), "\t")
		path, file, dir := parts[0], parts[1], parts[2]
		if _, err := os.ReadDir(dir); err != nil { // so that go test's cache sees a change there
			t.Fatal(err)
		}
		loaded, err := importer.ForCompiler(token.NewFileSet(), "gc", func(string) (io.ReadCloser, error) { return os.Open(file) }).Import(path)
		if err != nil {
			t.Fatal(err)
		}
		packages = append(packages, loaded)
	}
	return packages
}

func isInternal(p *types.Package) bool {
	return p != nil && slices.Contains(strings.Split(p.Path(), "/"), "internal")
}

func publicLibraries(t *testing.T) []*types.Package {
	return slices.DeleteFunc(libraries(t, module+"/..."), isInternal)
}

func goFacts(t *testing.T, f facts) {
	for _, p := range publicLibraries(t) {
		for _, name := range p.Scope().Names() {
			if object := p.Scope().Lookup(name); object.Exported() {
				f.addObject(strings.TrimPrefix(p.Path(), "github.com/mcl-lang/")+"."+name, object)
			}
		}
	}
}

// codeFacts are the codes of warnings and lints, which are the string constants of two packages.
func codeFacts(t *testing.T, f facts) {
	for what, path := range map[string]string{"warning": "/internal/base/result", "lint": "/internal/ir/lint"} {
		scope := libraries(t, module+path)[0].Scope()
		for _, name := range scope.Names() {
			if c, ok := scope.Lookup(name).(*types.Const); ok && c.Val().Kind() == constant.String {
				f.add("%s %s", what, constant.StringVal(c.Val()))
			}
		}
	}
}

func (f facts) addObject(name string, object types.Object) {
	switch object.(type) {
	case *types.Const:
		f.add("%s const %s", name, typeText(object.Type()))
	case *types.Var:
		f.add("%s var %s", name, typeText(object.Type()))
	case *types.Func:
		f.add("%s %s", name, typeText(object.Type()))
	case *types.TypeName:
		if internalAlias(object) != nil {
			f.add("%s alias", name) // the contents of an internal type are not promised, and nor is its package
		} else {
			f.addType(name, object.Type())
		}
	}
}

func (f facts) addType(name string, t types.Type) {
	switch under := t.Underlying().(type) {
	case *types.Struct:
		f.add("%s struct", name)
		for field := range under.Fields() {
			if field.Exported() {
				f.add("%s.%s field %s", name, field.Name(), typeText(field.Type()))
			}
		}
	case *types.Interface:
		// A new method would break whoever implements it, which no one can if one is unexported.
		var methods []string
		for method := range under.Methods() {
			methods = append(methods, method.Name())
		}
		if slices.ContainsFunc(methods, func(method string) bool { return !token.IsExported(method) }) {
			methods = []string{"sealed"}
		}
		f.add("%s interface %v", name, methods)
	default:
		f.add("%s type %s", name, typeText(under))
	}
	for receiver, set := range map[string]types.Type{"a value": t, "a pointer": types.NewPointer(t)} {
		for method := range types.NewMethodSet(set).Methods() {
			if method.Obj().Exported() {
				f.add("%s.%s on %s: %s", name, method.Obj().Name(), receiver, typeText(method.Type()))
			}
		}
	}
}

// typeText leaves out the names of a function's parameters and results, on which no caller depends.
func typeText(t types.Type) string {
	signature, ok := t.(*types.Signature)
	if !ok {
		return types.TypeString(t, (*types.Package).Name)
	}
	join := func(tuple *types.Tuple) string {
		var parts []string
		for v := range tuple.Variables() {
			parts = append(parts, typeText(v.Type()))
		}
		return strings.Join(parts, ", ")
	}
	text := "func"
	for parameter := range signature.TypeParams().TypeParams() {
		text += "[" + parameter.String() + " " + typeText(parameter.Constraint()) + "]"
	}
	if text += "(" + join(signature.Params()); signature.Variadic() {
		text += "..."
	}
	return text + ") (" + join(signature.Results()) + ")"
}
