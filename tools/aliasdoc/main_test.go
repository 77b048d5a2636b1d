package main

import (
	"bytes"
	"go/ast"
	"go/token"
	"strings"
	"testing"
)

func TestAliasesShowTheirFields(t *testing.T) {
	m := newModule("../..")
	for _, library := range libraries {
		for _, f := range m.files(library) {
			if !bytes.Equal(m.documented(f), f.text) {
				t.Errorf("%s is out of date; run: go run ./tools/aliasdoc", f.path)
			}
		}
	}
}

func TestAliasedTypesHaveTheirConstants(t *testing.T) {
	m := newModule("../..")
	checked := 0
	for _, library := range libraries {
		exported := exportedConstants(m.files(library))
		for _, f := range m.files(library) {
			for _, a := range f.aliases() {
				for _, name := range constantsOf(m, a.target) {
					checked++
					if !exported[reference{a.target.folder, name}] {
						t.Errorf("%s exports the type %s, but not its constant %s", library, a.name, name)
					}
				}
			}
		}
	}
	if checked == 0 {
		t.Error("no constant was found")
	}
}

func exportedConstants(files []*file) map[reference]bool {
	exported := map[reference]bool{}
	for _, f := range files {
		for _, decl := range f.declarations(token.CONST) {
			for _, spec := range decl.Specs {
				spec := spec.(*ast.ValueSpec)
				for i, value := range spec.Values {
					if target, ok := f.internal(value); ok && spec.Names[i].IsExported() {
						exported[target] = true
					}
				}
			}
		}
	}
	return exported
}

// constantsOf returns a type's exported constants, but for the count that closes a list of them.
func constantsOf(m *module, typ reference) (names []string) {
	for _, f := range m.files(typ.folder) {
		for _, decl := range f.declarations(token.CONST) {
			ofType := false
			for _, spec := range decl.Specs {
				spec := spec.(*ast.ValueSpec)
				if len(spec.Values) > 0 {
					named, _ := spec.Type.(*ast.Ident)
					ofType = named != nil && named.Name == typ.name
				}
				for _, name := range spec.Names {
					isValue := name.IsExported() && !strings.HasSuffix(name.Name, "Count")
					if ofType && isValue {
						names = append(names, name.Name)
					}
				}
			}
		}
	}
	return names
}
