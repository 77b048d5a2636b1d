package yamlfile

import (
	"slices"
	"strings"
	"unicode"

	"go.yaml.in/yaml/v4"

	"github.com/bicc-isn/bicc-isn/internal/model/tree"
)

// anchor is a named node with what an alias to it costs.
type anchor struct {
	node           *tree.Field
	values, height int
}

// converter turns the parser's tree into ours. An alias shares its anchor's
// children, but is counted as if it copied them.
type converter struct {
	anchors         map[*yaml.Node]anchor
	hashes          map[int]bool
	values, deepest int
	fault           *Fault
}

func (c *converter) fail(f *Fault) *tree.Field {
	if c.fault == nil {
		c.fault = f
	}
	return &tree.Field{Kind: tree.Null}
}

func (c *converter) convert(from *yaml.Node, depth int) *tree.Field {
	if from.Anchor == "" {
		return c.value(from, depth)
	}
	values, deepest := c.values, c.deepest
	c.deepest = depth
	n := c.value(from, depth)
	c.anchors[from] = anchor{n, c.values - values, c.deepest - depth}
	c.deepest = max(c.deepest, deepest)
	return n
}

// Any other tag, such as "!abc", is more likely a value that lacks its quotes.
var knownTags = []string{"!!str", "!!int", "!!bool", "!!seq", "!!map"}

func (c *converter) value(from *yaml.Node, depth int) *tree.Field {
	switch {
	case !c.count(from.Line, 1, depth) || isNull(from):
		return &tree.Field{Kind: tree.Null, Line: from.Line}
	case from.Style&yaml.TaggedStyle != 0 && !slices.Contains(knownTags, from.Tag):
		return c.fail(faultf(from.Line, `tags are not supported; put a value that begins with "!" in quotes`))
	case from.Kind == yaml.AliasNode:
		return c.alias(from, depth)
	case from.Kind == yaml.MappingNode:
		return c.mapping(from, depth)
	case from.Kind == yaml.SequenceNode:
		n := &tree.Field{Kind: tree.List, Line: from.Line, Fields: make([]*tree.Field, len(from.Content))}
		for i, item := range from.Content {
			n.Fields[i] = c.convert(item, depth+1)
		}
		return n
	}
	return c.scalar(from.Line, from.Value)
}

func isNull(n *yaml.Node) bool { return n.Tag == "!!null" && n.Style&yaml.TaggedStyle == 0 }

func (c *converter) count(line, values, depth int) bool {
	c.values, c.deepest = c.values+values, max(c.deepest, depth)
	if depth > maxDepth {
		c.fail(tooDeep(line))
	}
	if c.values > maxValues {
		c.fail(faultf(line, "the file is too large: with any aliases expanded it has more than %d values", maxValues))
	}
	return c.fault == nil
}

// Long text, and text that may be split into a list, counts as many values.
const bytesPerValue = 64

func (c *converter) scalar(line int, text string) *tree.Field {
	if strings.ContainsRune(text, unicode.ReplacementChar) {
		return c.fail(notUTF8(line))
	}
	c.count(line, strings.Count(text, ",")+len(text)/bytesPerValue, 0)
	return &tree.Field{Kind: tree.Text, Line: line, Value: text}
}

func notUTF8(line int) *Fault {
	return faultf(line, "a character here is not UTF-8; save the file as UTF-8")
}

func noAnchor(line int) *Fault {
	return faultf(line, `this alias has no finished anchor above it; put a value that begins with "*" in quotes`)
}

func (c *converter) alias(from *yaml.Node, depth int) *tree.Field {
	a, ok := c.anchors[from.Alias]
	if !ok {
		return c.fail(noAnchor(from.Line))
	}
	c.count(from.Line, a.values, depth+a.height)
	n := *a.node
	n.Line = from.Line
	return &n
}

func (c *converter) mapping(from *yaml.Node, depth int) *tree.Field {
	if len(from.Content) > 2*maxKeys {
		return c.fail(tooManyKeys(from.Content[2*maxKeys].Line))
	}
	n := &tree.Field{Kind: tree.Group, Line: from.Line, Fields: make([]*tree.Field, 0, len(from.Content)/2)}
	var merged []*tree.Field
	for pair := range slices.Chunk(from.Content, 2) {
		key, value := pair[0], c.convert(pair[1], depth+1)
		switch {
		case key.Tag == "!!merge" && value.Kind == tree.List:
			merged = append(merged, value.Fields...)
		case key.Tag == "!!merge":
			merged = append(merged, value)
		case key.Kind != yaml.ScalarNode || key.Anchor != "" || key.Style&yaml.TaggedStyle != 0:
			return c.fail(faultf(key.Line, "a key must be a plain word"))
		case len(key.Value) > maxKeyLength:
			return c.fail(faultf(key.Line, "a key is longer than %d characters", maxKeyLength))
		default:
			value.Name, value.Line = key.Value, key.Line
			c.noteLostValue(value, pair[1])
			n.Fields = append(n.Fields, value)
		}
	}
	if merged != nil && c.fault == nil {
		c.merge(n, merged)
	}
	return n
}

// noteLostValue says in an empty value's note what YAML has made of the text that stood there.
func (c *converter) noteLostValue(n *tree.Field, from *yaml.Node) {
	switch {
	case n.Kind != tree.Null || from.Value != "":
	case c.hashes[n.Line]:
		n.Note = hashNeedsQuotes
	case from.Anchor != "":
		n.Note = `"&" begins an anchor; put a value that begins with it in quotes`
	}
}

// merge adds the keys that n does not have yet.
func (c *converter) merge(n *tree.Field, sources []*tree.Field) {
	has := map[string]bool{}
	for _, item := range n.Fields {
		has[item.Name] = true
	}
	for _, source := range sources {
		if source.Kind != tree.Group {
			c.fail(faultf(n.Line, `"<<" must be followed by an alias of keys and values`))
			return
		}
		for _, item := range source.Fields {
			if !has[item.Name] {
				has[item.Name] = true
				n.Fields = append(n.Fields, item)
			}
		}
	}
}
