package message

import (
	"fmt"
	"strings"
	"testing"

	"github.com/bicc-isn/bicc-isn/isup"
)

// The octets are those of Q.763 §3.10 and §3.44.
func TestAnEditKeepsWhatItLeavesUnsaid(t *testing.T) {
	for assignments, want := range map[string]string{
		"calling_number.presentation=restricted": "0a:84172103 3d:05",
		"calling=987 Hop-Counter=9":              "0a:84138907 3d:09",
		"calling=absent":                         "3d:05",
		"redirecting_number.digits=2005":         "0a:84132103 3d:05 0b:03100250",
		"parameter_0xf3=c0ffee":                  "0a:84132103 3d:05 f3:c0ffee",
		"hop_counter=1 hop_counter=absent":       "0a:84132103",
		"hop_counter_2=7":                        "0a:84132103 3d:05 3d:07",
		"calling_number_raw=00":                  "0a:00 3d:05",
		"calling_numbr.digits=1":                 `did you mean "calling_number"`,
		"calling_number.digts=1":                 `did you mean "digits"`,
		"hop_counter=99":                         "cannot be sent",
		"called=absent":                          "every IAM must have it",
		"cic=4":                                  "no parameter",
		"hop_counter":                            "not PATH=VALUE",
	} {
		m := &isup.Message{Type: isup.IAM}
		m.Add(isup.ParamCallingNumber, []byte{0x84, 0x13, 0x21, 0x03})
		m.Add(isup.ParamHopCounter, []byte{5})
		edit, err := ParseEdit(isup.IAM, strings.Fields(assignments))
		edit.Apply(m)
		var got []string
		for _, p := range m.Params {
			got = append(got, fmt.Sprintf("%02x:%x", uint8(p.Code), p.Value))
		}
		if (err == nil && strings.Join(got, " ") != want) || (err != nil && !strings.Contains(err.Error(), want)) {
			t.Errorf("%s gave %v and %v, want %s", assignments, got, err, want)
		}
	}
}
