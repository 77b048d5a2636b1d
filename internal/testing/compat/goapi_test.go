package compat

import (
	"fmt"
	"go/types"
	"os"
	"regexp"
	"strings"
	"testing"

	"golang.org/x/tools/go/packages"
)

const module = "github.com/bicc-isn/bicc-isn/"

var (
	// buf breaking guards the .proto files, and with them the generated messages.
	notLibraries = regexp.MustCompile(`/internal(/|$)|/integration$|/api/.*/v1$`)
	wirePackages = regexp.MustCompile(`/(isup|apm|batase|ipbcp|codec)\.`)
)

func TestBaselineOfGo(t *testing.T) {
	libraries := loadLibraries(t)
	api := goAPI{aliases: map[*types.TypeName]string{}, unnameable: map[string]bool{}}
	for _, library := range libraries {
		api.noteAliases(library)
	}
	for _, library := range libraries {
		for _, object := range exported(library) {
			api.describe(object)
		}
	}
	for name := range api.unnameable {
		t.Errorf("the exported API mentions %s, which other modules cannot name: give it an alias or hide it", name)
	}
	Check(t, "go", api.facts)
}

func loadLibraries(t *testing.T) (libraries []*types.Package) {
	load := func(mode packages.LoadMode, patterns ...string) []*packages.Package {
		loaded, err := packages.Load(&packages.Config{Mode: mode | packages.NeedName, Dir: "../../.."}, patterns...)
		if err != nil || packages.PrintErrors(loaded) > 0 {
			t.Fatalf("the packages do not load: %v", err)
		}
		return loaded
	}
	var paths []string
	for _, p := range load(packages.NeedFiles, "./...") {
		_, _ = os.ReadDir(p.Dir) // so that a change to its files voids a cached result
		if p.Name != "main" && !notLibraries.MatchString(p.PkgPath) {
			paths = append(paths, p.PkgPath)
		}
	}
	for _, p := range load(packages.NeedTypes, paths...) {
		libraries = append(libraries, p.Types)
	}
	return libraries
}

func exported(p *types.Package) (objects []types.Object) {
	for _, name := range p.Scope().Names() {
		if object := p.Scope().Lookup(name); object.Exported() {
			objects = append(objects, object)
		}
	}
	return objects
}

// goAPI gathers facts that do not change when an internal type moves or a parameter is renamed.
type goAPI struct {
	facts []string
	// aliases has the first public name of each internal type.
	aliases    map[*types.TypeName]string
	unnameable map[string]bool
}

func (a *goAPI) add(format string, args ...any) {
	a.facts = append(a.facts, fmt.Sprintf(format, args...))
}

func qualified(o types.Object) string {
	if o.Pkg() == nil {
		return o.Name()
	}
	return strings.TrimPrefix(o.Pkg().Path(), module) + "." + o.Name()
}

func isHidden(o types.Object) bool {
	return o.Pkg() != nil && (!o.Exported() || strings.Contains(o.Pkg().Path(), "/internal/"))
}

func (a *goAPI) noteAliases(p *types.Package) {
	for _, object := range exported(p) {
		named, ok := types.Unalias(object.Type()).(*types.Named)
		if _, isType := object.(*types.TypeName); isType && ok && isHidden(named.Obj()) && a.aliases[named.Obj()] == "" {
			a.aliases[named.Obj()] = qualified(object)
		}
	}
}

func (a *goAPI) describe(object types.Object) {
	name, typ := qualified(object), a.text(object.Type())
	switch object := object.(type) {
	case *types.Const:
		a.add("%s const %s = %s", name, typ, object.Val().ExactString())
	case *types.Var:
		a.add("%s var %s", name, typ)
	case *types.Func:
		a.add("%s %s", name, typ)
	case *types.TypeName:
		if typ != name {
			a.add("%s = %s", name, typ)
		} else {
			a.describeType(name, types.Unalias(object.Type()))
		}
	}
}

func (a *goAPI) describeType(name string, typ types.Type) {
	switch under := typ.Underlying().(type) {
	case *types.Struct:
		a.add("%s struct", name)
		if isValue(typ) {
			a.add("%s is comparable", name)
		}
		for field := range under.Fields() {
			if field.Exported() {
				a.add("%s.%s field %s", name, field.Name(), a.text(field.Type()))
			}
		}
	case *types.Interface:
		// A new method breaks implementations, but the generated interfaces grow with each RPC.
		if !strings.HasPrefix(name, "api/") {
			a.add("%s interface of %d methods", name, under.NumMethods())
		}
	case *types.Array:
		a.add("%s array of %s", name, a.text(under.Elem())) // csf.Timers grows with each new timer
	default:
		a.add("%s type %s", name, a.text(under))
	}
	for kind, receiver := range map[string]types.Type{"method": typ, "pointer method": types.NewPointer(typ)} {
		for method := range types.NewMethodSet(receiver).Methods() {
			if method.Obj().Exported() && (kind == "method" || !hasMethod(typ, method.Obj())) {
				a.add("%s.%s %s %s", name, method.Obj().Name(), kind, a.text(method.Type()))
			}
		}
	}
}

// isValue tells what programs compare from options and state, which may gain a list.
func isValue(typ types.Type) bool {
	return wirePackages.MatchString(typ.String()) && types.Comparable(typ) && types.NewMethodSet(typ).Len() > 0
}

func hasMethod(typ types.Type, method types.Object) bool {
	return types.NewMethodSet(typ).Lookup(method.Pkg(), method.Name()) != nil
}

// text writes a type with public names only.
func (a *goAPI) text(typ types.Type) string {
	switch typ := types.Unalias(typ).(type) {
	case *types.Named:
		var args []string
		for arg := range typ.TypeArgs().Types() {
			args = append(args, a.text(arg))
		}
		if len(args) > 0 {
			return a.name(typ.Obj()) + "[" + strings.Join(args, ", ") + "]"
		}
		return a.name(typ.Obj())
	case *types.Pointer:
		return "*" + a.text(typ.Elem())
	case *types.Slice:
		return "[]" + a.text(typ.Elem())
	case *types.Array:
		return fmt.Sprintf("[%d]%s", typ.Len(), a.text(typ.Elem()))
	case *types.Map:
		return "map[" + a.text(typ.Key()) + "]" + a.text(typ.Elem())
	case *types.Signature:
		return strings.TrimSuffix("func"+a.list(typ.Params(), typ.Variadic())+" "+a.list(typ.Results(), false), " ()")
	default:
		return typ.String()
	}
}

func (a *goAPI) name(o *types.TypeName) string {
	if alias := a.aliases[o]; alias != "" {
		return alias
	}
	if isHidden(o) {
		a.unnameable[qualified(o)] = true
	}
	return qualified(o)
}

func (a *goAPI) list(vars *types.Tuple, variadic bool) string {
	var texts []string
	for v := range vars.Variables() {
		texts = append(texts, a.text(v.Type()))
	}
	if last := len(texts) - 1; variadic {
		texts[last] = "..." + strings.TrimPrefix(texts[last], "[]")
	}
	return "(" + strings.Join(texts, ", ") + ")"
}
