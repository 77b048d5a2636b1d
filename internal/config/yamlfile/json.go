package yamlfile

import (
	"encoding/json"
	"fmt"
	"strings"
	"unicode"
)

// jsonReader reads valid JSON. JSON is YAML, but this way tabs may indent it,
// one line may hold it all, and a large export needs a tenth of the memory.
type jsonReader struct {
	tokens               *json.Decoder
	text                 string
	offset, line, values int
}

func parseJSON(text string) (*Node, error) {
	r := jsonReader{tokens: json.NewDecoder(strings.NewReader(text)), text: text, line: 1}
	r.tokens.UseNumber()
	return r.value(0)
}

func (r *jsonReader) next() (json.Token, error) {
	t, err := r.tokens.Token()
	if err != nil {
		return nil, faultf(r.line, "this is not valid JSON")
	}
	offset := int(r.tokens.InputOffset())
	r.line += strings.Count(r.text[r.offset:offset], "\n")
	r.offset = offset
	return t, nil
}

func (r *jsonReader) value(depth int) (*Node, error) {
	t, err := r.next()
	if err != nil {
		return nil, err
	}
	r.values++
	if r.values > maxJSONValues {
		return nil, tooManyJSONValues(r.line)
	}
	if depth > maxDepth {
		return nil, tooDeep(r.line)
	}
	switch t := t.(type) {
	case nil:
		return &Node{Line: r.line}, nil
	case json.Delim:
		return r.items(t == '{', depth)
	case string:
		if strings.ContainsRune(t, unicode.ReplacementChar) {
			return nil, notUTF8(r.line)
		}
		return &Node{Kind: Scalar, Line: r.line, Text: t}, nil
	}
	return &Node{Kind: Scalar, Line: r.line, Text: fmt.Sprint(t)}, nil
}

func (r *jsonReader) items(keyed bool, depth int) (*Node, error) {
	n := &Node{Kind: List, Line: r.line}
	if keyed {
		n.Kind = Map
	}
	for r.tokens.More() {
		var key string
		if keyed {
			t, err := r.next()
			if err != nil {
				return nil, err
			}
			key, _ = t.(string)
			if len(n.Items) == maxKeys {
				return nil, tooManyKeys(r.line)
			}
		}
		item, err := r.value(depth + 1)
		if err != nil {
			return nil, err
		}
		item.Key = key
		n.Items = append(n.Items, item)
	}
	_, err := r.next()
	return n, err
}
