package record

import (
	"bytes"
	"compress/gzip"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/bicc-isn/bicc-isn/internal/model/callinfo"
)

func recordedCalls(t *testing.T, dir string) (ids []string) {
	t.Helper()
	reader := Reader{Skip: func(s Skipped) { t.Error(s) }, Visit: func(r Record) error {
		ids = append(ids, r.Text("id")+" "+r.Text("cut_off"))
		return nil
	}}
	if err := reader.ReadPath(dir); err != nil {
		t.Fatal(err)
	}
	return ids
}

func TestGzippedFilesAreReadAndKeepTheirNumbers(t *testing.T) {
	dir := t.TempDir()
	for name, id := range map[string]int{"calls.jsonl.1.gz": 1, "calls-000007.jsonl.gz": 2} {
		var packed bytes.Buffer
		zip := gzip.NewWriter(&packed)
		fmt.Fprintf(zip, `{"version":1,"id":%d}`+"\n", id)
		if err := errors.Join(zip.Close(), os.WriteFile(filepath.Join(dir, name), packed.Bytes(), 0o600)); err != nil {
			t.Fatal(err)
		}
	}
	files := rotating{dir: dir, maxSize: 30, maxFiles: 1, write: (*os.File).Write}
	_, err := files.append([]byte(`{"version":1,"id":3}` + "\n" + `{"version":1,"id":4}` + "\n"))
	_, missing := os.Stat(filepath.Join(dir, "calls-000008.jsonl"))
	if got := recordedCalls(t, dir); errors.Join(err, missing, files.close()) != nil || strings.Join(got, "") != "1 2 3 4 " {
		t.Errorf("got %q, %v, %v", got, err, missing)
	}
}

func TestTheCallsOfADeadNodeAreRecordedOnce(t *testing.T) {
	dir := t.TempDir()
	dead := &Writer{limit: 10, journal: journal{dir: dir, open: map[uint64][]byte{}}, files: rotating{dir: dir, maxSize: 1 << 20, write: (*os.File).Write}}
	for id := range uint64(2) {
		dead.Answered(&callinfo.Call{ID: id + 1, AnsweredAt: time.Now()})
	}
	err := dead.flush()
	dead.Add(&callinfo.Call{ID: 1})
	err = errors.Join(err, dead.flush(), dead.journal.close(), dead.files.close())
	for range 2 {
		w, failure := Open(Options{Dir: dir})
		err = errors.Join(err, failure, w.Close())
	}
	if got := recordedCalls(t, dir); err != nil || !slices.Equal(got, []string{"1 false", "2 true"}) {
		t.Errorf("got %q, %v", got, err)
	}
}

func FuzzJournal(f *testing.F) {
	f.Add([]byte("\n{\"id\":1}\n{\"id\":2}\n1\n{\"id\":3"))
	j := journal{dir: f.TempDir()}
	f.Fuzz(func(t *testing.T, text []byte) {
		if err := os.WriteFile(j.path(), text, 0o600); err != nil {
			t.Fatal(err)
		}
		calls, _ := j.leftOver()
		for _, line := range calls {
			if !json.Valid(line) || !bytes.HasSuffix(line, []byte("\n")) {
				t.Errorf("%q is no whole line", line)
			}
		}
	})
}
