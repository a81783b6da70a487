package main

import (
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"slices"
	"testing"
)

// internalAlias returns the internal type that an object is an alias of, or nil.
func internalAlias(object types.Object) *types.TypeName {
	if name, ok := object.(*types.TypeName); ok && name.IsAlias() {
		if named, ok := types.Unalias(name.Type()).(*types.Named); ok && isInternal(named.Obj().Pkg()) {
			return named.Obj()
		}
	}
	return nil
}

// aliasCheck finds the internal types that a package's API mentions, and for which the package has no exported alias.
type aliasCheck struct {
	pkg     *types.Package
	done    map[*types.TypeName]bool // aliased, or visited already
	missing []string
}

func missingAliases(p *types.Package) []string {
	c := &aliasCheck{pkg: p, done: map[*types.TypeName]bool{}}
	names := slices.DeleteFunc(p.Scope().Names(), func(name string) bool { return !token.IsExported(name) })
	for _, name := range names {
		c.done[internalAlias(p.Scope().Lookup(name))] = true
	}
	for _, name := range names {
		c.visit(name, p.Scope().Lookup(name).Type())
	}
	return c.missing
}

func (c *aliasCheck) visit(where string, t types.Type) {
	switch t := types.Unalias(t).(type) {
	case *types.Named:
		c.visitNamed(where, t)
	case *types.Map:
		c.visit(where, t.Key())
		c.visit(where, t.Elem())
	case interface{ Elem() types.Type }: // a pointer, slice, array or channel
		c.visit(where, t.Elem())
	case *types.Signature:
		for _, v := range slices.AppendSeq(slices.Collect(t.Params().Variables()), t.Results().Variables()) {
			c.visit(where, v.Type())
		}
	case *types.Struct:
		for field := range t.Fields() {
			if field.Exported() || field.Embedded() {
				c.visit(where+"."+field.Name(), field.Type())
			}
		}
	case *types.Interface:
		c.visitMethods(where, t)
	}
}

// visitNamed looks inside only the package's own types. The contents of an internal type are not promised.
func (c *aliasCheck) visitNamed(where string, t *types.Named) {
	for argument := range t.TypeArgs().Types() {
		c.visit(where, argument)
	}
	switch name := t.Obj(); {
	case c.done[name]:
	case isInternal(name.Pkg()):
		c.missing = append(c.missing, fmt.Sprintf("%s mentions %s.%s", where, name.Pkg().Name(), name.Name()))
	case name.Pkg() == c.pkg:
		c.done[name] = true
		c.visit(name.Name(), t.Underlying())
		c.visitMethods(name.Name(), types.NewPointer(t))
	}
}

func (c *aliasCheck) visitMethods(where string, t types.Type) {
	for method := range types.NewMethodSet(t).Methods() {
		if method.Obj().Exported() {
			c.visit(where+"."+method.Obj().Name(), method.Type())
		}
	}
}

// Another module cannot import an internal package, so without an alias it could not name the type.
func TestInternalTypesInTheAPIHaveAliases(t *testing.T) {
	for _, p := range publicLibraries(t) {
		for _, missing := range missingAliases(p) {
			t.Errorf("%s: %s, which needs an alias in the package's aliases.go", p.Path(), missing)
		}
	}
}

type onePackage struct{ *types.Package }

func (p onePackage) Import(string) (*types.Package, error) { return p.Package, nil }

func TestAMissingAliasIsFound(t *testing.T) {
	load := func(path, source string, imported *types.Package) *types.Package {
		files := token.NewFileSet()
		file, err := parser.ParseFile(files, "", source, 0)
		if err != nil {
			t.Fatal(err)
		}
		p, err := (&types.Config{Importer: onePackage{imported}}).Check(path, files, []*ast.File{file}, nil)
		if err != nil {
			t.Fatal(err)
		}
		return p
	}
	hidden := load("m/internal/h", "package h; type T int", nil)
	for source, want := range map[string]int{
		"func F(map[string][]*h.T) {}":               1,
		"type S struct{ F func() h.T }":              1,
		"type I interface{ M(h.T) }":                 1,
		"type S struct{}; func (*S) M(...h.T) {}":    1,
		"type s struct{ F h.T }; type S struct{ s }": 1,
		"type G[X any] struct{}; var V G[h.T]":       1,
		"type t = h.T; const C t = 1":                1,
		"type T = h.T; func F(h.T) {}":               0,
		"type S struct{ f h.T }; func (S) m(h.T) {}": 0,
	} {
		if got := missingAliases(load("m/p", `package p; import "m/internal/h"; `+source, hidden)); len(got) != want {
			t.Errorf("%s: found %q, want %d", source, got, want)
		}
	}
}
