// Command aliasdoc copies the fields and methods of aliased types into the
// comments of their aliases, where go doc would otherwise show only a name:
//
//	go run ./tools/aliasdoc
//
// The first paragraph of an alias's comment is kept. The rest is rewritten.
package main

import (
	"bytes"
	"fmt"
	"go/ast"
	"go/format"
	"log"
	"os"
	"slices"
	"strings"
)

// libraries are the packages that export internal types by alias.
var libraries = []string{"bcf", "csf", "store"}

func main() {
	m := newModule(".")
	for _, library := range libraries {
		for _, f := range m.files(library) {
			text := m.documented(f)
			if bytes.Equal(text, f.text) {
				continue
			}
			if err := os.WriteFile(f.path, text, 0o644); err != nil {
				log.Fatal(err)
			}
		}
	}
}

// documented returns a file's text with the comment of each alias brought up to date.
func (m *module) documented(f *file) []byte {
	text := slices.Clone(f.text)
	for _, a := range slices.Backward(f.aliases()) {
		if a.doc == nil {
			log.Fatalf("%s: declare %s on its own, with a comment", f.path, a.name)
		}
		from, to := m.offset(a.doc.Pos()), m.offset(a.doc.End())
		comment, _, _ := strings.Cut(string(f.text[from:to]), "\n//\n")
		comment += section("It is declared as:", m.declaration(a.target))
		comment += section("Its methods are:", strings.Join(m.methods(a.target), "\n"))
		text = slices.Replace(text, from, to, []byte(comment)...)
	}
	return text
}

func section(heading, code string) string {
	if code == "" {
		return ""
	}
	text := "\n//\n// " + heading + "\n//"
	for line := range strings.SplitSeq(code, "\n") {
		text += strings.TrimRight("\n//\t"+line, "\t")
	}
	return text
}

// declaration returns the exported members of a struct or an interface, with their comments.
func (m *module) declaration(target reference) string {
	f, spec := m.typeSpec(target)
	var kind string
	var members *ast.FieldList
	switch t := spec.Type.(type) {
	case *ast.StructType:
		kind, members = "struct", t.Fields
	case *ast.InterfaceType:
		kind, members = "interface", t.Methods
	default:
		return m.source(f, spec.Type.Pos(), spec.Type.End())
	}
	var lines []string
	for _, member := range members.List {
		if len(member.Names) > 0 && !member.Names[0].IsExported() {
			continue
		}
		from := member.Pos()
		if member.Doc != nil {
			from = member.Doc.Pos()
		}
		lines = append(lines, m.source(f, from, member.Type.End()))
	}
	if len(lines) == 0 {
		return ""
	}
	const prefix = "type _ "
	text, err := format.Source(fmt.Appendf(nil, "%s%s {\n%s\n}", prefix, kind, strings.Join(lines, "\n")))
	if err != nil {
		log.Fatalf("%s: %v", target.name, err)
	}
	return m.withPublicNames(f, strings.TrimPrefix(string(text), prefix))
}

// methods returns the signatures of a type's exported methods.
func (m *module) methods(target reference) (signatures []string) {
	for _, f := range m.files(target.folder) {
		for _, decl := range f.syntax.Decls {
			method, ok := decl.(*ast.FuncDecl)
			if ok && method.Name.IsExported() && receiver(method) == target.name {
				signatures = append(signatures, m.withPublicNames(f, m.source(f, method.Name.Pos(), method.Type.End())))
			}
		}
	}
	return signatures
}

func receiver(method *ast.FuncDecl) string {
	if method.Recv == nil {
		return ""
	}
	typ := method.Recv.List[0].Type
	if pointer, ok := typ.(*ast.StarExpr); ok {
		typ = pointer.X
	}
	if name, ok := typ.(*ast.Ident); ok {
		return name.Name
	}
	return ""
}
