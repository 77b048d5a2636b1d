package yamlfile

import (
	"encoding"
	"encoding/json"
	"fmt"
	"reflect"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/bicc-isn/bicc-isn/internal/model/setting"
)

// Encode returns the tree that Decode reads back as value.
func Encode(value any) *Node { return encode(reflect.ValueOf(value)) }

func encode(v reflect.Value) *Node {
	v = reflect.Indirect(v)
	if !v.IsValid() {
		return &Node{}
	}
	if fields := setting.Fields(v.Type()); fields != nil {
		return encodeGroup(v, fields)
	}
	switch value := v.Interface().(type) {
	case time.Duration:
		return &Node{Kind: Scalar, Text: setting.FormatDuration(value)}
	case encoding.TextMarshaler:
		text, _ := value.MarshalText() // no setting's type fails
		_, err := strconv.ParseUint(string(text), 10, 64)
		return &Node{Kind: Scalar, Text: string(text), Bare: err == nil && (v.CanInt() || v.CanUint())}
	}
	switch {
	case v.Kind() == reflect.String:
		return &Node{Kind: Scalar, Text: v.String()}
	case v.Kind() == reflect.Slice:
		n := &Node{Kind: List, Items: make([]*Node, v.Len())}
		for i := range n.Items {
			n.Items[i] = encode(v.Index(i))
		}
		return n
	case v.CanInt():
		return &Node{Kind: Scalar, Bare: true, Text: strconv.FormatInt(v.Int(), 10)}
	case v.CanUint():
		return &Node{Kind: Scalar, Bare: true, Text: strconv.FormatUint(v.Uint(), 10)}
	}
	return &Node{Kind: Scalar, Bare: true, Text: fmt.Sprint(v)}
}

func encodeGroup(v reflect.Value, fields []setting.Field) *Node {
	n := &Node{Kind: Map}
	partial, _ := v.Interface().(setting.Partial)
	for i := range fields {
		if partial == nil || partial.Applies(fields[i].Key) {
			item := encode(fields[i].In(v))
			item.Key = fields[i].Key
			n.Items = append(n.Items, item)
		}
	}
	return n
}

// Prune removes the keys whose values are empty, zero or false, but for those to keep.
func (n *Node) Prune(keep ...string) *Node {
	for _, item := range n.Items {
		item.Prune(keep...)
	}
	if n.Kind == Map {
		n.Items = slices.DeleteFunc(n.Items, func(item *Node) bool {
			zero := item.Text == "" || item.Text == "0s" || item.Bare && (item.Text == "0" || item.Text == "false")
			return zero && len(item.Items) == 0 && !slices.Contains(keep, item.Key)
		})
	}
	return n
}

// JSON returns the tree as JSON on one line.
func (n *Node) JSON() []byte { return n.appendFlow(nil, appendJSONString, "") }

// appendFlow writes a value in brackets, which JSON and YAML have in common.
func (n *Node) appendFlow(b []byte, appendText func([]byte, string) []byte, space string) []byte {
	switch {
	case n.Kind == Null:
		return append(b, "null"...)
	case n.Bare:
		return append(b, n.Text...)
	case n.Kind == Scalar:
		return appendText(b, n.Text)
	}
	brackets := "[]"
	if n.Kind == Map {
		brackets = "{}"
	}
	b = append(b, brackets[0])
	for i, item := range n.Items {
		if i > 0 {
			b = append(append(b, ','), space...)
		}
		if n.Kind == Map {
			b = append(append(appendText(b, item.Key), ':'), space...)
		}
		b = item.appendFlow(b, appendText, space)
	}
	return append(b, brackets[1])
}

// visible escapes what plainText would clear away.
var visible = strings.NewReplacer("\ufeff", `\ufeff`, "\u200b", `\u200b`, "\u00a0", `\u00a0`, "\u202f", `\u202f`)

// JSON's escapes are YAML's too.
func appendJSONString(b []byte, s string) []byte {
	text, _ := json.Marshal(s) // a string always encodes
	return append(b, visible.Replace(string(text))...)
}

// plainWord is text that no YAML reader takes for anything else.
var plainWord = regexp.MustCompile(`^([A-Za-z][A-Za-z0-9_./+-]*|[0-9]+(ms|s|m|h|[KMG]iB))$`)

func appendYAMLString(b []byte, s string) []byte {
	reserved := []string{"true", "false", "yes", "no", "on", "off", "y", "n", "null"}
	if plainWord.MatchString(s) && !slices.Contains(reserved, strings.ToLower(s)) {
		return append(b, s...)
	}
	return appendJSONString(b, s)
}

// maxInline is the length up to which a list's entry stays on one line.
const maxInline = 100

// YAML returns a map as YAML in block style.
func (n *Node) YAML() []byte { return n.appendBlock(nil, "", "") }

func (n *Node) appendBlock(b []byte, first, indent string) []byte {
	for _, item := range n.Items {
		b = append(appendYAMLString(append(b, first...), item.Key), ':')
		first = indent
		switch {
		case item.Kind == Map && len(item.Items) > 0:
			b = item.appendBlock(append(b, '\n'), indent+"  ", indent+"  ")
		case item.Kind == List && len(item.Items) > 0 && item.Items[0].Kind == Map:
			b = item.appendEntries(append(b, '\n'), indent+"  ")
		default:
			b = append(item.appendFlow(append(b, ' '), appendYAMLString, " "), '\n')
		}
	}
	return b
}

func (n *Node) appendEntries(b []byte, indent string) []byte {
	dash := indent + "- "
	for _, entry := range n.Items {
		start := len(b)
		b = append(entry.appendFlow(append(b, dash...), appendYAMLString, " "), '\n')
		if len(b)-start > maxInline && entry.Kind == Map {
			b = entry.appendBlock(b[:start], dash, indent+"  ")
		}
	}
	return b
}
