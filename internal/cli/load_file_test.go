package cli

import (
	"testing"
)

func TestAVersion1PlanSetsTheFlagsThatWereNotTyped(t *testing.T) {
	cmd := loadCommand()
	if err := cmd.ParseFlags([]string{"--hold", "7s"}); err != nil {
		t.Fatal(err)
	}
	number, err := readPlanFile("testdata/v1/plan.yaml", cmd)
	if err != nil || number != "1000-1999" {
		t.Fatal(number, err)
	}
	for flag, want := range map[string]string{
		"rate": "10-500:1m,500:30s", "hold": "7s", "codecs": `["3:AMR,PCMA",1:PCMA]`, "csv": "testdata/v1/numbers.csv",
		"set": "[calling_category=payphone,redirecting_number.digits=02005]", "max-failed": "0.1%",
	} {
		if got := cmd.Flags().Lookup(flag).Value.String(); got != want {
			t.Errorf("--%s is %s, want %s", flag, got, want)
		}
	}
}
