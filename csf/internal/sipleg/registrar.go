package sipleg

import (
	"crypto/rand"
	"crypto/subtle"
	"net/netip"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/icholy/digest"

	"github.com/bicc-isn/bicc-isn/csf/internal/siptx"
	"github.com/bicc-isn/bicc-isn/csf/internal/timer"
	"github.com/bicc-isn/bicc-isn/internal/net/sipmsg"
)

const (
	longestRegistration = 3600 // seconds
	// maxNonces bounds the challenges that await their answer.
	maxNonces = 8
)

// registrar lets one phone say where it is (RFC 3261 §10.3), with digest authentication (RFC 3261 §22.4).
type registrar struct {
	trunk *Trunk
	// nonces are each good for one request, so that none can be replayed.
	nonces []string
	expiry timer.Timer
	until  time.Time
}

func (t *Trunk) mayRegister(flow *sipmsg.Flow, m *sipmsg.Message) bool {
	to, _ := sipmsg.SplitAddress(m.To)
	return sipmsg.User(to.URI) == t.config.Username && (len(t.config.AcceptFrom) == 0 || t.config.Accepts(flow.Remote.Addr()))
}

func (t *Trunk) register(path siptx.Path, m *sipmsg.Message) {
	s := t.stack
	if !t.mayRegister(&path.Flow, m) {
		s.reject(path, m, sipmsg.Faultf(403, "no trunk has this user"), nil)
		return
	}
	known, fresh := t.registrar.authenticate(m)
	if path.Flow.Transport != t.flow.Transport {
		s.reject(path, m, sipmsg.Faultf(403, "trunk %q calls its phone over %s; register over that", t.Name(), t.flow.Transport), nil)
		return
	}
	if !known && t.registrar.wasAnswered(m) {
		s.reject(path, m, sipmsg.Faultf(403, "the credentials for trunk %q are wrong", t.Name()), nil)
		return
	}
	t.Heard(0)
	if !fresh {
		s.layer.Reject(path, m, 401, sipmsg.Content{Headers: s.lines().Add("WWW-Authenticate", t.registrar.challenge(known))})
		return
	}
	s.layer.Serve(path, m, s.sw.Rand.Uint64()|1, nil).Respond(200, sipmsg.Content{Headers: t.registrar.bind(path.Flow, m)})
}

// wasAnswered tells a wrong answer to our challenge from a first request that has some credentials already.
func (r *registrar) wasAnswered(m *sipmsg.Message) bool {
	return slices.ContainsFunc(r.nonces, func(nonce string) bool { return strings.Contains(m.Get(sipmsg.Authorization), nonce) })
}

func (r *registrar) challenge(stale bool) string {
	r.nonces = append(r.nonces[max(0, len(r.nonces)+1-maxNonces):], rand.Text())
	c := digest.Challenge{Realm: r.trunk.Name(), Nonce: r.nonces[len(r.nonces)-1], Algorithm: "MD5", QOP: []string{"auth"}, Stale: stale}
	return c.String()
}

// authenticate reports whether a request shows the password, and does so with an unused nonce of ours.
func (r *registrar) authenticate(m *sipmsg.Message) (known, fresh bool) {
	config := &r.trunk.config
	for header := range m.Whole(sipmsg.Authorization) {
		given, err := digest.ParseCredentials(header)
		if err != nil {
			continue
		}
		asked := digest.Challenge{Realm: config.Name, Nonce: given.Nonce, Algorithm: given.Algorithm}
		if given.QOP != "" {
			asked.QOP = []string{given.QOP}
		}
		right, err := digest.Digest(&asked, digest.Options{
			Method: m.Method, URI: given.URI, Count: given.Nc, Cnonce: given.Cnonce, Username: config.Username, Password: config.Password.Reveal(),
		})
		if err != nil || subtle.ConstantTimeCompare([]byte(right.Response), []byte(strings.ToLower(given.Response))) != 1 {
			continue
		}
		at := slices.Index(r.nonces, given.Nonce)
		if at >= 0 {
			r.nonces = slices.Delete(r.nonces, at, at+1)
		}
		return true, at >= 0
	}
	return false, false
}

// bind takes the first Contact, and returns the headers of the 200. Calls go to where the request came from, whatever it says.
func (r *registrar) bind(flow sipmsg.Flow, m *sipmsg.Message) sipmsg.Lines {
	t := r.trunk
	for value := range m.Values(sipmsg.Contact) {
		contact, readable := sipmsg.SplitAddress(value)
		seconds, given := m.Number(sipmsg.Expires)
		text, _ := sipmsg.Param(contact.Params, "expires")
		if own, err := strconv.ParseUint(text, 10, 32); err == nil {
			seconds, given = uint32(own), true
		}
		if !given || seconds > longestRegistration {
			seconds = longestRegistration
		}
		switch {
		case seconds == 0 && (value == "*" || contact.URI == t.location.contact):
			t.stack.sw.StopTimer(&r.expiry)
			r.Expired(nil)
		case seconds > 0 && readable && sipmsg.IsTarget(contact.URI):
			t.moveTo(location{addresses: []netip.AddrPort{siptx.ResponseFlow(flow, &m.Via).Remote}, contact: contact.URI})
			r.until = t.stack.sw.Now().Add(time.Duration(seconds) * time.Second)
			t.stack.sw.StartTimerFor(&r.expiry, timer.Unlisted, time.Duration(seconds)*time.Second, r)
			return t.stack.lines().Add("Contact", "<", contact.URI, ">;expires=", strconv.Itoa(int(seconds)))
		}
	}
	if t.location.contact == "" {
		return nil
	}
	return t.stack.lines().Add("Contact", "<", t.location.contact, ">;expires=", strconv.Itoa(int(r.until.Sub(t.stack.sw.Now()).Seconds())))
}

// Expired forgets the phone. Its calls go on.
func (r *registrar) Expired(*timer.Timer) { r.trunk.moveTo(location{}) }
