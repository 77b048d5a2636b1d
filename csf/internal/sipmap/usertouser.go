package sipmap

import (
	"encoding/hex"
	"slices"
	"strings"

	"github.com/bicc-isn/bicc-isn/internal/net/sipmsg"
	"github.com/bicc-isn/bicc-isn/isup"
)

// maxUserToUser counts the protocol discriminator too (RFC 7434 §4).
const maxUserToUser = 129

// ReadUserToUser gives an ISUP message the User-to-User header's data (RFC 7434), unless it has its own.
func ReadUserToUser(m *isup.Message, from *sipmsg.Message) {
	for value := range from.Values(sipmsg.UserToUser) {
		text, params, _ := strings.Cut(value, ";")
		purpose, _ := sipmsg.Param(params, "purpose")
		encoding, _ := sipmsg.Param(params, "encoding")
		data, err := hex.DecodeString(strings.Trim(text, `" `))
		isISDN := slices.Contains([]string{"", "isdn-uui", "isdn-interwork"}, strings.ToLower(purpose))
		isHex := err == nil && (encoding == "" || strings.EqualFold(encoding, "hex"))
		if isISDN && isHex && len(data) > 0 && len(data) <= maxUserToUser && !m.Has(isup.ParamUserToUserInformation) {
			m.Add(isup.ParamUserToUserInformation, data)
		}
	}
}

// AddUserToUser is the reverse. In profile C the data travels in the body.
func (t *Tables) AddUserToUser(headers sipmsg.Lines, m *isup.Message) sipmsg.Lines {
	if data, _ := m.Get(isup.ParamUserToUserInformation); len(data) > 0 && !t.Encapsulates() {
		return headers.Add("User-to-User", hex.EncodeToString(data), ";encoding=hex;purpose=isdn-uui;content=isdn-uui")
	}
	return headers
}
