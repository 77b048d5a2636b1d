package config

import (
	"encoding/json"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/bicc-isn/bicc-isn/internal/model/setting"
)

// TestSchemaIsCurrent generates the schema from the tags and the manual's rows.
func TestSchemaIsCurrent(t *testing.T) {
	root := schemaOf("", &setting.Field{Type: reflect.TypeFor[Config]()}, manualRows(t))
	root["$schema"], root["title"] = "http://json-schema.org/draft-07/schema#", "bicc-isn configuration"
	compact, err := json.Marshal(root)
	if err != nil {
		t.Fatal(err)
	}
	keepCurrent(t, "../../docs/configuration.schema.json", string(indented(compact)))
}

type schema map[string]any

func schemaOf(path string, f *setting.Field, rows map[string]row) schema {
	var s schema
	switch t := f.Type; {
	case t.Kind() == reflect.Pointer:
		inner := *f
		inner.Type = t.Elem()
		s = schema{"anyOf": []schema{schemaOf("", &inner, nil), {"type": "null"}}}
	case setting.Fields(t) != nil:
		s = groupSchema(path, setting.Fields(t), rows)
	case t.Kind() == reflect.Slice:
		items := schemaOf(path, &setting.Field{Type: t.Elem(), OneOf: f.OneOf}, rows)
		delete(items, "description")
		s = (schema{"type": []string{"array", "null"}, "items": items})
		if setting.Fields(t.Elem()) == nil {
			s["type"] = []string{"array", "string", "number", "null"}
		}
		if f.Max != 0 {
			s["maxItems"] = f.Max
		}
	default:
		s = scalarSchema(f)
	}
	if r, ok := rows[path]; ok {
		s["description"] = strings.ReplaceAll(r.meaning+". Default: "+r.byDefault+".", "`", "")
		s["description"] = strings.Replace(s["description"].(string), "Default: required", "Required", 1)
	}
	return s
}

func groupSchema(path string, fields []setting.Field, rows map[string]row) schema {
	properties := schema{}
	s := schema{
		"type": []string{"object", "null"}, "properties": properties,
		"patternProperties": schema{`^(x-|\$schema$)`: true}, "additionalProperties": false,
	}
	for _, f := range fields {
		below := strings.TrimPrefix(path+"."+f.Key, ".")
		properties[f.Key] = schemaOf(below, &f, rows)
		// Whether other keys are required depends on a trunk's protocol.
		if rows[below].byDefault == "required" && (f.Key == "name" || f.Key == "to") {
			s["required"] = []string{f.Key}
		}
	}
	return s
}

func scalarSchema(f *setting.Field) schema {
	zero := reflect.Zero(f.Type)
	switch {
	case len(f.OneOf) > 0:
		return schema{"enum": append(f.OneOf[:len(f.OneOf):len(f.OneOf)], "")}
	case f.Type == reflect.TypeFor[time.Duration]():
		return schema{"anyOf": []schema{{"type": "string", "pattern": `^(0|([0-9.]+ ?[a-zµ]+ ?)+)$`}, {"const": 0}}}
	case setting.IsText(f.Type) || zero.Kind() == reflect.String:
		return schema{"type": []string{"string", "number"}} // digits need no quotes
	case zero.Kind() == reflect.Bool:
		return schema{"type": "boolean"}
	case zero.CanFloat():
		return schema{"type": "number"}
	}
	s := schema{"type": "integer", "minimum": 0}
	if bits := f.Type.Bits(); f.Max != 0 || bits < 64 {
		s["maximum"] = f.Limit(1<<bits - 1)
	}
	return s
}
