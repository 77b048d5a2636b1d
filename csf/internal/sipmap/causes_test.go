package sipmap

import (
	"testing"

	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/internal/net/sipmsg"
	"github.com/bicc-isn/bicc-isn/isup"
)

func tables(config provision.SIP) *Tables {
	config = config.WithDefaults()
	return New(&config)
}

// message parses an INVITE with more headers. From may be among them.
func message(t *testing.T, headers ...string) *sipmsg.Message {
	t.Helper()
	text := "INVITE sip:1@h SIP/2.0\r\nVia: SIP/2.0/UDP h\r\nTo: <sip:1@h>\r\nCall-ID: 1\r\nCSeq: 1 INVITE\r\n"
	from := "From: <sip:anonymous@anonymous.invalid>\r\n"
	for _, header := range headers {
		if len(header) > 5 && header[:5] == "From:" {
			from = ""
		}
		if header != "" {
			text += header + "\r\n"
		}
	}
	m := new(sipmsg.Message)
	if fault := m.Parse([]byte(text + from + "\r\n")); fault != nil {
		t.Fatal(fault)
	}
	return m
}

func TestTable21(t *testing.T) {
	standard := tables(provision.SIP{})
	for status, causes := range map[int][]isup.CauseValue{
		404: {1, 5, 91},
		410: {22},
		480: {18, 19, 20, 21, 25, 31, 34, 102, 127},
		484: {28},
		486: {17},
		500: {2, 3, 4, 8, 9, 29, 38, 39, 40, 41, 42, 43, 44, 45, 46, 47, 50, 55, 57, 58, 63,
			65, 66, 67, 68, 69, 70, 71, 72, 73, 74, 75, 76, 77, 78, 79, 87, 88, 90, 95, 97, 99, 103, 110, 111},
		502: {27},
	} {
		for _, cause := range causes {
			if got := standard.Status(isup.Cause{Value: cause}, 0); got != status {
				t.Errorf("cause %d: got %d, want %d", cause, got, status)
			}
		}
	}
	// A cause that the table lacks goes as the default of its class (Q.1912.5 §6.11.2).
	for cause, status := range map[isup.CauseValue]int{0: 480, 6: 480, 16: 480, 23: 480, 35: 500, 49: 500, 81: 500, 100: 500, 120: 480} {
		if got := standard.Status(isup.Cause{Value: cause}, 0); got != status {
			t.Errorf("cause %d: got %d, want %d", cause, got, status)
		}
	}
	for diagnostic, status := range map[byte]int{0x81: 486, 0x82: 480} {
		if got := standard.Status(isup.Cause{Value: 34, Diagnostics: []byte{diagnostic}}, 0); got != status {
			t.Errorf("cause 34 with the CCBS indicator %#x: got %d", diagnostic, got)
		}
	}
}

func TestTable40(t *testing.T) {
	for cause, statuses := range map[isup.CauseValue][]int{
		1: {404, 604}, 17: {486, 600}, 20: {480}, 21: {603}, 22: {410}, 28: {484},
		127: {400, 401, 402, 403, 405, 406, 407, 408, 413, 414, 415, 416, 420, 421, 423, 481, 482, 483, 485, 487, 488, 493,
			500, 501, 502, 503, 504, 505, 513, 580, 606},
	} {
		for _, status := range statuses {
			if got := tables(provision.SIP{}).Cause(&sipmsg.Message{Status: status}); got != cause {
				t.Errorf("%d: got cause %d, want %d", status, got, cause)
			}
		}
	}
}

func TestTables18To20And36(t *testing.T) {
	standard := tables(provision.SIP{})
	for _, c := range []struct {
		method, reason string
		status         int
		want           isup.CauseValue
	}{
		{"BYE", "", 0, 16},
		{"CANCEL", "", 0, 31},
		{"BYE", `Reason: Q.850 ;cause=41 ;text="a, b;cause=1"`, 0, 41},
		{"CANCEL", "Reason: SIP;cause=200, q.850;cause=26", 0, 26},
		{"INVITE", "Reason: Q.850;cause=34", 480, 34},
		{"BYE", "Reason: Q.850;cause=128", 0, 16},
		{"BYE", "Reason: SIP;cause=100", 0, 16},
	} {
		m := message(t, c.reason)
		m.Method, m.Status = c.method, c.status
		if standard.Cause(m) != c.want {
			t.Errorf("%+v: got %d", c, standard.Cause(m))
		}
	}
	if got := string(standard.AddReason(nil, 17)); got != "Reason: Q.850;cause=17;text=\"user busy\"\r\n" {
		t.Errorf("got %q", got)
	}
}

func TestATrunkOverridesTheCauseTables(t *testing.T) {
	own := tables(provision.SIP{Mapping: provision.SIPMapping{
		SkipReason: true, CauseToStatus: []provision.CauseStatus{{Cause: 42, Status: 503}}, StatusToCause: []provision.CauseStatus{{Cause: 41, Status: 503}},
	}})
	m := message(t, "Reason: Q.850;cause=34")
	m.Status = 503
	if own.Status(isup.Cause{Value: 42}, 480) != 503 || own.Status(isup.Cause{Value: 17}, 0) != 486 || own.Cause(m) != 41 || own.AddReason(nil, 1) != nil {
		t.Error("an override is not followed, or hides another row")
	}
}
