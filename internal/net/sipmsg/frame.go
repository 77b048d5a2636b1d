package sipmsg

import (
	"bytes"
	"regexp"
	"strconv"
)

// MaxStartLine is how far Begins looks for the end of the first line.
const MaxStartLine = 2048

var startLine = regexp.MustCompile(`^(SIP/2\.0 \d{3}[ \r\n]|[A-Z]+ [^ \r\n]+ SIP/2\.0\r?\n)`)

// Begins reports whether data begins with a request line or a status line.
func Begins(data []byte) bool {
	capital := len(data) > 0 && data[0] >= 'A' && data[0] <= 'Z'
	return capital && startLine.Match(data[:min(len(data), MaxStartLine)])
}

// Frame returns the length of the message that a stream begins with, or 0 if
// its headers are not all there yet (RFC 3261 §18.3). After a fault the length
// is that of the headers, and the stream is of no further use.
func Frame(stream []byte) (int, *Fault) { return FrameUpTo(stream, MaxSize) }

// FrameUpTo is Frame with another limit, for a reader of other parties' traffic.
func FrameUpTo(stream []byte, limit int) (int, *Fault) {
	size := headerSize(stream[:min(len(stream), limit)])
	if size == 0 {
		if len(stream) >= limit {
			return len(stream), Faultf(513, "the headers are longer than %d octets", limit)
		}
		return 0, nil
	}
	for line := range bytes.Lines(unfolded(stream[:size])) {
		name, value, _ := bytes.Cut(line, []byte(":"))
		name = bytes.TrimRight(name, " \t")
		if !bytes.EqualFold(name, []byte("content-length")) && !bytes.EqualFold(name, []byte("l")) {
			continue
		}
		length, err := strconv.ParseUint(string(bytes.TrimSpace(value)), 10, 32)
		if err != nil || length > uint64(limit-size) {
			return size, Faultf(400, "Content-Length is no number, or makes the message longer than %d octets", limit)
		}
		return size + int(length), nil
	}
	return size, nil
}

// headerSize returns the length up to the end of the first empty line, or 0 if there is none.
func headerSize(data []byte) int {
	size := 0
	for line := range bytes.Lines(data) {
		size += len(line)
		if string(line) == "\r\n" || string(line) == "\n" {
			return size
		}
	}
	return 0
}

var continuation = regexp.MustCompile(`\r?\n[ \t]+`)

// unfolded joins the lines of each header (RFC 3261 §7.3.1).
func unfolded(headers []byte) []byte {
	if !bytes.Contains(headers, []byte("\n ")) && !bytes.Contains(headers, []byte("\n\t")) {
		return headers
	}
	return continuation.ReplaceAll(headers, []byte(" "))
}
