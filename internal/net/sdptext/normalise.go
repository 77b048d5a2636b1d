package sdptext

import (
	"bytes"
	"strconv"
)

// line is one line of SDP, without its "=" and its ending.
type line struct {
	key   byte
	value []byte
}

// cutLine returns the next line of body that looks like SDP, and what follows it.
// Any of CR, LF and NUL ends a line, and lines with other control characters are
// skipped, so no value can smuggle a line into text that repeats it.
func cutLine(body []byte) (l line, rest []byte, ok bool) {
	for len(body) > 0 {
		end, clean := 0, true
		for ; end < len(body); end++ {
			if c := body[end]; c < ' ' && c != '\t' {
				if c == '\r' || c == '\n' || c == 0 {
					break
				}
				clean = false
			}
		}
		text := bytes.TrimSpace(body[:end])
		body = body[min(end+1, len(body)):]
		if clean && len(text) > 2 && text[1] == '=' {
			return line{text[0], bytes.TrimSpace(text[2:])}, body, true
		}
	}
	return line{}, nil, false
}

func splitLines(dst []line, body []byte) []line {
	for l, rest, ok := cutLine(body); ok; l, rest, ok = cutLine(rest) {
		dst = append(dst, l)
	}
	return dst
}

// Find returns the value of the first attribute with this name, at any level,
// without parsing the rest of body. The value points into body.
func Find(body []byte, name string) ([]byte, bool) {
	for l, rest, ok := cutLine(body); ok; l, rest, ok = cutLine(rest) {
		if l.key != 'a' {
			continue
		}
		if key, value, _ := bytes.Cut(l.value, []byte(":")); bytes.EqualFold(key, []byte(name)) {
			return bytes.TrimSpace(value), true
		}
	}
	return nil, false
}

// normalise appends the lines in the order and form that pion/sdp insists on.
func normalise(dst []byte, lines []line) []byte {
	session, rest := cutSection(lines, 0)
	dst = appendOrigin(append(dst, "v=0\r\n"...), session)
	dst = appendTransport(append(dst, "s=-\r\n"...), session)
	dst = appendAttributes(append(dst, "t=0 0\r\n"...), session)
	for len(rest) > 0 {
		var media []line
		media, rest = cutSection(rest, 1)
		dst = appendAttributes(appendTransport(appendMedia(dst, media[0].value), media), media)
	}
	return dst
}

// cutSection splits lines before the first m= line at or after from.
func cutSection(lines []line, from int) (section, rest []line) {
	for i := from; i < len(lines); i++ {
		if lines[i].key == 'm' {
			return lines[:i], lines[i:]
		}
	}
	return lines, nil
}

// cutField returns the first word of b and what follows it, both trimmed.
func cutField(b []byte) (field, rest []byte) {
	for i, c := range b {
		if c == ' ' || c == '\t' {
			return b[:i], bytes.TrimSpace(b[i:])
		}
	}
	return b, nil
}

func isNumber(b []byte) bool {
	_, err := strconv.ParseUint(string(b), 10, 63)
	return err == nil
}

func appendLine(dst []byte, prefix string, value []byte) []byte {
	return append(append(append(dst, prefix...), value...), "\r\n"...)
}

// appendOrigin keeps the session's identifier and version, which are all that
// offer and answer need of an o= line.
func appendOrigin(dst []byte, session []line) []byte {
	var id, version []byte
	for _, l := range session {
		if l.key == 'o' {
			_, rest := cutField(l.value)
			id, rest = cutField(rest)
			version, _ = cutField(rest)
			break
		}
	}
	dst = append(dst, "o=- "...)
	for _, number := range [...][]byte{id, version} {
		if isNumber(number) {
			dst = append(append(dst, number...), ' ')
		} else {
			dst = append(dst, "0 "...)
		}
	}
	return append(dst, "IN IP4 0.0.0.0\r\n"...)
}

// appendTransport appends a section's first c= line and its known b= lines.
func appendTransport(dst []byte, section []line) []byte {
	for _, l := range section {
		if l.key == 'c' {
			dst = append(dst, "c="...)
			network, rest := cutField(l.value)
			family, address := cutField(rest)
			dst = appendLine(appendUpper(append(appendUpper(dst, network), ' '), family), " ", address)
			break
		}
	}
	for _, l := range section {
		if l.key == 'b' && knownBandwidth(l.value) {
			dst = appendLine(dst, "b=", l.value)
		}
	}
	return dst
}

func appendUpper(dst, word []byte) []byte {
	for _, c := range word {
		if 'a' <= c && c <= 'z' {
			c -= 'a' - 'A'
		}
		dst = append(dst, c)
	}
	return dst
}

func knownBandwidth(value []byte) bool {
	kind, amount, _ := bytes.Cut(value, []byte(":"))
	switch string(kind) {
	case "AS", "CT", "RR", "RS", "TIAS":
		return isNumber(amount)
	}
	return false
}

func appendAttributes(dst []byte, section []line) []byte {
	for _, l := range section {
		if l.key == 'a' && len(l.value) > 0 {
			dst = appendLine(dst, "a=", l.value)
		}
	}
	return dst
}

// standIn is the media type that pion/sdp is shown in place of any but plain
// audio, since it refuses those it does not know, T.38's among them. The real
// type and transport go before the formats, for restoreMedia.
const standIn = "application"

func appendMedia(dst, value []byte) []byte {
	media, rest := cutField(value)
	port, rest := cutField(rest)
	transport, formats := cutField(rest)
	if bytes.EqualFold(media, []byte("audio")) && bytes.EqualFold(transport, []byte("RTP/AVP")) {
		return appendLine(append(append(dst, "m=audio "...), port...), " RTP/AVP ", formats)
	}
	dst = append(append(dst, "m="+standIn+" "...), port...)
	dst = append(append(append(dst, " UDP "...), media...), ' ')
	return appendLine(append(dst, transport...), " ", formats)
}
