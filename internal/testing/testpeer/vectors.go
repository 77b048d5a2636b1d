package testpeer

import (
	_ "embed" // for the vectors
	"encoding/hex"
	"strings"
	"testing"
)

//go:embed vectors.tsv
var vectorTable string

// Vectors returns, by name, BICC messages composed with the habits of real
// equipment. vectors.tsv says what each means.
func Vectors(t testing.TB) map[string][]byte {
	t.Helper()
	vectors := map[string][]byte{}
	for _, line := range strings.Split(strings.TrimSpace(vectorTable), "\n")[1:] {
		columns := strings.Split(line, "\t")
		vectors[columns[0]] = Hex(t, columns[2])
	}
	return vectors
}

// Hex returns the octets of hexadecimal text, which may hold white space.
func Hex(t testing.TB, text string) []byte {
	t.Helper()
	b, err := hex.DecodeString(strings.Join(strings.Fields(text), ""))
	if err != nil {
		t.Fatal(err)
	}
	return b
}
