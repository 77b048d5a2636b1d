package yamlfile

import (
	"encoding/json"
	"fmt"
	"strings"
	"unicode"

	"github.com/bicc-isn/bicc-isn/internal/model/tree"
)

// jsonReader reads valid JSON. JSON is YAML, but this way tabs may indent it,
// one line may hold it all, and a large export needs a tenth of the memory.
type jsonReader struct {
	tokens               *json.Decoder
	text                 string
	offset, line, values int
}

func parseJSON(text string) (*tree.Field, error) {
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

func (r *jsonReader) value(depth int) (*tree.Field, error) {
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
		return &tree.Field{Kind: tree.Null, Line: r.line}, nil
	case json.Delim:
		return r.items(t == '{', depth)
	case string:
		if strings.ContainsRune(t, unicode.ReplacementChar) {
			return nil, notUTF8(r.line)
		}
		return &tree.Field{Kind: tree.Text, Line: r.line, Value: t}, nil
	}
	return &tree.Field{Kind: tree.Text, Line: r.line, Value: fmt.Sprint(t)}, nil
}

func (r *jsonReader) items(keyed bool, depth int) (*tree.Field, error) {
	n := &tree.Field{Kind: tree.List, Line: r.line}
	if keyed {
		n.Kind = tree.Group
	}
	for r.tokens.More() {
		var key string
		if keyed {
			t, err := r.next()
			if err != nil {
				return nil, err
			}
			key, _ = t.(string)
			if len(n.Fields) == maxKeys {
				return nil, tooManyKeys(r.line)
			}
		}
		item, err := r.value(depth + 1)
		if err != nil {
			return nil, err
		}
		item.Name = key
		n.Fields = append(n.Fields, item)
	}
	_, err := r.next()
	return n, err
}
