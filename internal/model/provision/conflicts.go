package provision

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/bicc-isn/bicc-isn/codec"
	"github.com/bicc-isn/bicc-isn/internal/model/setting"
)

// Conflicts returns what is wrong between the objects of a prepared plan, up to limit problems.
func (p Plan) Conflicts(limit int) Problems {
	c := crossCheck{Plan: p, limit: limit, protocols: map[string]Protocol{}}
	for i := range p.Links {
		c.links = append(c.links, p.Links[i].Name)
	}
	for i := range p.Trunks {
		c.trunk(i)
	}
	for i := range p.Lines {
		c.line(i)
	}
	for i := 0; i < len(p.Routes) && len(c.problems) < limit; i++ {
		c.route(i)
	}
	return c.problems
}

type crossCheck struct {
	Plan
	limit          int
	links, targets []string
	// protocols holds each trunk's and line's, by name.
	protocols map[string]Protocol
	problems  Problems
}

func (c *crossCheck) add(of Ref, index int, path []string, text string, with ...Ref) {
	if len(c.problems) < c.limit {
		c.problems = append(c.problems, Problem{Of: of, Index: index, Path: path, Text: text, With: with})
	}
}

func (c *crossCheck) undefined(what, name string, known []string) string {
	text := fmt.Sprintf("%s %s is not defined", what, setting.Quote(name))
	if len(c.problems) >= min(c.limit, MaxProblems) {
		return text
	}
	if hint := setting.DidYouMean(name, known); hint != "" {
		return text + hint
	}
	return text + "; add it, or name another"
}

func (c *crossCheck) trunk(i int) {
	t := &c.Trunks[i]
	c.protocols[t.Name], c.targets = t.Protocol, append(c.targets, t.Name)
	for j, name := range t.Links {
		if t.Applies("links") && !slices.Contains(c.links, name) {
			c.add(t.Ref(), i, []string{"links", strconv.Itoa(j)}, c.undefined("link", name, c.links), Ref{KindLink, name})
		}
	}
	for j := range i {
		if other := &c.Trunks[j]; other.Name != t.Name && other.Protocol == t.Protocol {
			if key, text := clash(t, other); key != "" {
				c.add(t.Ref(), i, []string{key}, text, other.Ref())
			}
		}
	}
}

// clash returns the key of t, if any, that keeps it from working beside another trunk of its protocol.
func clash(t, other *Trunk) (key, text string) {
	if t.Protocol == ProtocolSIP {
		return sipClash(t, other)
	}
	if shared := sharedCICs(t, other); len(shared) > 0 {
		return "cics", fmt.Sprintf("%v also has CIC %d towards point code %d; give each trunk its own CICs", other.Ref(), shared[0].First, t.PointCode)
	}
	if sharesSpeechPorts(t, other) {
		return "speech_local", fmt.Sprintf("its ports overlap those of %v; each CIC takes two", other.Ref())
	}
	return "", ""
}

func sipClash(t, other *Trunk) (key, text string) {
	overUDP := func(t *Trunk) bool { return t.Transport == SIPOverUDP }
	switch listen := t.ListenAddr(); {
	case listen.Port() == 0 || overUDP(t) != overUDP(other) || listen != other.ListenAddr():
	case t.Transport != other.Transport:
		return "listen", fmt.Sprintf("%v uses this TCP port for %s; choose another", other.Ref(), other.Transport)
	case t.PeerKey() == other.PeerKey():
		return "peer", fmt.Sprintf("%v has the same peer and listen, so a request could belong to either; change one", other.Ref())
	case t.TLSCert != other.TLSCert || t.TLSKey != other.TLSKey || t.TLSCA != other.TLSCA:
		return "listen", fmt.Sprintf("%v listens here with other tls_ files; use the same files or another port", other.Ref())
	}
	return "", ""
}

// sharedCICs are those on which a message could belong to either trunk.
func sharedCICs(a, b *Trunk) CICs {
	samePeer := a.PointCode == b.PointCode && a.NetworkIndicator == b.NetworkIndicator
	shareLink := slices.ContainsFunc(a.Links, func(link string) bool { return slices.Contains(b.Links, link) })
	if !samePeer || !shareLink {
		return nil
	}
	return a.CICs.Intersect(b.CICs)
}

func sharesSpeechPorts(a, b *Trunk) bool {
	aFirst, bFirst := int(a.SpeechLocal.Port()), int(b.SpeechLocal.Port())
	return a.SpeechLocal.IsValid() && a.SpeechLocal.Addr() == b.SpeechLocal.Addr() &&
		aFirst < bFirst+b.speechPorts() && bFirst < aFirst+a.speechPorts()
}

func (c *crossCheck) line(i int) {
	l := &c.Lines[i]
	if protocol, taken := c.protocols[l.Name]; taken && protocol != ProtocolLine && l.Name != "" {
		c.add(l.Ref(), i, []string{"name"}, "a trunk has this name too, so a route could mean either; rename one", Ref{KindTrunk, l.Name})
	}
	c.protocols[l.Name], c.targets = ProtocolLine, append(c.targets, l.Name)
}

func (c *crossCheck) route(i int) {
	r := &c.Routes[i]
	switch protocol, defined := c.protocols[r.From]; {
	case r.From == "":
	case !defined:
		c.add(r.Ref(), i, []string{"from"}, c.undefined("trunk", r.From, c.targets), Ref{KindTrunk, r.From})
	case protocol == ProtocolLine:
		c.add(r.Ref(), i, []string{"from"}, fmt.Sprintf("%q is a line, and calls come in on trunks", r.From), Ref{KindLine, r.From})
	}
	for j := range r.Targets() {
		to := r.Target(j).To
		var text string
		switch protocol, defined := c.protocols[to]; {
		case to == "":
			continue
		case !defined:
			text = c.undefined("trunk or line", to, c.targets)
		case r.Mode == ModeMediation && protocol != ProtocolBICC:
			text = fmt.Sprintf("mode mediation passes bearer data between BICC trunks, and %q is not one; use mode relay", to)
		case r.Mode == ModeDirect && protocol == ProtocolLine:
			text = fmt.Sprintf("mode direct joins two trunks, and %q is a line; use mode relay", to)
		default:
			continue
		}
		c.add(r.Ref(), i, targetPath(j), text, Ref{KindTrunk, to}, Ref{KindLine, to})
	}
}

// Warnings names what is allowed in a prepared plan, but probably not meant.
func (p Plan) Warnings(node Node) (warnings Problems) {
	for i, t := range p.Trunks {
		doubt := func(key, text string) {
			warnings = append(warnings, Problem{Of: t.Ref(), Index: i, Path: []string{key}, Text: text})
		}
		switch {
		case t.Protocol == ProtocolSIP:
		case t.PointCode == node.PointCode:
			doubt("point_code", "is this node's own; it should be the peer's")
		case (t.PointCode > MaxPointCode14) != (node.PointCode > MaxPointCode14):
			doubt("point_code", fmt.Sprintf("only one of %s and this node's %s needs 24 bits; write 8-8-8 with three digits a part",
				t.PointCode.Parts(), node.PointCode.Parts()))
		}
		if t.SkipCodecNegotiation && !slices.ContainsFunc(t.Codecs, codec.Codec.IsG711) {
			doubt("codecs", "without negotiation a peer assumes G.711; add PCMA or PCMU")
		}
	}
	return warnings
}
