package yamlfile

import (
	"fmt"
	"strings"
	"testing"
	"time"
	"unicode"

	"github.com/goccy/go-yaml"
	"github.com/google/go-cmp/cmp"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	utf16 "golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"pgregory.net/rapid"
)

type entry struct {
	Name  string        `yaml:"name"`
	Count uint8         `yaml:"count"`
	Wait  time.Duration `yaml:"wait"`
	On    bool          `yaml:"is_on"`
	Words []string      `yaml:"words"`
}

type document struct {
	Entries []entry `yaml:"entries"`
}

func read(data string) (doc document, problems string) {
	n, err := Parse([]byte(data))
	if err != nil {
		return doc, err.Error()
	}
	for _, f := range Decode(n, &doc) {
		problems += f.Error() + "\n"
	}
	return doc, problems
}

const clean = `# café
entries:
  - name: 0044
    count: 10
    wait: 5s
    is_on: true
    words: [+33, 1e3, 0x10, 1_000, no, 1.10]
`

func TestFilesAsPeopleSaveThem(t *testing.T) {
	in := func(e encoding.Encoding) string {
		s, err := e.NewEncoder().String(clean)
		if err != nil {
			t.Fatal(err)
		}
		return s
	}
	with := func(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(clean) }
	want := document{[]entry{{"0044", 10, 5 * time.Second, true, []string{"+33", "1e3", "0x10", "1_000", "no", "1.10"}}}}
	for name, data := range map[string]string{
		"clean":            clean,
		"byte-order mark":  "\ufeff" + clean,
		"CRLF":             with("\n", "\r\n"),
		"CR":               with("\n", "\r"),
		"DOS end":          clean + "\x1a",
		"UTF-16LE":         in(utf16.UTF16(utf16.LittleEndian, utf16.UseBOM)),
		"UTF-16BE":         in(utf16.UTF16(utf16.BigEndian, utf16.UseBOM)),
		"UTF-16LE, bare":   in(utf16.UTF16(utf16.LittleEndian, utf16.IgnoreBOM)),
		"UTF-32LE":         in(utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)),
		"UTF-32BE":         in(utf32.UTF32(utf32.BigEndian, utf32.UseBOM)),
		"Latin-1 comment":  in(charmap.Windows1252),
		"trailing blanks":  with("\n", " \t\n"),
		"no-break spaces":  with(" ", "\u00a0"),
		"tab after colon":  with(": ", ":\t"),
		"space before":     with(": ", " : "),
		"case":             with("name", "Name", "is_on: true", "IS-ON: Yes", "5s", "5 S"),
		"quotes, spaces":   with("0044", `" 0044 "`, "count: 10", `count: "10"`),
		"leading zero":     with("count: 10", "count: 010"),
		"point zero":       with("count: 10", "count: 10.0"),
		"empty document":   "---\n---\n" + clean,
		"no brackets":      with("[", "", "]", ""),
		"document markers": "%YAML 1.2\n---\n" + clean + "...\n",
		"comment first":    "# top\n---\n" + clean + "---\n",
		"tag":              with("0044", "!!str 0044"),
		"merge":            "x-base: &base {count: 10, name: other}\n" + with("count: 10", "<<: *base"),
		"JSON with tabs":   "{\n\t\"entries\": [{\"name\":\"0044\",\"count\":10,\"wait\":\"5s\",\"is_on\":true,\n\t\"words\":[\"+33\",1e3,\"0x10\",\"1_000\",\"no\",1.10]}]}",
	} {
		got, problems := read(data)
		if diff := cmp.Diff(want, got); diff != "" || problems != "" {
			t.Errorf("%s: %s%s", name, problems, diff)
		}
	}
}

func TestFaultsNameTheirCause(t *testing.T) {
	for data, want := range map[string]string{
		"entries:\n\t- name: a":                         "line 2: the line is indented with a tab",
		"entries:\n  - name: a\n   count: 1":            "line 3: this is not valid YAML",
		"entries: [{name: a}":                           "line 1: this is not valid YAML",
		"entries: []\n---\nentries: []":                 "line 3: a second document",
		"a: 1\n---\n---\nb: 2":                          "line 4: a second document",
		"entries: [{name: caf\xe9}]":                    "line 1: a character here is not UTF-8",
		"\x7fELF\x02\x01\x01":                           "line 1: this is not text",
		"entries: [{name: *21}]":                        `put a value that begins with "*" in quotes`,
		"```yaml\nentries: []\n```":                     "line 1: this line is Markdown's",
		"entries:\n  - name: *\n":                       `line 2: this alias has no`,
		"entries:\n  - name: \"a\n  - name: b\n":        "line 2: this is not valid YAML",
		"entries:\n  - name: a\n    count\n  - name: b": "line 3: this is not valid YAML",
		"# a\n%TAG !a! b\n---\nentries: []":             "line 2: tags are not supported",
		"entries:\n  - name: [::1]:2905":                "line 2: an IPv6 address with a port needs quotes",
		"entries: [{name: a\nb: c":                      "is the bracket on line 1 closed?",
		"entries: &a [*a]":                              "no finished anchor",
		"entries: [{name: !x y}]":                       "tags are not supported",
		"entries:\n  - naem: a":                         `line 2: entries.0: unknown key "naem" (did you mean "name"?)`,
		"entries:\n  - name: a\n    Name: b":            `line 3: entries.0: key "name" is already given on line 2`,
		"entries:\n  - count: 256":                      `entries.0.count: "256" is not a whole number from 0 to 255`,
		"entries:\n  - is_on: maybe":                    "neither true nor false",
		"entries:\n  name: a":                           "line 1: entries: needs a list",
		"entries:\n  - name: [a]":                       "needs one value",
		"entries:\n  -\n  - name: a":                    "entry 1 is empty",
		"entries:\n  - name:a":                          "the space after each colon",
		"{\n\"entries\": [\n{\"count\": -1}\n]\n}":      "line 3: entries.0.count",
	} {
		if _, got := read(data); !strings.Contains(got, want) {
			t.Errorf("%q: got %q, want %q", data, got, want)
		}
	}
}

func numbered(format string, n int) string {
	var b strings.Builder
	for i := range n {
		fmt.Fprintf(&b, format, i, i+1)
	}
	return b.String()
}

func TestExcessIsRefused(t *testing.T) {
	var indented string
	for i := range 100 {
		indented += strings.Repeat(" ", i) + "a:\n"
	}
	for name, c := range map[string]struct{ data, want string }{
		"size":        {string(make([]byte, MaxFileSize+1)), "larger than 64 MiB"},
		"long line":   {"a: " + strings.Repeat("[", 1<<20), "nested more than 32"},
		"brackets":    {"a: " + strings.Repeat("[\n", 20_000), "nested more than 32"},
		"YAML size":   {strings.Repeat("# comment\n", 2<<20), "only JSON may"},
		"anchors":     {"a: " + strings.Repeat("&a\n ", 5000) + "x", "not valid YAML"},
		"dashes":      {strings.Repeat("- ", 5000) + "a", "nested more than 32"},
		"indentation": {indented, "nested more than 32"},
		"JSON":        {strings.Repeat(`{"a":`, 1000) + "1" + strings.Repeat("}", 1000), "nested more than 32"},
		"alias chain": {"a0: &a0 [x]\n" + numbered("a%[2]d: &a%[2]d [*a%[1]d]\n", 100), "nested more than 32"},
		"alias bomb":  {"a0: &a0 [x]\n" + numbered("a%[2]d: &a%[2]d ["+strings.Repeat("*a%[1]d, ", 9)+"x]\n", 12), "aliases expanded"},
		"text bomb":   {"a: &a " + strings.Repeat("x,", 30_000) + "\nb:\n" + strings.Repeat("- *a\n", 5000), "aliases expanded"},
		"keys":        {numbered("k%d: %d\n", 5000), "more than 1000 keys"},
		"JSON values": {`{"a":[` + strings.Repeat("1,", 4<<20) + "1]}", "too large"},
		"values":      {strings.Repeat("- [1,1,1,1,1,1,1,1]\n", 400_000), "too large"},
	} {
		if _, got := read(c.data); !strings.Contains(got, c.want) {
			t.Errorf("%s: got %.200q, want %q", name, got, c.want)
		}
	}
}

func TestLongFileIsReadOnlyUpToItsSyntaxError(t *testing.T) {
	data := []byte("a: ]\n" + strings.Repeat("b: c\n", 200_000))
	if allocations := testing.AllocsPerRun(1, func() { _, _ = Parse(data) }); allocations > 1000 {
		t.Errorf("%v allocations", allocations)
	}
}

func TestRoundTrip(t *testing.T) {
	text := rapid.OneOf(
		rapid.StringMatching(`[-+0-9a-z:#*&!,\[\]{}'"\\ ]{0,8}`), rapid.SampledFrom([]string{"null", "No", "~", "0044", "5m"}),
		rapid.StringOf(rapid.RuneFrom(nil, unicode.Letter, unicode.Punct)),
	)
	entries := rapid.SliceOfN(rapid.Custom(func(t *rapid.T) entry {
		return entry{
			strings.TrimSpace(text.Draw(t, "name")), rapid.Uint8().Draw(t, "count"), time.Duration(rapid.Uint32().Draw(t, "wait")),
			rapid.Bool().Draw(t, "on"), []string{strings.TrimSpace(text.Draw(t, "word"))},
		}
	}), 1, 3)
	rapid.Check(t, func(t *rapid.T) {
		want := document{entries.Draw(t, "entries")}
		for _, data := range [][]byte{Encode(want).JSON(), Encode(want).YAML(), Encode(want).Prune().YAML()} {
			got, problems := read(string(data))
			var byLibrary document
			err := yaml.Unmarshal(data, &byLibrary)
			if diff := cmp.Diff(want, got) + cmp.Diff(want, byLibrary); diff != "" || problems != "" || err != nil {
				t.Fatalf("%s\n%s%v%s", data, problems, err, diff)
			}
		}
	})
}

func FuzzParse(f *testing.F) {
	f.Add([]byte(clean))
	f.Add([]byte("a: &a {b: [1, *c]}\n<<: *a\n? x\n: |\n  y\n"))
	f.Add([]byte(`{"entries": [{"name": null}]}`))
	f.Fuzz(func(t *testing.T, data []byte) {
		n, err := Parse(data)
		if (n == nil) == (err == nil) {
			t.Fatalf("got %v and %v", n, err)
		}
		if n != nil {
			Decode(n, &document{})
		}
	})
}
