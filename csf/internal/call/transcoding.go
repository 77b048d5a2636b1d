package call

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/bicc-isn/bicc-isn/codec"
	"github.com/bicc-isn/bicc-isn/internal/model/bearer"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/isup"
)

// transcoding stands between the legs of a call that may be transcoded. Each leg goes on
// believing that its partner has a codec that can be joined to its own.
type transcoding struct {
	// offer is what the calling leg can use.
	offer codec.List
	// These are by side: the codec that its leg has settled on, the one that it
	// has asked for, and the list that it has offered in mid-call.
	agreed, wanted [2]codec.Codec
	negotiating    [2]codec.List
	// load is the call's share of the node's capacity, and zero while it has no transcoder.
	load float64
}

var errNoCoder = errors.New("this node's bearer control converts no codecs")

func (s *Side) index() int {
	if s.IsCalling() {
		return 0
	}
	return 1
}

func (sw *Switch) codingLoad(c codec.Codec) (float64, error) {
	if coder, ok := sw.Bearers.(bearer.Coder); ok {
		return coder.CodingLoad(c)
	}
	return 0, errNoCoder
}

func (sw *Switch) canCode(c codec.Codec) bool {
	_, err := sw.codingLoad(c)
	return err == nil
}

func (sw *Switch) firstCodable(list codec.List) (codec.Codec, bool) {
	if i := slices.IndexFunc(list, sw.canCode); i >= 0 {
		return list[i], true
	}
	return codec.Codec{}, false
}

// widenOffer adds the codecs that a destination could have by transcoding, after those of the calling leg.
func (c *Call) widenOffer(dest Traits) {
	setup := c.setup
	setup.Codecs, setup.added = setup.Codecs[:len(setup.Codecs)-setup.added], 0
	c.stopTranscoding()
	allowed := (c.originTranscodes || dest.Transcodes) && c.mode() == provision.ModeRelay
	if !allowed || IsData(Medium(&setup.IAM)) || slices.ContainsFunc(setup.Codecs, bearer.IsData) {
		return
	}
	c.transcoding = &transcoding{offer: slices.Clone(setup.Codecs)}
	if _, codable := c.sw.firstCodable(setup.Codecs); !codable {
		return
	}
	own := setup.Codecs
	var converted, transcoded codec.List
	for _, extra := range dest.Codecs {
		_, isOffered := own.Match(extra)
		_, isJoinable := Joinable(extra, own)
		switch {
		case isOffered || !c.sw.canCode(extra):
		case isJoinable:
			converted = append(converted, extra)
		default:
			transcoded = append(transcoded, extra)
		}
	}
	setup.Codecs = slices.Concat(own, converted, transcoded)
	setup.Codecs = setup.Codecs[:min(len(setup.Codecs), max(MaxCodecs, len(own)))]
	setup.added = len(setup.Codecs) - len(own)
}

// explainCodecs adds to a refusal what keeps a transcoder from helping.
func (c *Call) explainCodecs(r *Refusal, dest Traits) *Refusal {
	if c.transcoding == nil || r.Cause != isup.CauseResourceUnavailable {
		return r
	}
	for _, list := range []codec.List{c.transcoding.offer, dest.Codecs} {
		if _, codable := c.sw.firstCodable(list); !codable && len(list) > 0 {
			_, err := c.sw.codingLoad(list[0])
			return &Refusal{r.Cause, fmt.Sprintf("%s; it cannot be transcoded: %v", r.Reason, err)}
		}
	}
	return r
}

// useTranscoder gives the call one between two codecs, or none if they can be joined. After an error it is as it was.
func (c *Call) useTranscoder(a, b codec.Codec) error {
	load, err := c.loadOf(a, b)
	if err == nil {
		c.setCodingLoad(load)
	}
	return err
}

func (c *Call) loadOf(a, b codec.Codec) (float64, error) {
	if bearer.CanJoin(a, b) {
		return 0, nil
	}
	loadA, errA := c.sw.codingLoad(a)
	loadB, errB := c.sw.codingLoad(b)
	if err := cmp.Or(errA, errB); err != nil {
		return 0, fmt.Errorf("%v and %v cannot be transcoded: %w", a, b, err)
	}
	sw, count := c.sw, c.sw.totals.CallsTranscoding
	full := sw.codingTotal+loadA+loadB > 1
	if limit := sw.Limits.MaxTranscodedCalls; limit > 0 {
		full = count >= limit
	}
	if full && c.transcoding.load == 0 {
		return 0, fmt.Errorf("%v and %v need a transcoder, and the node is at its limit with %d transcoded calls (limits.max_transcoded_calls)", a, b, count)
	}
	return loadA + loadB, nil
}

func (c *Call) setCodingLoad(load float64) {
	t, totals := c.transcoding, &c.sw.totals
	if t.load > 0 {
		totals.CallsTranscoding--
	}
	if load > 0 {
		totals.CallsTranscoding++
	}
	if load > 0 && !c.transcoded {
		c.transcoded = true
		totals.CallsTranscoded++
	}
	c.sw.codingTotal += load - t.load
	t.load = load
}

func (c *Call) stopTranscoding() {
	if c.transcoding != nil {
		c.setCodingLoad(0)
		c.transcoding = nil
	}
}

// translateSelection turns the called leg's selection into one of the calling leg's codecs.
func (c *Call) translateSelection(e *Event) error {
	t := c.transcoding
	t.agreed = [2]codec.Codec{e.Codec, e.Codec}
	if len(t.offer) == 0 {
		return nil
	}
	own, joinable := Joinable(e.Codec, t.offer)
	if !joinable {
		own, joinable = c.sw.firstCodable(t.offer)
		if !joinable {
			return nil // the calling leg words it
		}
		if err := c.useTranscoder(own, e.Codec); err != nil {
			return err
		}
		e.Codec = own
	}
	t.agreed[0] = own
	available := c.sw.Scratch.Codecs()
	for _, offered := range t.offer {
		if common, ok := e.Codecs.Match(offered); ok {
			available = append(available, common)
		} else if offered == own || c.sw.canCode(offered) && c.sw.canCode(t.agreed[1]) {
			available = append(available, offered)
		}
	}
	e.Codecs = available
	return nil
}

// translateChange lets one leg change its codec though the other cannot follow.
func (c *Call) translateChange(from *Side, e *Event) {
	t, own, other := c.transcoding, from.index(), 1-from.index()
	switch e.Kind {
	case Negotiate:
		t.wanted[own], t.negotiating[own] = codec.Codec{}, slices.Clone(e.Codecs)
		kept := t.agreed[other]
		_, isOffered := Joinable(kept, e.Codecs)
		_, codable := c.sw.firstCodable(e.Codecs)
		if !isOffered && codable && c.sw.canCode(kept) && len(e.Codecs) < MaxCodecs {
			e.Codecs = append(slices.Clone(e.Codecs), kept)
		}
	case Change:
		offer := t.negotiating[other]
		t.wanted[own], t.wanted[other], t.negotiating[other] = e.Codec, e.Codec, nil
		_, isOffered := Joinable(e.Codec, offer)
		if instead, ok := c.sw.firstCodable(offer); ok && !isOffered && c.mayTranscode(e.Codec, instead) {
			e.Codec, e.Codecs, t.wanted[other] = instead, offer, instead
		}
	case ChangeFailed:
		t.negotiating[other] = nil
		if !c.changesAlone(from) {
			t.wanted = [2]codec.Codec{}
			return
		}
		e.Kind, t.wanted[own] = ChangeDone, t.agreed[own]
		fallthrough
	case ChangeDone:
		if !t.wanted[own].IsZero() {
			t.agreed, t.wanted = t.wanted, [2]codec.Codec{}
			_ = c.useTranscoder(t.agreed[0], t.agreed[1]) // it has been allowed, or they can be joined
		}
	}
}

// changesAlone reports whether a transcoder makes up for a leg that has refused its partner's new codec.
func (c *Call) changesAlone(refusing *Side) bool {
	t := c.transcoding
	wanted, kept := t.wanted[1-refusing.index()], t.agreed[refusing.index()]
	return !bearer.CanJoin(wanted, kept) && c.sw.canCode(refusing.Codec) && c.mayTranscode(wanted, kept)
}

func (c *Call) mayTranscode(a, b codec.Codec) bool {
	_, err := c.loadOf(a, b)
	return err == nil
}
