package capture

import (
	"regexp"
	"strings"
)

// lineKind is what a line of pasted text is to the octets around it.
type lineKind uint8

const (
	ordinary lineKind = iota
	// caption is a tool's own words, which end a message.
	caption
	// labelled begins a message.
	labelled
)

// pasted takes away what tools and people put around hexadecimal.
type pasted struct {
	// inSummary lasts from a packet's summary to its dump, and inCopy through a dump of what other dumps hold too.
	inSummary, inCopy bool
	// array gathers a C array, which is one message whatever its lines.
	array *strings.Builder
}

var (
	// Those of tcpdump, tshark and Wireshark's text export. Lines of detail may follow.
	summaries = regexp.MustCompile(`^(\d{4}-\d\d-\d\d )?[ \d:]*\d\.\d{3,9} (.* )?(IP6?|ARP,|ethertype|vlan|MPLS|PPPoE) |^IP6? \S+ > |^IP6? \(|` +
		`^\s*\d+\s+[\d:. -]+\.\d{3,9}\s.*(→|->)|^No\.\s+Time\s|^Frame \d+: \d+ bytes`)
	captions = regexp.MustCompile(`^(tcpdump: |reading from file |listening on |Running as user |Capturing on |Frame \(\d+ bytes\):)|` +
		`^\d+ packets? (captured|received|dropped)|^\+[-+]{9,}\s*$|^\d\d:\d\d:\d\d,\d{3},\d{3}\s+\w`)
	copies     = regexp.MustCompile(`^\w[^:]* \(\d+ bytes?\):\s*$`)
	k12Start   = regexp.MustCompile(`^\|0\s+\|`)
	arrayStart = regexp.MustCompile(`^[\w\s*:]*(\w\s*\[\w*\]\s*=\s*|=\s*\[\]byte)\{`)
	// A word that is no number, perhaps after a time, and then a colon, an arrow or an equals sign.
	label   = regexp.MustCompile(`(?i)^\s*(\[?[\d:., /-]{8,}\]?\s*)?((\[?[a-z][\w ()/-]{0,30}\]?\s*(:=|[:=<>]|->|<-))|(\[?[rt]x\]?\s)|<-+|-+>|<<|>>)[-<>:=\s]*`)
	hexOnly = regexp.MustCompile(`(?i)^[\s\d:a-fx<>]*$`)
)

// undress returns the part of a line that holds octets.
func (p *pasted) undress(line string) (string, lineKind) {
	dump, isDump := splitDump(line)
	isDump = isDump && dump.marked
	switch {
	case p.array != nil:
		return p.gather(line)
	case captions.MatchString(line):
		p.inSummary, p.inCopy = false, false
		return "", caption
	case copies.MatchString(line):
		p.inCopy = true
		return "", caption
	case summaries.MatchString(line):
		p.inSummary, p.inCopy = true, false
		return "", caption
	case (p.inSummary && (!isDump || !dump.isAt(0))) || (p.inCopy && isDump):
		return "", caption
	}
	p.inSummary, p.inCopy = false, false
	if start := arrayStart.FindString(line); start != "" {
		p.array = new(strings.Builder)
		return p.gather(line[len(start):])
	}
	for _, form := range []*regexp.Regexp{k12Start, label} {
		if start := form.FindString(line); start != "" && !isDump && (form == k12Start || !hexOnly.MatchString(start) || strings.ContainsAny(start, "<>")) {
			return line[len(start):], labelled
		}
	}
	return line, ordinary
}

func (p *pasted) gather(line string) (string, lineKind) {
	if start, rest, commented := strings.Cut(line, "/*"); commented { // Wireshark's shows the characters, whatever they are
		line = start + rest[min(len(rest), strings.LastIndex(rest, "*/")+2):]
	}
	octets, _, ended := strings.Cut(stripComment(line), "}")
	p.array.WriteString(octets + " ")
	if !ended && p.array.Len() < maxLine {
		return "", caption
	}
	whole := p.array.String()
	p.array = nil
	return whole, labelled
}
