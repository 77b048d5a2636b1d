package yamlfile

import (
	"bytes"
	"encoding/json"
	"errors"
	"io"
	"regexp"
	"strings"

	"go.yaml.in/yaml/v4"
	"go.yaml.in/yaml/v4/plugin/loaderlimits"

	"github.com/bicc-isn/bicc-isn/internal/model/tree"
)

// Parse reads one YAML or JSON document. An empty file gives a Null node. The
// error is a *Fault.
func Parse(data []byte) (*tree.Field, error) {
	text, err := PlainText(data)
	if err != nil {
		return nil, err
	}
	braced := strings.HasPrefix(strings.TrimSpace(text), "{")
	if braced && strings.Count(text, ",") > maxJSONValues {
		return nil, tooManyJSONValues(0)
	}
	if braced && json.Valid([]byte(text)) {
		return parseJSON(text)
	}
	root, fault := parseYAML(text)
	if fault != nil {
		return nil, fault
	}
	return root, nil
}

// Head reads the first lines of a large YAML file, by which a file of another
// kind can be refused without reading the rest. It returns nil for a small file,
// and if those lines do not stand alone.
func Head(data []byte) *tree.Field {
	const large, size = 1 << 20, 16 << 10
	if len(data) < large {
		return nil
	}
	head, _ := Parse(data[:bytes.LastIndexByte(data[:size], '\n')+1])
	return head
}

// The parser refuses a directive that names YAML 1.2, whose differences lie in
// the types of values. Those are not its to decide here.
var versionDirective = regexp.MustCompile(`\A((?:\s*#.*\n)*\s*)%YAML 1\.\d`)

func parseYAML(text string) (*tree.Field, *Fault) {
	if fault := checkYAMLSize(text); fault != nil {
		return nil, fault
	}
	if at := strings.Index("\n"+text, "\n%TAG"); at >= 0 { // each would cost the parser more than the last
		return nil, faultf(1+strings.Count(text[:at], "\n"), "tags are not supported; remove this line")
	}
	if strings.Contains(text, "%YAML") {
		text = versionDirective.ReplaceAllString(text, "$1#")
	}
	document, err := oneDocument(text)
	if err != nil {
		return nil, syntaxFault(text, err)
	}
	if document == nil {
		return &tree.Field{Kind: tree.Null, Line: 1}, nil
	}
	c := converter{anchors: map[*yaml.Node]anchor{}, hashes: linesWithHashValue(text)}
	return c.convert(document, 0), c.fault
}

var hashValue = regexp.MustCompile(`^[^#]*(:|^\s*-)[ \t]+#\S`)

// linesWithHashValue finds the lines on which a comment stands where a value would, as in "prefix: #31".
func linesWithHashValue(text string) map[int]bool {
	found, number := map[int]bool{}, 0
	for line := range strings.Lines(text) {
		number++
		if strings.Contains(line, "#") && hashValue.MatchString(line) {
			found[number] = true
		}
	}
	return found
}

const hashNeedsQuotes = `"#" begins a comment; put a value that begins with it in quotes`

// oneDocument returns the only document that is not empty, or nil.
func oneDocument(text string) (found *yaml.Node, err error) {
	loader, err := yaml.NewLoader(strings.NewReader(text), yaml.WithPlugin(loaderlimits.New(loaderlimits.DepthValue(maxDepth))))
	for err == nil {
		var document yaml.Node
		if err = loader.Load(&document); err != nil || isNull(document.Content[0]) {
			continue
		}
		if found != nil {
			return nil, faultf(document.Content[0].Line, "a second document begins here; remove the mark on line %d", document.Line)
		}
		found = document.Content[0]
	}
	if errors.Is(err, io.EOF) {
		return found, nil
	}
	return nil, err
}

var bareIPv6 = regexp.MustCompile(`: +\[[0-9a-fA-F:]+\]:\d`)

// syntaxFault words the parser's error. It passes on nothing of the text.
func syntaxFault(text string, err error) *Fault {
	if fault, ok := errors.AsType[*Fault](err); ok {
		return fault
	}
	syntax, ok := errors.AsType[*yaml.LoadError](err)
	if !ok {
		return &Fault{Text: "this is not valid YAML"}
	}
	line := syntax.Mark.Line
	endedEarly := line > strings.Count(text, "\n") && syntax.ContextMark.Line > 0
	if endedEarly || strings.Contains(syntax.Message, "expected ':'") {
		line = syntax.ContextMark.Line // what was never finished begins there
	}
	switch content := strings.TrimLeft(lineAt(text, line), " "); {
	case strings.Contains(syntax.Message, "max depth"):
		return tooDeep(line)
	case strings.Contains(syntax.Message, "unknown anchor") || strings.Contains(syntax.ContextMsg, "an alias"):
		return noAnchor(line)
	case strings.HasPrefix(content, "\t"):
		return faultf(line, "the line is indented with a tab; YAML needs spaces")
	case strings.HasPrefix(content, "```"):
		return faultf(line, "this line is Markdown's; remove the ``` before and after the text")
	case hashValue.MatchString(content):
		return faultf(line, hashNeedsQuotes)
	case strings.Contains(syntax.ContextMsg, "a flow ") && hashValue.MatchString(lineAt(text, line-1)):
		return faultf(line-1, hashNeedsQuotes)
	case bareIPv6.MatchString(content):
		return faultf(line, `an IPv6 address with a port needs quotes, like "[::1]:2905"`)
	case strings.Contains(syntax.ContextMsg, "a flow ") && syntax.ContextMark.Line < line:
		return faultf(line, "this is not valid YAML; is the bracket on line %d closed?", syntax.ContextMark.Line)
	}
	return faultf(line, "this is not valid YAML (%s); check the indentation, quotes and brackets, and the space after each colon", syntax.Message)
}

func lineAt(text string, number int) string {
	for line := range strings.Lines(text) {
		number--
		if number == 0 {
			return line
		}
	}
	return ""
}
