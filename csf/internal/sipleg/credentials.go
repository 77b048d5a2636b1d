package sipleg

import (
	"slices"
	"strings"

	"github.com/icholy/digest"

	"github.com/bicc-isn/bicc-isn/csf/internal/siptx"
	"github.com/bicc-isn/bicc-isn/internal/net/sipmsg"
)

// maxChallenges bounds the challenges in a row that a call answers.
const maxChallenges = 4

// credentials answer a peer's digest challenges (RFC 3261 §22.2, §22.3).
type credentials struct {
	// A proxy and the user agent behind it may each have challenged.
	proxy, agent answeredChallenge
	// invite holds the answers of the latest INVITE, which its ACK repeats (RFC 3261 §13.2.2.4).
	invite sipmsg.Lines
	taken  int
}

type answeredChallenge struct {
	*digest.Challenge
	count int
	// proven says that a request with its answer has succeeded.
	proven bool
}

// takeChallenge reports whether a response has a challenge that is worth another request.
func (l *Leg) takeChallenge(m *sipmsg.Message) bool {
	if l.config.Username == "" || l.config.Register || (m.Status != 401 && m.Status != 407) {
		return false
	}
	if l.credentials == nil {
		l.credentials = new(credentials)
	}
	c := l.credentials
	header, into := sipmsg.WWWAuthenticate, &c.agent
	if m.Status == 407 {
		header, into = sipmsg.ProxyAuthenticate, &c.proxy
	}
	for value := range m.Whole(header) {
		challenge, err := digest.ParseChallenge(value)
		if err != nil || !keepToAuth(challenge) || !digest.CanDigest(challenge) {
			continue
		}
		// Repeating a wrong password gets accounts locked (RFC 3261 §22.1).
		rejected := into.Challenge != nil && into.Realm == challenge.Realm && !into.proven && !challenge.Stale
		if rejected || c.taken == maxChallenges {
			return false
		}
		*into = answeredChallenge{Challenge: challenge}
		c.taken++
		return true
	}
	return false
}

// keepToAuth leaves out the protection of the body, and reports whether the challenge allows that.
func keepToAuth(c *digest.Challenge) bool {
	if len(c.QOP) == 0 {
		return true
	}
	offered := slices.ContainsFunc(c.QOP, func(qop string) bool { return strings.EqualFold(strings.TrimSpace(qop), "auth") })
	c.QOP = []string{"auth"}
	return offered
}

// note takes a response that is no challenge as proof of the password.
func (c *credentials) note(status int) {
	if c != nil && status > 100 && status != 401 && status != 407 {
		c.proxy.proven, c.agent.proven, c.taken = true, true, 0
	}
}

func (c *credentials) ofINVITE() sipmsg.Lines {
	if c == nil {
		return nil
	}
	return c.invite
}

// authorize adds the answers to the challenges so far. Every later request of the call has them.
func (l *Leg) authorize(headers sipmsg.Lines, r *siptx.Request) sipmsg.Lines {
	if l.credentials == nil {
		return headers
	}
	start := len(headers)
	add := func(name string, c *answeredChallenge) {
		if c.Challenge == nil {
			return
		}
		c.count++
		answer, err := digest.Digest(c.Challenge, digest.Options{
			Method: r.Method, URI: r.URI, Count: c.count, Username: l.config.Username, Password: l.config.Password.Reveal(),
		})
		if err == nil { // or the peer challenges again, and the call fails with that
			headers = headers.Add(name, sipmsg.Printable(answer.String()))
		}
	}
	add("Proxy-Authorization", &l.credentials.proxy)
	add("Authorization", &l.credentials.agent)
	if r.Method == sipmsg.INVITE {
		l.credentials.invite = slices.Clone(headers[start:])
	}
	return headers
}

// repeatChallenged sends a BYE, an INFO or a PRACK again with credentials, and reports whether it did.
func (l *Leg) repeatChallenged(c *siptx.Client, m *sipmsg.Message) bool {
	if c.Content == nil || l.dialog == nil || !l.takeChallenge(m) {
		return false
	}
	again := l.send(l.dialog, c.Method, *c.Content)
	if c == l.infos.tx {
		l.infos.tx = again
	}
	return true
}
