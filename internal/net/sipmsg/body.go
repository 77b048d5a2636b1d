package sipmsg

import (
	"bytes"
	"cmp"
	"encoding/base64"
	"errors"
	"io"
	"mime/multipart"
	"slices"
	"strings"
)

// The limits of a multipart body.
const (
	maxParts = 16
	maxDepth = 2
)

// Parts are the bodies of a message that we understand. Each is nil if absent.
type Parts struct {
	SDP []byte
	// ISUP starts with the message type (RFC 3204).
	ISUP []byte
	// DTMF is an application/dtmf-relay or application/dtmf body.
	DTMF []byte
}

// Parts takes the body apart. A part of another type, or of ISUP unless
// withISUP, is a fault unless its handling is optional (RFC 3261 §20.11).
func (m *Message) Parts(withISUP bool) (Parts, *Fault) {
	r := partReader{withISUP: withISUP}
	if len(m.Body) == 0 {
		return Parts{}, nil
	}
	if m.Get(ContentType) == "" {
		if len(bytes.TrimSpace(m.Body)) == 0 {
			return Parts{}, nil
		}
		if bytes.HasPrefix(bytes.TrimSpace(m.Body), []byte("v=0")) {
			return Parts{SDP: m.Body}, nil
		}
		return Parts{}, Faultf(400, "the body has no Content-Type")
	}
	if encoding := m.Get(ContentEncoding); encoding != "" && !strings.EqualFold(encoding, "identity") {
		return Parts{}, Faultf(415, "the content encoding %.40q is not supported", encoding)
	}
	fault := r.read(m.Get(ContentType), m.Get(ContentDisposition), m.Body, 0)
	return r.Parts, fault
}

// KnownParts is Parts for an observer: it passes over parts of other types, and
// returns what it found before any fault.
func (m *Message) KnownParts() Parts {
	r := partReader{withISUP: true, observing: true}
	_ = r.read(m.Get(ContentType), "", m.Body, 0)
	return r.Parts
}

type partReader struct {
	Parts
	withISUP  bool
	observing bool
	count     int
}

func (r *partReader) read(contentType, disposition string, body []byte, depth int) *Fault {
	kind, params := cutOutside(contentType, ';')
	var into *[]byte
	kind = strings.ToLower(kind)
	switch {
	case kind == "application/sdp" && strings.HasPrefix(strings.ToLower(disposition), "early-session"): // RFC 3959
		return nil
	case kind == "application/sdp":
		into = &r.SDP
	case kind == "application/isup" && r.withISUP:
		into = &r.ISUP
	case kind == "application/dtmf-relay" || kind == "application/dtmf":
		into = &r.DTMF
	case strings.HasPrefix(kind, "multipart/") && depth < maxDepth:
		boundary, _ := Param(params, "boundary")
		fault := r.readMultipart(boundary, body, depth)
		if kind == "multipart/alternative" && fault != nil && fault.Status == 415 && r.SDP != nil {
			return nil // one alternative is enough (RFC 5621 §6.1)
		}
		return fault
	default:
		handling, _ := Param(disposition, "handling")
		if r.observing || strings.EqualFold(handling, "optional") {
			return nil
		}
		return Faultf(415, "the trunk does not take a body of type %.60q", kind)
	}
	if *into == nil {
		*into = body
	}
	return nil
}

func (r *partReader) readMultipart(boundary string, body []byte, depth int) *Fault {
	if boundary == "" {
		first, _, _ := bytes.Cut(bytes.TrimSpace(body), []byte("\n"))
		inBody, found := bytes.CutPrefix(bytes.TrimSpace(first), []byte("--"))
		if !found || len(inBody) == 0 {
			return Faultf(400, "the multipart body has no boundary")
		}
		boundary = string(inBody)
	}
	body = closed(body, "--"+boundary)
	var first *Fault // the parts after a fault are read too, so that their order decides nothing
	parts := multipart.NewReader(bytes.NewReader(body), boundary)
	for {
		part, err := parts.NextRawPart()
		if errors.Is(err, io.EOF) {
			return first
		}
		r.count++
		if err != nil || r.count > maxParts {
			return Faultf(400, "the multipart body is malformed, or has more than %d parts", maxParts)
		}
		var source io.Reader = part
		if strings.EqualFold(part.Header.Get("Content-Transfer-Encoding"), "base64") {
			source = base64.NewDecoder(base64.StdEncoding, part)
		}
		content, err := io.ReadAll(source)
		if err != nil && !r.observing { // an observer sees a part that is cut off as far as it goes
			return Faultf(400, "a part of the multipart body cannot be read: %v", err)
		}
		first = cmp.Or(first, r.read(part.Header.Get("Content-Type"), part.Header.Get("Content-Disposition"), content, depth+1))
	}
}

// closed gives a multipart body the closing boundary that some peers leave out, or send without its last dashes.
func closed(body []byte, delimiter string) []byte {
	if bytes.Contains(body, []byte(delimiter+"--")) {
		return body
	}
	if trimmed := bytes.TrimRight(body, "\r\n "); bytes.HasSuffix(trimmed, []byte(delimiter)) {
		return slices.Concat(trimmed, []byte("--"))
	}
	ending := "\n"
	if bytes.Contains(body, []byte(delimiter+"\r\n")) {
		ending = "\r\n"
	}
	return slices.Concat(bytes.TrimSuffix(body, []byte(ending)), []byte(ending+delimiter+"--"))
}
