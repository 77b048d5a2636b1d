package main

import (
	"go/ast"
	"go/parser"
	"go/token"
	"log"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"strings"
)

const modulePath = "github.com/bicc-isn/bicc-isn/"

// module reads the project's source, without type checking.
type module struct {
	root      string
	positions *token.FileSet
	folders   map[string][]*file
}

type file struct {
	folder, path string
	text         []byte
	syntax       *ast.File
}

// reference names a declaration in a folder of the module.
type reference struct{ folder, name string }

type alias struct {
	name   string
	doc    *ast.CommentGroup
	target reference
}

func newModule(root string) *module {
	return &module{root: root, positions: token.NewFileSet(), folders: map[string][]*file{}}
}

// files returns a folder's source, without its tests.
func (m *module) files(folder string) []*file {
	if files, ok := m.folders[folder]; ok {
		return files
	}
	paths, _ := filepath.Glob(filepath.Join(m.root, folder, "*.go"))
	if len(paths) == 0 {
		log.Fatalf("%s has no source; run this from the root of the module", folder)
	}
	for _, p := range paths {
		if strings.HasSuffix(p, "_test.go") {
			continue
		}
		text, err := os.ReadFile(p)
		if err != nil {
			log.Fatal(err)
		}
		syntax, err := parser.ParseFile(m.positions, p, text, parser.ParseComments)
		if err != nil {
			log.Fatal(err)
		}
		m.folders[folder] = append(m.folders[folder], &file{folder, p, text, syntax})
	}
	return m.folders[folder]
}

func (m *module) offset(p token.Pos) int { return m.positions.Position(p).Offset }

func (m *module) source(f *file, from, to token.Pos) string {
	return string(f.text[m.offset(from):m.offset(to)])
}

func (m *module) typeSpec(target reference) (*file, *ast.TypeSpec) {
	for _, f := range m.files(target.folder) {
		for _, decl := range f.declarations(token.TYPE) {
			for _, spec := range decl.Specs {
				if spec := spec.(*ast.TypeSpec); spec.Name.Name == target.name {
					return f, spec
				}
			}
		}
	}
	log.Fatalf("%s does not declare %s", target.folder, target.name)
	return nil, nil
}

var exportedName = regexp.MustCompile(`//.*|^\s*\w+(, \w+)*[ (]|(\w+\.)?\b[A-Z]\w*`)

// withPublicNames replaces the internal types in some code of f by their aliases.
func (m *module) withPublicNames(f *file, code string) string {
	public := map[reference]string{}
	for _, library := range libraries {
		for _, source := range m.files(library) {
			for _, a := range source.aliases() {
				public[a.target] = library + "." + a.name
			}
		}
	}
	lines := strings.Split(code, "\n")
	for i, line := range lines {
		// Comments and the names of members match too, so that they are passed over.
		lines[i] = exportedName.ReplaceAllStringFunc(line, func(word string) string {
			target := reference{f.folder, word}
			if qualifier, name, ok := strings.Cut(word, "."); ok {
				target = reference{f.imported(qualifier), name}
			}
			if name := public[target]; name != "" {
				return name
			}
			return word
		})
	}
	return strings.Join(lines, "\n")
}

func (f *file) declarations(kind token.Token) (found []*ast.GenDecl) {
	for _, decl := range f.syntax.Decls {
		if decl, ok := decl.(*ast.GenDecl); ok && decl.Tok == kind {
			found = append(found, decl)
		}
	}
	return found
}

// imported returns the folder of the package that f knows by a name.
func (f *file) imported(name string) string {
	for _, spec := range f.syntax.Imports {
		folder, ours := strings.CutPrefix(strings.Trim(spec.Path.Value, `"`), modulePath)
		if ours && path.Base(folder) == name {
			return folder
		}
	}
	return ""
}

// internal returns what an expression such as provision.Trunk names in an internal package.
func (f *file) internal(e ast.Expr) (reference, bool) {
	selector, ok := e.(*ast.SelectorExpr)
	if !ok {
		return reference{}, false
	}
	qualifier, ok := selector.X.(*ast.Ident)
	if !ok {
		return reference{}, false
	}
	folder := f.imported(qualifier.Name)
	return reference{folder, selector.Sel.Name}, strings.Contains(folder, "internal/")
}

// aliases returns the exported aliases of internal types. One in a group has no doc.
func (f *file) aliases() (found []alias) {
	for _, decl := range f.declarations(token.TYPE) {
		for _, spec := range decl.Specs {
			spec := spec.(*ast.TypeSpec)
			target, isInternal := f.internal(spec.Type)
			if !isInternal || !spec.Name.IsExported() {
				continue
			}
			a := alias{name: spec.Name.Name, target: target}
			if len(decl.Specs) == 1 {
				a.doc = decl.Doc
			}
			found = append(found, a)
		}
	}
	return found
}
