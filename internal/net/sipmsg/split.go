package sipmsg

import (
	"bytes"
	"cmp"
	"errors"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

var emptyLine = []byte("\r\n\r\n")

// split cuts a message into its lines (RFC 3261 §7). All of its texts share one
// copy of the headers, so that a message costs two allocations however many it has.
func (m *Message) split(data []byte) *Fault {
	version, fault, err := m.splitStrictly(data)
	if err != nil {
		*m = Message{StartLine: m.StartLine, fields: m.fields[:0]}
		m.salvage(data)
		return Faultf(400, "the first line or a header cannot be read: %.120s", err)
	}
	if fault == nil && !strings.EqualFold(version, "SIP/2.0") {
		return Faultf(505, "the version is not SIP/2.0")
	}
	return fault
}

// splitStrictly returns an error if the lines themselves cannot be told apart.
func (m *Message) splitStrictly(data []byte) (version string, fault *Fault, err error) {
	end := bytes.Index(data, emptyLine)
	if end < 0 {
		return "", nil, errors.New("no empty line ends the headers")
	}
	first, lines, _ := strings.Cut(string(data[:end+2]), "\r\n")
	version, err = m.readStartLine(first)
	if err != nil {
		return "", nil, err
	}
	m.Body = data[end+len(emptyLine):]
	m.fields = slices.Grow(m.fields, min(strings.Count(lines, "\n"), MaxHeaders))
	clean, count := !hasControl(m.Method) && !hasControl(m.URI), 0
	for ; lines != ""; count++ {
		var line string
		line, lines = cutHeader(lines)
		name, value, hasValue := strings.Cut(line, ":")
		if !hasValue || strings.IndexByte(line, '\r') >= 0 {
			return "", nil, errors.New(strconv.Quote(line) + " is no header")
		}
		if count < MaxHeaders {
			clean = m.add(trim(name), trim(value)) && clean
		}
	}
	switch {
	case m.Method == "" && (m.Status < 100 || m.Status > 699):
		fault = Faultf(400, "%d is not a status code", m.Status)
	case !clean:
		fault = Faultf(400, "a header holds a line break or another control character")
	case count > MaxHeaders:
		fault = Faultf(513, "the message has more than %d headers", MaxHeaders)
	}
	return version, fault, nil
}

// readStartLine takes a status line without a phrase too.
func (m *Message) readStartLine(line string) (version string, err error) {
	namesSIP := func(word string) bool { return strings.HasPrefix(word, "SIP") || strings.HasPrefix(word, "sip") }
	first, rest, _ := strings.Cut(line, " ")
	second, third, _ := strings.Cut(rest, " ")
	switch {
	case strings.IndexByte(line, '\r') >= 0:
	case namesSIP(first):
		if status, err := strconv.ParseUint(second, 10, 16); err == nil {
			m.Status, m.Phrase = int(status), Printable(trim(third))
			return first, nil
		}
	case first != "" && namesSIP(third) && !strings.Contains(third, " ") && IsTarget(second):
		m.Method, m.URI = strings.ToUpper(first), second
		return third, nil
	}
	return "", errors.New(strconv.Quote(line) + " is neither a request line nor a status line")
}

// cutHeader returns the first header of some whole lines, with its continuations joined (RFC 3261 §7.3.1).
func cutHeader(lines string) (header, rest string) {
	continues := func(s string) bool { return s != "" && (s[0] == ' ' || s[0] == '\t') }
	header, rest, _ = strings.Cut(lines, "\r\n")
	if !continues(rest) {
		return header, rest
	}
	parts := []string{strings.TrimRight(header, " \t")}
	for continues(rest) {
		header, rest, _ = strings.Cut(rest, "\r\n")
		parts = append(parts, strings.Trim(header, " \t"))
	}
	return strings.Join(parts, " "), rest
}

// salvage reads what it can of a message that cannot be split: a request
// still gets its response, and a trace still shows what came.
func (m *Message) salvage(data []byte) {
	first, rest := cutSpace(string(m.StartLine))
	second, rest := cutSpace(rest)
	if strings.HasPrefix(first, "SIP/") {
		m.Status, _ = strconv.Atoi(second) // 0 leaves it neither request nor response
		m.Phrase = Printable(rest)
	} else if isToken(first) {
		m.Method, m.URI = first, Printable(second)
	}
	size := cmp.Or(headerSize(data), len(data))
	_, lines, _ := strings.Cut(string(data[:size]), "\n")
	for line := range strings.Lines(folding.ReplaceAllString(lines, " ")) {
		name, value, ok := strings.Cut(line, ":")
		if ok && len(m.fields) < MaxHeaders {
			m.add(trim(name), trim(value))
		}
	}
	m.Body = data[size:]
}

var folding = regexp.MustCompile(`[ \t]*\r?\n[ \t]+`)

// add keeps a header, and reports whether its value was safe to repeat.
func (m *Message) add(name, value string) (clean bool) {
	f := field{name: headerNamed(name), value: value, written: HeaderLine{name, value}}
	clean = !hasControl(value)
	if !clean {
		f.value = Printable(value)
	}
	m.fields = append(m.fields, f)
	return clean
}
