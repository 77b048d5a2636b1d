package cli

import (
	"errors"
	"fmt"
	"reflect"
	"strings"
	"time"
	"unicode"

	"github.com/spf13/cobra"
	"google.golang.org/protobuf/proto"

	"github.com/bicc-isn/bicc-isn/internal/admin/apiconv"
	"github.com/bicc-isn/bicc-isn/internal/admin/apihelp"
	"github.com/bicc-isn/bicc-isn/internal/config/yamlfile"
	"github.com/bicc-isn/bicc-isn/internal/model/setting"
	"github.com/bicc-isn/bicc-isn/internal/model/tree"
)

// settingFlags are a flag for each configuration key of S, read as the file's
// values are, and described by the comments of the message M.
type settingFlags[S any, M proto.Message] struct {
	key   string
	flags []*settingFlag
}

func (s *settingFlags[S, M]) define(r *remote, cmd *cobra.Command, key string, offers map[string]names) {
	var m M
	s.key = key
	help := apihelp.Keys(m.ProtoReflect().Descriptor())
	cmd.Flags().SortFlags = false
	for _, field := range setting.Fields(reflect.TypeFor[S]()) {
		if field.Key == key {
			continue
		}
		f := &settingFlag{field: field}
		s.flags = append(s.flags, f)
		if flag := cmd.Flags().VarPF(f, f.name(), "", asFlagHelp(help[field.Key])+f.form()); f.Type() == "bool" {
			flag.NoOptDefVal = "true"
		}
		switch {
		case offers[field.Key] != nil:
			r.completeFlag(cmd, f.name(), offers[field.Key])
		case !field.Path:
			r.completeFlag(cmd, f.name(), fixed(field.OneOf...))
		}
	}
}

// read returns the message for an object of that name, and the keys that were given.
func (s *settingFlags[S, M]) read(name string) (m M, keys []string, err error) {
	given := &tree.Field{Kind: tree.Group, Fields: []*tree.Field{{Kind: tree.Text, Name: s.key, Value: name}}}
	for _, f := range s.flags {
		if f.given != nil {
			f.given.Name = f.field.Key
			given.Fields, keys = append(given.Fields, f.given), append(keys, f.field.Key)
		}
	}
	var settings S
	for _, fault := range yamlfile.Decode(given, &settings) {
		err = errors.Join(err, fmt.Errorf("--%s: %s", strings.ReplaceAll(fault.Path[0], "_", "-"), fault.Text))
	}
	if err != nil {
		return m, nil, usage(err)
	}
	m = m.ProtoReflect().New().Interface().(M)
	return m, keys, apiconv.FromKeys(&settings, append([]string{s.key}, keys...), m)
}

// settingFlag is the flag of one key.
type settingFlag struct {
	field setting.Field
	given *tree.Field
}

func (f *settingFlag) name() string   { return strings.ReplaceAll(f.field.Key, "_", "-") }
func (f *settingFlag) String() string { return "" }

// Type names the flag's value in the help.
func (f *settingFlag) Type() string {
	t := f.field.Type
	if t.Kind() == reflect.Pointer {
		t = t.Elem()
	}
	switch zero := reflect.Zero(t); {
	case t == reflect.TypeFor[time.Duration]():
		return "duration"
	case t.Kind() == reflect.Bool:
		return "bool"
	case t.Kind() == reflect.Slice:
		return "LIST"
	case setting.Fields(t) != nil:
		return "YAML"
	case zero.CanInt() || zero.CanUint():
		return "N"
	}
	return "TEXT"
}

// columns returns the keys of the entries of a list of groups.
func (f *settingFlag) columns() []string {
	if f.field.Type.Kind() != reflect.Slice {
		return nil
	}
	return setting.Keys(setting.Fields(f.field.Type.Elem()))
}

func (f *settingFlag) form() string {
	if columns := f.columns(); len(columns) > 0 {
		return fmt.Sprintf("; each as %s[:%s]", strings.ToUpper(columns[0]), strings.ToUpper(strings.Join(columns[1:], ":")))
	}
	return ""
}

// Set takes a flag's text. A list that is given twice grows.
func (f *settingFlag) Set(text string) (err error) {
	switch {
	case text == "":
		f.given = &tree.Field{Kind: tree.Null}
	case f.Type() == "YAML":
		f.given, err = yamlfile.Parse([]byte(text))
	case f.Type() == "LIST":
		if f.given == nil || f.given.Kind != tree.List {
			f.given = &tree.Field{Kind: tree.List}
		}
		for entry := range strings.SplitSeq(text, ",") {
			f.given.Fields = append(f.given.Fields, f.entry(entry))
		}
	default:
		f.given = &tree.Field{Kind: tree.Text, Value: text}
	}
	return err
}

func (f *settingFlag) entry(text string) *tree.Field {
	columns := f.columns()
	if len(columns) == 0 {
		return &tree.Field{Kind: tree.Text, Value: text}
	}
	group := &tree.Field{Kind: tree.Group}
	for i, value := range strings.SplitN(text, ":", len(columns)) {
		group.Fields = append(group.Fields, &tree.Field{Kind: tree.Text, Name: columns[i], Value: value})
	}
	return group
}

// asFlagHelp words sentences as the help of a flag is: without a capital or a last full stop.
func asFlagHelp(text string) string {
	beginsWithAcronym := len(text) < 2 || unicode.IsUpper(rune(text[1])) || unicode.IsDigit(rune(text[1]))
	if !beginsWithAcronym {
		text = strings.ToLower(text[:1]) + text[1:]
	}
	return strings.TrimSuffix(strings.ReplaceAll(text, "`", `"`), ".")
}
