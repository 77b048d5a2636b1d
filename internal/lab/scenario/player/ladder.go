package player

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/bicc-isn/bicc-isn/internal/inspect/ladder"
	"github.com/bicc-isn/bicc-isn/internal/inspect/message"
	"github.com/bicc-isn/bicc-isn/internal/lab/scenario"
)

const maxArrows = 2000

// arrow is a message as it passed, or without one an event. Its text is made only if somebody reads it.
type arrow struct {
	at       time.Time
	from, to string
	leg      leg
	wire     []byte
	text     string
}

func (r *run) drawSent(l leg, wire []byte) {
	r.draw(arrow{from: scenario.Player, to: scenario.Device, leg: l, wire: wire})
}

func (r *run) drawReceived(l leg, wire []byte) {
	r.draw(arrow{from: scenario.Device, to: scenario.Player, leg: l, wire: wire})
}

func (r *run) drawEvent(party, text string) { r.draw(arrow{from: party, text: text}) }

// draw keeps the end of a long ladder, where the failure is.
func (r *run) draw(a arrow) {
	const usualCall = 10
	if r.arrows == nil {
		r.arrows = make([]arrow, 0, usualCall)
	}
	if len(r.arrows) == maxArrows {
		r.arrows = slices.Delete(r.arrows, 0, maxArrows/2)
	}
	a.at = time.Now()
	r.arrows = append(r.arrows, a)
}

// ladder names the CIC at the first arrow, or the leg at each if there are several.
func (r *run) ladder() (arrows []ladder.Arrow) {
	names := map[leg]string{}
	for name, l := range r.legs {
		names[l] = "leg=" + name + " "
	}
	var stream message.Stream
	isFirst := true
	for _, a := range r.arrows {
		text, place := a.text, ""
		switch l := a.leg.(type) {
		case *circuit:
			text, place = stream.Summary(a.from, a.to, l.trunk.variant, a.wire), fmt.Sprintf("cic=%d ", l.cic)
		case *dialog:
			text = message.SummarySIP(a.wire)
		}
		label, details, _ := strings.Cut(text, "  ")
		if a.leg != nil && len(r.owned) > 1 {
			text = label + "  " + names[a.leg] + place + details
		} else if a.leg != nil && isFirst {
			text = label + "  " + place + details
		}
		isFirst = isFirst && a.leg == nil
		arrows = append(arrows, ladder.Arrow{At: a.at, From: a.from, To: a.to, Text: text})
	}
	return arrows
}
