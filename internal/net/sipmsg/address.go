package sipmsg

import (
	"net/netip"
	"net/url"
	"strings"

	"github.com/emiago/sipgo/sip"
)

// Address is a value of From, To, Contact and their like, without its display name.
type Address struct {
	URI string
	// Params are the header's, not the URI's.
	Params string
}

// SplitAddress reads a name-addr or an addr-spec (RFC 3261 §20.10).
func SplitAddress(value string) (Address, bool) {
	head, params := cutOutside(value, ';')
	uri := head
	if open := strings.LastIndexByte(head, '<'); open >= 0 {
		var closed bool
		uri, closed = strings.CutSuffix(head[open+1:], ">")
		if !closed {
			return Address{}, false
		}
	}
	uri = trim(uri)
	scheme, rest, _ := strings.Cut(uri, ":")
	return Address{uri, params}, isToken(scheme) && rest != "" && !strings.ContainsAny(rest, " \t>\"")
}

// IsTarget reports whether a URI can stand in a request line.
func IsTarget(uri string) bool {
	var u sip.Uri
	return sip.ParseUri(uri, &u) == nil && !u.Wildcard
}

// Hop returns the IP address and port in a sip: or sips: URI. It is not valid if the URI has a host name.
func Hop(uri string, defaultPort uint16) netip.AddrPort {
	var u sip.Uri
	if sip.ParseUri(uri, &u) != nil || u.Port < 0 || u.Port > 0xffff {
		return netip.AddrPort{}
	}
	addr, err := netip.ParseAddr(strings.Trim(u.Host, "[]"))
	if err != nil {
		return netip.AddrPort{}
	}
	if u.Port != 0 {
		defaultPort = uint16(u.Port)
	}
	return netip.AddrPortFrom(addr.Unmap(), defaultPort)
}

// Number is a telephone number.
type Number struct {
	// Digits are 0 to 9 and A to E, with B for * and C for #, as in ISUP.
	Digits string
	// Global says that they begin with a country code.
	Global bool
	// Params are those of RFC 3966, such as "phone-context=+44;isub=1", unescaped.
	Params string
}

// ParseNumber returns the number in a sip:, sips: or tel: URI (RFC 3966,
// RFC 3261 §19.1.6). It takes escapes, visual separators and parameters.
// A phone-context says where the number is valid, and is no part of it (RFC 3966 §5.1.5).
func ParseNumber(uri string) (Number, *Fault) {
	scheme, user, _ := strings.Cut(uri, ":")
	uriParams := ""
	if !strings.EqualFold(scheme, "tel") {
		if !strings.EqualFold(scheme, "sip") && !strings.EqualFold(scheme, "sips") {
			return Number{}, Faultf(416, "the URI is not sip:, sips: or tel:")
		}
		at := max(0, strings.IndexByte(user, '@'))
		_, uriParams, _ = strings.Cut(user[at:], ";")
		uriParams, _, _ = strings.Cut(uriParams, "?")
		user = user[:at]
		user, _, _ = strings.Cut(user, ":") // a password
	}
	user, _, _ = strings.Cut(user, "?")
	user, err := url.PathUnescape(user)
	if err != nil {
		return Number{}, Faultf(400, "the URI has a malformed escape")
	}
	user, params, _ := strings.Cut(user, ";")
	n, ok := readNumber(user)
	if !ok {
		return Number{}, Faultf(404, "the user %.40q is not a telephone number", user)
	}
	n.Params = params
	if uriParams != "" && uriParams != "user=phone" { // some peers put the number's parameters after the host
		n.Params += ";" + uriParams
	}
	return n, nil
}

// With returns the number with one more parameter, which needs no value.
func (n Number) With(name, value string) Number {
	if n.Params != "" {
		n.Params += ";"
	}
	n.Params += name
	if value != "" {
		n.Params += "=" + strings.ReplaceAll(url.QueryEscape(value), "+", "%20")
	}
	if name != "isub" { // the others are numbers
		n.Params = strings.Replace(n.Params, name+"=%2B", name+"=+", 1)
	}
	return n
}

// Host returns the host of a sip: or sips: URI, in lower case.
func Host(uri string) string {
	var u sip.Uri
	if sip.ParseUri(uri, &u) != nil {
		return ""
	}
	return strings.ToLower(u.Host)
}

// Port returns the port of a sip: or sips: URI, or zero.
func Port(uri string) uint16 {
	var u sip.Uri
	if sip.ParseUri(uri, &u) != nil || u.Port > 0xffff {
		return 0
	}
	return uint16(max(u.Port, 0))
}

// User returns the user of a sip: or sips: URI.
func User(uri string) string {
	var u sip.Uri
	if sip.ParseUri(uri, &u) != nil {
		return ""
	}
	return u.User
}

func readNumber(text string) (n Number, ok bool) {
	text, n.Global = strings.CutPrefix(strings.TrimLeft(text, "( "), "+")
	decimal := false
	ok = true
	n.Digits = strings.Map(func(r rune) rune {
		switch {
		case r >= '0' && r <= '9':
			decimal = true
			return r
		case strings.ContainsRune("-.() ", r):
			return -1
		case n.Global:
		case r == '*':
			return 'B'
		case r == '#':
			return 'C'
		case r|0x20 >= 'a' && r|0x20 <= 'e':
			return r &^ 0x20
		}
		ok = false
		return -1
	}, text)
	n.Digits = strings.Clone(n.Digits) // a call's history keeps them, and need not keep the message
	return n, ok && decimal
}

var keys = strings.NewReplacer("B", "*", "C", "%23")

// URI returns the number as a sip: URI at a host (Q.1912.5 §7.1.2).
func (n Number) URI(host string) string {
	plus := ""
	if n.Global {
		plus = "+"
	}
	params := ""
	if n.Params != "" {
		params = ";" + n.Params
	}
	return "sip:" + plus + keys.Replace(n.Digits) + params + "@" + host + ";user=phone"
}
