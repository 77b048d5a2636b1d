package yamlfile

import (
	"regexp"
	"strings"
)

// The limits of a file.
const (
	// MaxFileSize is the size of the largest file that is read.
	MaxFileSize  = 64 << 20
	maxYAMLSize  = 16 << 20
	maxDepth     = 32
	maxKeys      = 1000
	maxKeyLength = 128
	// maxValues bounds the values of a YAML file with those that its aliases stand for.
	maxValues = 1_500_000
	// An export spells out every key of every route.
	maxJSONValues = 2 * maxValues
	// maxAnchors is kept low since the parser pays dearly for each.
	maxAnchors = 20_000
	// maxMarks bounds the parser's own tree, which is whole before its values can be counted.
	maxMarks = 2_000_000
)

// One of valueMarks stands beside every key, value, anchor and comment.
var valueMarks = []string{",", ":", "- ", "-\n", "-\t", "[", "{", "?", "&", "#"}

var anchors = regexp.MustCompile(`&[\w-]`)

func tooDeep(line int) *Fault {
	return faultf(line, "values are nested more than %d deep; check the brackets and the indentation", maxDepth)
}

func tooManyKeys(line int) *Fault {
	return faultf(line, "more than %d keys stand side by side; should this be a list?", maxKeys)
}

func tooManyJSONValues(line int) *Fault {
	return faultf(line, "the file is too large: it has more than %d values", maxJSONValues)
}

// checkYAMLSize refuses what is too much to give to the parser.
func checkYAMLSize(text string) *Fault {
	if len(text) > maxYAMLSize {
		return faultf(0, "the file is too large: only JSON may have more than %d MiB", maxYAMLSize>>20)
	}
	if strings.Count(text, "&") > maxAnchors && len(anchors.FindAllStringIndex(text, maxAnchors+1)) > maxAnchors {
		return faultf(0, "the file has more than %d anchors", maxAnchors)
	}
	marks := 0
	for _, mark := range valueMarks {
		marks += strings.Count(text, mark)
	}
	if marks > maxMarks {
		return faultf(0, "the file is too large: it has more than %d punctuation marks", maxMarks)
	}
	return nil
}
