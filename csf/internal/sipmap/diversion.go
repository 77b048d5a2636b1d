package sipmap

import (
	"cmp"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"github.com/bicc-isn/bicc-isn/csf/internal/call"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/internal/net/sipmsg"
	"github.com/bicc-isn/bicc-isn/isup"
)

// Diversion (RFC 5806) and History-Info (RFC 7044, with the causes of RFC 4458).
// Their mapping to ISUP rests on memory of those, and of TS 29.163 §7.4.6.

const (
	// maxRedirections is the most that the counter of Q.763 §3.45 tells.
	maxRedirections = 5
	maxHistory      = 32
	anonymousURI    = "sip:anonymous@anonymous.invalid"
	unknownURI      = "sip:unknown@unknown.invalid"
)

type reason struct {
	value isup.RedirectReason
	name  string
	cause string
}

var reasons = []reason{
	{isup.RedirectUnknown, "unknown", "404"}, {isup.RedirectBusy, "user-busy", "486"},
	{isup.RedirectNoReply, "no-answer", "408"}, {isup.RedirectUnconditional, "unconditional", "302"},
	{isup.RedirectDeflectionImmediate, "deflection", "480"}, {isup.RedirectDeflectionAlerting, "deflection", "487"},
	{isup.RedirectNotReachable, "unavailable", "503"},
}

func reasonWhere(is func(reason) bool) reason { return reasons[max(0, slices.IndexFunc(reasons, is))] }

func reasonOf(value isup.RedirectReason) reason {
	return reasonWhere(func(r reason) bool { return r.value == value })
}

// diversion is one party that sent the call on.
type diversion struct {
	number     sipmsg.Number
	reason     isup.RedirectReason
	restricted bool
	count      int
}

// diversionsIn returns the diversions of a message, the oldest first.
func diversionsIn(m *sipmsg.Message) []diversion {
	if found := fromHistory(m); len(found) > 0 {
		return found
	}
	var found []diversion
	for value := range m.Values(sipmsg.Diversion) {
		address, _ := sipmsg.SplitAddress(value)
		name, _ := sipmsg.Param(address.Params, "reason")
		privacy, _ := sipmsg.Param(address.Params, "privacy")
		counter, _ := sipmsg.Param(address.Params, "counter")
		count, _ := strconv.ParseUint(counter, 10, 8)
		found = append(found, diversion{
			number: numberOrNone(value), count: max(1, int(count)),
			reason:     reasonWhere(func(r reason) bool { return strings.EqualFold(r.name, name) }).value,
			restricted: strings.EqualFold(privacy, "full") || strings.EqualFold(privacy, "uri"),
		})
	}
	slices.Reverse(found)
	return found
}

func numberOrNone(value string) sipmsg.Number {
	if n, ok := numberIn(value); ok {
		return n
	}
	return sipmsg.Number{}
}

// entry is one value of History-Info.
type entry struct {
	value string
	index []int
	// parent is the index of the entry that was retargeted to this one, if it says so.
	parent []int
	// cause is why this one became the target, and failure how it failed in its turn.
	cause, failure string
	private        bool
}

func indexOf(text string) (index []int) {
	for level := range strings.FieldsFuncSeq(text, func(r rune) bool { return r == '.' }) {
		n, _ := strconv.Atoi(level)
		index = append(index, n)
	}
	return index
}

func historyOf(m *sipmsg.Message) (entries []entry) {
	for value := range m.Values(sipmsg.HistoryInfo) {
		address, ok := sipmsg.SplitAddress(value)
		if !ok || len(entries) == maxHistory {
			continue
		}
		uri, headers, _ := strings.Cut(address.URI, "?")
		index, _ := sipmsg.Param(address.Params, "index")
		parent, _ := sipmsg.Param(address.Params, "mp")
		e := entry{value: value, index: indexOf(index), parent: indexOf(parent)}
		e.cause, _ = sipmsg.Param(uri, "cause")
		for header := range strings.SplitSeq(strings.ToLower(headers), "&") {
			header, _ = url.PathUnescape(header)
			e.private = e.private || header == "privacy=history"
			if rest, isReason := strings.CutPrefix(header, "reason=sip"); isReason {
				e.failure, _ = sipmsg.Param(rest, "cause")
			}
		}
		entries = append(entries, e)
	}
	slices.SortStableFunc(entries, func(a, b entry) int { return slices.Compare(a.index, b.index) })
	return entries
}

// fromHistory counts a new target as a diversion only if a cause says why (RFC 7044 §11).
func fromHistory(m *sipmsg.Message) (found []diversion) {
	entries := historyOf(m)
	allPrivate := len(entries) > 0 && asksPrivacy(m, "history", "header", "session")
	for i := 1; i < len(entries); i++ {
		from, to := entries[i-1], entries[i]
		if at := slices.IndexFunc(entries, func(e entry) bool { return slices.Equal(e.index, to.parent) }); at >= 0 && to.parent != nil {
			from = entries[at]
		}
		if cause := cmp.Or(to.cause, from.failure); cause != "" {
			found = append(found, diversion{
				number: numberOrNone(from.value), count: 1, restricted: allPrivate || from.private,
				reason: reasonWhere(func(r reason) bool { return r.cause == cause }).value,
			})
		}
	}
	return found
}

func presentationOf(restricted bool) isup.Presentation {
	if restricted {
		return isup.PresentationRestricted
	}
	return isup.PresentationAllowed
}

// readDiversions gives an IAM its redirection parameters, unless it has them. The numbers are identities, and need trust.
func (t *Tables) readDiversions(iam *isup.Message, m *sipmsg.Message, country string) {
	found := diversionsIn(m)
	if len(found) == 0 || iam.Has(isup.ParamRedirectionInformation) {
		return
	}
	first, last, count := found[0], found[len(found)-1], 0
	for _, d := range found {
		count += d.count
	}
	info := isup.RedirectionInformation{Indicator: isup.CallDiverted, Reason: last.reason, Counter: uint8(min(count, maxRedirections))}
	if first.reason <= isup.RedirectUnconditional { // it has no other values
		info.OriginalReason = first.reason
	}
	if last.restricted {
		info.Indicator = isup.CallDivertedAllRestricted
	}
	iam.Add(isup.ParamRedirectionInformation, info.Append(nil))
	add := func(code isup.Code, d diversion) {
		if t.trusted && d.number.Digits != "" {
			number := isup.RedirectingNumber{Plan: isup.PlanE164, Presentation: presentationOf(d.restricted)}
			number.Nature, number.Digits = t.toISUP(d.number, country)
			iam.Set(code, number.Append(nil))
		}
	}
	add(isup.ParamRedirectingNumber, last)
	add(isup.ParamOriginalCalledNumber, first)
}

// diversionsOf is the reverse, with one diversion for the first party and one for the last.
func (t *Tables) diversionsOf(iam *isup.Message, country string) []diversion {
	var info isup.RedirectionInformation
	v, informed := iam.Get(isup.ParamRedirectionInformation)
	diverted := informed && info.Decode(v) == nil && (info.Indicator != 0 || info.Counter != 0)
	if !diverted && !iam.Has(isup.ParamRedirectingNumber) {
		return nil
	}
	hidden := info.Indicator == isup.CallReroutedAllRestricted || info.Indicator == isup.CallDivertedAllRestricted
	read := func(code isup.Code, why isup.RedirectReason) diversion {
		var number isup.RedirectingNumber
		d := diversion{reason: why, count: 1, restricted: hidden}
		if v, _ := iam.Get(code); number.Decode(v) == nil && number.Digits != "" {
			d.number, d.restricted = t.number(number.Nature, number.Digits, country), hidden || restricts(number.Presentation)
		}
		return d
	}
	first, last := read(isup.ParamOriginalCalledNumber, info.OriginalReason), read(isup.ParamRedirectingNumber, info.Reason)
	if info.Counter <= 1 {
		if last.number.Digits == "" {
			last.number, last.restricted = first.number, first.restricted
		}
		return []diversion{last}
	}
	last.count = int(info.Counter) - 1
	return []diversion{first, last}
}

func (t *Tables) uriOf(d diversion, host string) string {
	switch {
	case d.restricted && !t.trusted:
		return anonymousURI
	case d.number.Digits == "":
		return unknownURI
	}
	return d.number.URI(host)
}

// AddDiversions adds the headers that tell of an IAM's diversions. target is the Request-URI, and host our own.
func (t *Tables) AddDiversions(headers sipmsg.Lines, iam *isup.Message, target, host, country string) sipmsg.Lines {
	found := t.diversionsOf(iam, country)
	if t.diversion == provision.SendDiversion || t.diversion == provision.SendBoth {
		for _, d := range slices.Backward(found) {
			privacy := "off"
			if d.restricted {
				privacy = "full"
			}
			headers = headers.Add("Diversion", "<", t.uriOf(d, host), ">;reason=", reasonOf(d.reason).name, ";counter=", strconv.Itoa(d.count), ";privacy=", privacy)
		}
	}
	if len(found) > 0 && (t.diversion == provision.SendHistoryInfo || t.diversion == provision.SendBoth) {
		headers = headers.Add("History-Info", t.history(found, target, host))
	}
	return headers
}

// history has an entry for each diversion that was counted. Each bears the cause of the one before.
func (t *Tables) history(found []diversion, target, host string) string {
	var entries []string
	index, parent, cause := "1", "", ""
	add := func(uri string, d diversion) {
		if d.restricted {
			cause += "?Privacy=history"
		}
		entries = append(entries, "<"+uri+cause+">;index="+index+parent)
		index, parent, cause = index+".1", ";mp="+index, ";cause="+reasonOf(d.reason).cause
	}
	for _, d := range found {
		for range d.count - 1 {
			add(unknownURI, diversion{})
		}
		add(t.uriOf(d, host), d)
	}
	add(target, diversion{})
	return strings.Join(entries, ", ")
}

// IsDiverting reports whether an ACM or a CPG tells the caller of a diversion.
func IsDiverting(m *isup.Message) bool {
	var event isup.EventInformation
	if v, ok := m.Get(isup.ParamEventInformation); ok && event.Decode(v) == nil && event.Event >= isup.EventForwardedOnBusy {
		return true
	}
	return m.Has(isup.ParamCallDiversionInformation) || slices.ContainsFunc(m.Params, func(p isup.Parameter) bool {
		return p.Code == isup.ParamGenericNotification && len(p.Value) > 0 && isup.Notification(p.Value[0]&0x7f) == isup.NotifyCallDiverting
	})
}

// The notification options of Q.763 §3.6.
const notifyNever, notifyWithNumber, notifyWithoutNumber = 1, 2, 3

// MayNotify reports whether the diverting user lets the caller know.
func MayNotify(m *isup.Message) bool {
	var info isup.CallDiversionInformation
	v, _ := m.Get(isup.ParamCallDiversionInformation)
	return info.Decode(v) != nil || info.Notification != notifyNever
}

// AddDiverting makes a CPG tell of the diversion in a 181 or a redirection. to is the new target, if it is known.
func (t *Tables) AddDiverting(cpg *isup.Message, m *sipmsg.Message, to sipmsg.Number, country string) {
	info := isup.CallDiversionInformation{Notification: notifyWithoutNumber}
	if m.Status >= 300 {
		info.Reason = isup.RedirectDeflectionImmediate
	}
	if found := diversionsIn(m); len(found) > 0 {
		info.Reason = found[len(found)-1].reason
	}
	if history := historyOf(m); len(history) > 1 && to.Digits == "" && !history[len(history)-1].private && !asksPrivacy(m, "history", "header", "session") {
		to = numberOrNone(history[len(history)-1].value)
	}
	if t.trusted && to.Digits != "" {
		number := isup.RedirectionNumber{Plan: isup.PlanE164}
		number.Nature, number.Digits = t.toISUP(to, country)
		info.Notification = notifyWithNumber
		cpg.Add(isup.ParamRedirectionNumber, number.Append(nil))
	}
	call.AddDiscardable(cpg, isup.ParamGenericNotification, []byte{lastOctet | byte(isup.NotifyCallDiverting)})
	call.AddDiscardable(cpg, isup.ParamCallDiversionInformation, info.Append(nil))
}
