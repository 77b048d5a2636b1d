package message

import (
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/bicc-isn/bicc-isn/isup"
)

// placeOf finds the parameter that a field's name stands for.
func placeOf(t isup.Type, e entry) (place, format, error) {
	var at place
	if n, err := strconv.Atoi(strings.TrimPrefix(e.name, e.kind()+"_")); err == nil {
		at.nth = max(n-1, 0)
	}
	if n, ok := numbered(e.kind(), "parameter"); ok {
		at.code = isup.Code(n)
		return at, octets, nil
	}
	if e.kind() == nameBAT {
		at.code, at.isBAT = isup.ParamApplicationTransport, true
		return at, applicationTransport, nil
	}
	names := words()[reflect.TypeFor[isup.Code]()]
	if n := slices.Index(names, e.kind()); n >= 0 {
		at.code = isup.Code(n)
		return at, formatOf(t, at.code), nil
	}
	return at, format{}, unknownField(e.field(), append([]string{nameBAT, "type", "cic", "called", "calling", "cause", "raw"}, names...))
}

func listIndex(name string) (int, bool) {
	index, err := strconv.ParseUint(name, 10, 8)
	return int(index), err == nil
}

// Path is something that an [Edit] can set.
type Path struct {
	Name string
	// Values are the words that it takes, if it has any.
	Values []string
}

// Paths lists the paths of all parameters and of the BAT elements, in order.
func Paths() []Path {
	var paths []Path
	for code, name := range words()[reflect.TypeFor[isup.Code]()] {
		if name != "" {
			paths = appendPaths(paths, name, formatOf(isup.IAM, isup.Code(code)).view)
		}
	}
	paths = appendPaths(paths, nameBAT, applicationTransport.view)
	for id, element := range batElements {
		paths = appendPaths(paths, nameBAT+"."+elementNames[id], element.view)
	}
	slices.SortFunc(paths, func(a, b Path) int { return strings.Compare(a.Name, b.Name) })
	return paths
}

func appendPaths(paths []Path, name string, view reflect.Type) []Path {
	if view != nil && view.Kind() == reflect.Pointer {
		view = view.Elem()
	}
	switch {
	case view == nil:
		return append(paths, Path{Name: name})
	case view.Kind() == reflect.Bool:
		return append(paths, Path{name, []string{"true", "false"}})
	case view.Kind() != reflect.Struct || describe(reflect.New(view)).IsScalar():
		return append(paths, Path{name, words()[view].all()})
	}
	for i, member := range memberNames(view) {
		paths = appendPaths(paths, name+"."+member, view.Field(i).Type)
	}
	return paths
}

// Shorthands gives, for "called" and the like, the parameter and the field that it stands for.
func Shorthands() map[string][2]string {
	all := map[string][2]string{}
	for _, s := range shorthands {
		all[s.name] = [2]string{parameterName(s.code), s.member}
	}
	return all
}
