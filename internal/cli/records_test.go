package cli

import (
	"strings"
	"testing"
)

func TestRecordsCommand(t *testing.T) {
	const dir = "../node/record/testdata/v1"
	for _, c := range []struct {
		args           string
		status         int
		stdout, stderr string
	}{
		{dir + " --columns id,from_sip_call_id", exitDone, "id,from_sip_call_id\n7,a84b4c76e66710@127.0.0.1\n1000000000001,'=1+1\n", "unfinished"},
		{dir + " --columns cause --failed", exitDone, "cause\n1\n", ""},
		{dir + " --columns id --trunk b --number 200", exitDone, "id\n7\n", ""},
		{dir + " --columns id --since 2026-03-02", exitDone, "id\n1000000000001\n", ""},
		{dir + " --columns id --until 2026-03-01T12:00:00Z", exitDone, "id\n", ""},
		{dir + " --json --trunk none", exitDone, "", ""},
		{dir + "/calls.csv --columns id", exitFailed, "id\n", "calls.csv:1: this line is not a call record"},
		{".", exitFailed, "", "holds no call records"},
		{dir + " --columns caled", exitUsage, "", `did you mean "called"`},
		{dir + " --since soon", exitUsage, "", "write a time like"},
		{"", exitUsage, "", "name a state directory"},
	} {
		status, stdout, stderr := execute(t, strings.Fields("records "+c.args)...)
		if status != c.status || stdout != c.stdout || !strings.Contains(stderr, c.stderr) {
			t.Errorf("%s: status %d, output %q, errors %q", c.args, status, stdout, stderr)
		}
	}
}
