package message

import (
	"slices"
	"strings"
	"time"

	"github.com/bicc-isn/bicc-isn/apm"
	"github.com/bicc-isn/bicc-isn/isup"
)

// maxUnfinished bounds the calls for which a Stream holds segments. Beyond it,
// the one that has waited longest is dropped.
const maxUnfinished = 1024

// Stream decodes messages in the order in which they were seen, and joins the
// segments of application data. The zero value is ready. Give it each message
// once, through one of its methods.
type Stream struct {
	calls []*unfinished
}

type unfinished struct {
	from, to string
	cic      uint32
	segments apm.Reassembler
}

// Summary is like the function [Summary], with the called and calling numbers,
// and with the meaning of segmented data at its last segment.
func (s *Stream) Summary(from, to string, v isup.Variant, b []byte) string {
	var m isup.Message
	err := m.Decode(v, b)
	return summarise(&m, len(b) > v.CICSize(), err, summaryOptions{numbers: true, joined: s.join(from, to, &m)})
}

// Decode is like the function [Decode]. A last segment also gets the group
// "reassembled", with the fields of the whole data.
func (s *Stream) Decode(from, to string, v isup.Variant, b []byte) *Field {
	root := Decode(v, b)
	var m isup.Message
	err := m.Decode(v, b)
	joined := s.join(from, to, &m)
	if joined == nil {
		return root
	}
	root.Child("summary").Value = summarise(&m, true, err, summaryOptions{numbers: true, joined: joined})
	list, _ := entries(parameterFields(root)) // one for each parameter, each with its own name
	for i, e := range list {
		if joined[i] == nil {
			continue
		}
		f, err := describeApp(joined[i])
		e.value.Add(nameReassembled, f)
		if problem := root.Child("error"); err != nil && problem.Value == "" {
			problem.Value = ascii(faultIn(e.name+"."+nameReassembled, 0, err).Error())
		}
	}
	return root
}

// Skim is a faster Decode for a listing. Of a message without a fault it may give
// only the fields "protocol", "cic" and "summary".
func (s *Stream) Skim(from, to string, v isup.Variant, b []byte) *Field {
	var m isup.Message
	if m.Decode(v, b) != nil || !IsSound(&m) {
		return s.Decode(from, to, v, b)
	}
	root := &Field{Kind: Group}
	root.Add("protocol", strings.ToLower(v.String()))
	root.Add("cic", m.CIC)
	root.Add("summary", summarise(&m, true, nil, summaryOptions{numbers: true, joined: s.join(from, to, &m)}))
	return root
}

func (s *Stream) join(from, to string, m *isup.Message) (joined map[int]*apm.Parameter) {
	if m.Type == isup.IAM && len(s.calls) > 0 { // a new call; the last one's segments are void
		s.calls = slices.DeleteFunc(s.calls, func(c *unfinished) bool {
			sameParties := c.from == from && c.to == to || c.from == to && c.to == from
			return c.cic == m.CIC && sameParties
		})
	}
	for i, param := range m.Params {
		var p apm.Parameter
		if param.Code != isup.ParamApplicationTransport || p.Decode(param.Value) != nil || p.IsWhole() {
			continue
		}
		at := s.find(from, to, m.CIC)
		if whole, done, _ := s.calls[at].segments.Add(time.Time{}, &p); done {
			if joined == nil {
				joined = map[int]*apm.Parameter{}
			}
			joined[i] = &whole
		}
		if s.calls[at].segments.Pending() == 0 {
			s.calls = slices.Delete(s.calls, at, at+1)
		}
	}
	return joined
}

func (s *Stream) find(from, to string, cic uint32) int {
	i := slices.IndexFunc(s.calls, func(c *unfinished) bool { return c.cic == cic && c.from == from && c.to == to })
	if i >= 0 {
		return i
	}
	if len(s.calls) == maxUnfinished {
		s.calls = slices.Delete(s.calls, 0, 1)
	}
	s.calls = append(s.calls, &unfinished{from: from, to: to, cic: cic})
	return len(s.calls) - 1
}
