package provision

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
)

// The values of the key diversion.
const (
	SendDiversion   = "diversion"
	SendHistoryInfo = "history-info"
	SendBoth        = "both"
)

// hostName ends in a label that starts with a letter, so that a mistyped address is no name.
var hostName = regexp.MustCompile(`^([a-z0-9]([a-z0-9-]{0,61}[a-z0-9])?\.)*[a-z]([a-z0-9-]{0,61}[a-z0-9])?\.?$`)

// PeerName returns the host name in Peer, if it is one, and its port or zero.
func (s SIP) PeerName() (host string, port uint16, ok bool) {
	text := strings.TrimPrefix(strings.ToLower(strings.TrimSpace(s.Peer)), "sip:")
	host, portText, hasPort := strings.Cut(text, ":")
	number, err := strconv.ParseUint(portText, 10, 16)
	if s.PeerAddr().IsValid() || !hostName.MatchString(host) || (hasPort && (err != nil || number == 0)) {
		return "", 0, false
	}
	return host, uint16(number), true
}

// PeerKey tells the peers of one listen address apart, whether they have an address, a name or a user.
func (s SIP) PeerKey() string {
	if s.Register {
		return s.Username + "@"
	}
	if host, port, named := s.PeerName(); named {
		return fmt.Sprint(host, ":", port)
	}
	return s.PeerAddr().String()
}

func (s SIP) checkCredentials(f *findings) {
	hasPassword := s.Password != "" || s.PasswordFile != ""
	switch {
	case s.Password != "" && s.PasswordFile != "":
		f.add("password", "cannot stand beside password_file; keep one")
	case s.Username == "" && (hasPassword || s.Register):
		f.add("username", "is missing; digest authentication needs one")
	case s.Username != "" && !hasPassword:
		f.add("password", "is missing; give password or password_file")
	case strings.ContainsFunc(s.Username, func(r rune) bool { return r <= ' ' || r > '~' || strings.ContainsRune(`"\<>,`, r) }):
		f.add("username", "may hold no space, quote, backslash, comma or angle bracket")
	}
}

func (s SIP) checkNumbering(f *findings) {
	if strings.Trim(s.AreaCode, "0123456789") != "" {
		f.add("area_code", `must be digits, without the trunk prefix, such as "20"`)
	}
	digits, global := strings.CutPrefix(s.PhoneContext, "+")
	isPrefix := global && digits != "" && strings.Trim(digits, "0123456789") == ""
	if s.PhoneContext != "" && !isPrefix && !hostName.MatchString(strings.ToLower(s.PhoneContext)) {
		f.add("phone_context", `must be the start of an international number, such as "+4420", or a domain name`)
	}
}

// ReadPassword returns the password, from its file if it has one.
func (s SIP) ReadPassword() (Secret, error) {
	if s.PasswordFile == "" {
		return s.Password, nil
	}
	return readSecret(s.PasswordFile)
}
