package yamlfile

import (
	"encoding"
	"fmt"
	"math"
	"net/netip"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/bicc-isn/bicc-isn/internal/model/setting"
	"github.com/bicc-isn/bicc-isn/internal/model/tree"
)

// maxFaults bounds what Decode reports.
const maxFaults = 100

// Decode fills in the value that ptr points to, and returns every fault. A key
// that is absent or has no value leaves its field as it was. Keys that begin
// with "x-" are skipped, to give anchors a home, and so is "$schema". A field of
// type *Node takes its part of the tree as it is.
func Decode(n *tree.Field, ptr any) []*Fault {
	var d decoder
	d.decode(n, reflect.ValueOf(ptr).Elem(), &setting.Field{})
	return d.faults
}

type decoder struct {
	path   []string
	faults []*Fault
}

func (d *decoder) fail(n *tree.Field, format string, args ...any) {
	if len(d.faults) < maxFaults {
		d.faults = append(d.faults, &Fault{Line: n.Line, Path: slices.Clone(d.path), Text: fmt.Sprintf(format, args...)})
	}
}

func (d *decoder) failKey(n *tree.Field, format string, args ...any) {
	d.fail(n, format, args...)
	d.faults[len(d.faults)-1].InKey = true
}

func (d *decoder) below(step string, n *tree.Field, v reflect.Value, f *setting.Field) {
	d.path = append(d.path, step)
	d.decode(n, v, f)
	d.path = d.path[:len(d.path)-1]
}

func (d *decoder) decode(n *tree.Field, v reflect.Value, f *setting.Field) {
	fields := setting.Fields(v.Type())
	switch {
	case v.Type() == reflect.TypeFor[*tree.Field]():
		v.Set(reflect.ValueOf(n))
	case n.Kind == tree.Null && n.Note != "" && v.Kind() == reflect.String:
		d.fail(n, "%s", n.Note)
	case n.Kind == tree.Null || len(d.faults) == maxFaults:
	case v.Kind() == reflect.Pointer:
		v.Set(reflect.New(v.Type().Elem()))
		d.decode(n, v.Elem(), f)
	case fields != nil:
		d.group(n, v, fields)
	case v.Kind() == reflect.Slice && (!n.IsScalar() || !setting.IsText(v.Type())):
		d.list(n, v)
	case !n.IsScalar():
		d.fail(n, "needs one value, not a list or keys; put text with brackets or a colon in quotes")
	default:
		if err := scalar(strings.TrimSpace(n.Value), v, f); err != nil {
			d.fail(n, "%v", err)
		}
	}
}

func (d *decoder) group(n *tree.Field, v reflect.Value, fields []setting.Field) {
	if n.Kind != tree.Group {
		d.fail(n, `needs keys with values, such as "%s: ..."; check the indentation and the space after each colon`, fields[0].Key)
		return
	}
	lines := make([]int, len(fields))
	for _, item := range n.Fields {
		key := setting.Fold(item.Name)
		i := slices.IndexFunc(fields, func(f setting.Field) bool { return f.Key == key })
		switch {
		case i < 0 && (strings.HasPrefix(key, "x_") || key == "$schema"):
		case i < 0:
			d.failKey(item, "unknown key %s%s", quoteKey(item.Name), keyHint(item.Name, setting.Keys(fields)))
		case lines[i] != 0:
			d.failKey(item, "key %q is already given on line %d; keep one", key, lines[i])
		default:
			lines[i] = item.Line
			d.below(key, item, fields[i].In(v), &fields[i])
		}
	}
}

func keyHint(key string, known []string) string {
	if strings.Contains(key, ":") {
		return "; put a space after the colon"
	}
	if hint := setting.DidYouMean(key, known); hint != "" {
		return hint
	}
	return "; the keys here are " + strings.Join(known, ", ")
}

// list also takes plain values without brackets, separated by commas.
func (d *decoder) list(n *tree.Field, v reflect.Value) {
	items := n.Fields
	isTextForGroups := n.IsScalar() && setting.Fields(v.Type().Elem()) != nil
	if n.Kind == tree.Group || isTextForGroups {
		d.fail(n, `needs a list; begin each entry with "- "`)
		return
	}
	if n.IsScalar() {
		for text := range strings.SplitSeq(n.Value, ",") {
			if strings.TrimSpace(text) != "" {
				items = append(items, &tree.Field{Kind: tree.Text, Line: n.Line, Value: text})
			}
		}
	}
	v.SetZero()
	if len(items) > 0 {
		v.Set(reflect.MakeSlice(v.Type(), len(items), len(items)))
	}
	var entry setting.Field
	for i, item := range items {
		if item.Kind == tree.Null {
			d.fail(item, "entry %d is empty; remove it", i+1)
		}
		d.below(strconv.Itoa(i), item, v.Index(i), &entry)
	}
}

// addressHints replace errors that name no remedy.
var addressHints = map[reflect.Type]string{
	reflect.TypeFor[netip.Addr]():     "an IP address; write it like 127.0.0.1 or ::1",
	reflect.TypeFor[netip.AddrPort](): `an IP address and a port; write it like 127.0.0.1:30000 or "[::1]:30000"`,
}

func scalar(text string, v reflect.Value, f *setting.Field) error {
	switch {
	case text == "":
		v.SetZero()
	case setting.IsText(v.Type()):
		err := v.Addr().Interface().(encoding.TextUnmarshaler).UnmarshalText([]byte(text))
		if hint := addressHints[v.Type()]; err != nil && hint != "" {
			return fmt.Errorf("%s is not %s", setting.Quote(text), hint)
		}
		return err
	case v.Type() == reflect.TypeFor[time.Duration]():
		d, err := setting.ParseDuration(text)
		v.SetInt(int64(d))
		return err
	case v.Kind() == reflect.String:
		v.SetString(text)
	case v.Kind() == reflect.Bool:
		return boolean(text, v)
	case v.CanInt() || v.CanUint():
		return whole(text, v, f)
	case v.CanFloat():
		x, err := strconv.ParseFloat(text, 64)
		if err != nil || math.IsNaN(x) || math.IsInf(x, 0) {
			return fmt.Errorf("%s is not a number; write it like 0.5", setting.Quote(text))
		}
		v.SetFloat(x)
	default:
		return fmt.Errorf("a value of type %v cannot be read from a file", v.Type())
	}
	return nil
}

func boolean(text string, v reflect.Value) error {
	switch strings.ToLower(text) {
	case "true", "yes", "on":
		v.SetBool(true)
	case "false", "no", "off":
		v.SetBool(false)
	default:
		return fmt.Errorf("%s is neither true nor false", setting.Quote(text))
	}
	return nil
}

// whole reads decimal or 0x hex. A leading zero does not mean octal.
func whole(text string, v reflect.Value, f *setting.Field) error {
	digits, base := strings.ReplaceAll(strings.TrimPrefix(strings.ToLower(text), "+"), "_", ""), 10
	if hex, ok := strings.CutPrefix(digits, "0x"); ok {
		digits, base = hex, 16
	} else if units, fraction, _ := strings.Cut(digits, "."); fraction == "0" {
		digits = units // as programs that know only floats write it
	}
	bits := v.Type().Bits()
	if v.CanInt() {
		bits--
	}
	x, err := strconv.ParseUint(digits, base, bits)
	switch {
	case err != nil && (f.Max != 0 || bits <= 32):
		return fmt.Errorf("%s is not a whole number from 0 to %d", setting.Quote(text), f.Limit(1<<bits-1))
	case err != nil:
		return fmt.Errorf("%s is not a whole number, 0 or more", setting.Quote(text))
	case v.CanInt():
		v.SetInt(int64(x))
	default:
		v.SetUint(x)
	}
	return nil
}
