package record

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"syscall"
	"testing"
	"testing/synctest"
	"time"

	"go.uber.org/zap"
	"go.uber.org/zap/zaptest/observer"

	"github.com/bicc-isn/bicc-isn/internal/model/provision"
)

func add(w *Writer, first, last uint64) {
	c := answeredCall()
	for c.ID = first; c.ID <= last; c.ID++ {
		w.Add(c)
	}
}

func idsIn(t *testing.T, path string) (ids []string) {
	t.Helper()
	err := Reader{
		Visit: func(r Record) error { ids = append(ids, r.Text("id")); return nil },
		Skip:  func(s Skipped) { t.Error(s) },
	}.ReadPath(path)
	if err != nil {
		t.Fatal(err)
	}
	return ids
}

func span(first, last int) (ids []string) {
	for id := first; id <= last; id++ {
		ids = append(ids, fmt.Sprint(id))
	}
	return ids
}

func writeAll(t *testing.T, o Options, first, last uint64) {
	t.Helper()
	w, err := Open(o)
	if err != nil {
		t.Fatal(err)
	}
	add(w, first, last)
	if err := w.Close(); err != nil {
		t.Fatal(err)
	}
}

func TestRotationKeepsTheNewestInOrder(t *testing.T) {
	state := t.TempDir()
	o := Options{Dir: Dir(state), Records: provision.Records{MaxFileSize: 4 * provision.KiB, MaxFiles: 3}}
	writeAll(t, o, 1, 50)
	writeAll(t, o, 51, 100)
	files, _ := os.ReadDir(o.Dir)
	if len(files) != 4 {
		t.Errorf("got %d files, want 3 and the current one", len(files))
	}
	for _, f := range files {
		if info, _ := f.Info(); info.Size() > 4096 {
			t.Errorf("%s has %d bytes", f.Name(), info.Size())
		}
	}
	if ids := idsIn(t, state); len(ids) < 10 || !slices.Equal(ids, span(101-len(ids), 100)) {
		t.Errorf("got %v", ids)
	}
}

func TestTornLineIsDroppedAtTheNextStart(t *testing.T) {
	dir := t.TempDir()
	if err := os.WriteFile(filepath.Join(dir, currentName), []byte(`{"version":1,"id":1}`+"\n"+`{"version":1,"i`), 0o600); err != nil {
		t.Fatal(err)
	}
	writeAll(t, Options{Dir: dir}, 2, 3)
	if ids := idsIn(t, dir); !slices.Equal(ids, span(1, 3)) {
		t.Errorf("got %v", ids)
	}
}

func TestFullDiskIsReportedAndSurvived(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var room atomic.Int64
		room.Store(2500) // two records and a piece
		core, logs := observer.New(zap.InfoLevel)
		dir := t.TempDir()
		w, err := open(Options{Dir: dir, Records: provision.Records{Queue: 10}, Log: zap.New(core)}, func(f *os.File, b []byte) (int, error) {
			n, _ := f.Write(b[:min(int64(len(b)), room.Load())])
			room.Add(int64(-n))
			if n < len(b) {
				return n, syscall.ENOSPC
			}
			return n, nil
		})
		if err != nil {
			t.Fatal(err)
		}
		add(w, 1, 5)
		time.Sleep(3 * retry)
		add(w, 6, 20)
		time.Sleep(3 * retry)
		if got, want := w.Stats(), (Stats{Written: 2, Dropped: 8, Queued: 10, Problem: syscall.ENOSPC.Error()}); got != want {
			t.Errorf("while full: got %+v, want %+v", got, want)
		}
		room.Store(1 << 20)
		time.Sleep(3 * retry)
		if got, want := w.Stats(), (Stats{Written: 12, Dropped: 8}); got != want {
			t.Errorf("afterwards: got %+v, want %+v", got, want)
		}
		if ids := idsIn(t, dir); !slices.Equal(ids, span(1, 12)) {
			t.Errorf("got %v", ids)
		}
		for _, words := range []string{"cannot be written", "were dropped", "written again"} {
			if n := logs.FilterMessageSnippet(words).Len(); n != 1 {
				t.Errorf("%q was logged %d times", words, n)
			}
		}
		room.Store(0)
		add(w, 21, 22)
		if err := w.Close(); err == nil || !strings.Contains(err.Error(), "2 call records are lost") {
			t.Errorf("Close: %v", err)
		}
	})
}

func TestALongQueueHasRoomAgainWhileItIsWritten(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		const queue = 1000
		dir, disk := t.TempDir(), make(chan struct{})
		w, err := open(Options{Dir: dir, Records: provision.Records{Queue: queue}}, func(f *os.File, b []byte) (int, error) {
			<-disk
			if len(b) > blockSize+maxText {
				t.Errorf("%d octets lie in one piece", len(b))
			}
			return f.Write(b)
		})
		if err != nil {
			t.Fatal(err)
		}
		add(w, 1, queue)
		for w.Stats().Written < 100 {
			disk <- struct{}{}
			synctest.Wait()
		}
		if s := w.Stats(); s.Queued == 0 {
			t.Errorf("the whole queue went at once: %+v", s)
		}
		add(w, queue+1, queue+100)
		close(disk)
		if err := w.Close(); err != nil || !slices.Equal(idsIn(t, dir), span(1, queue+100)) {
			t.Errorf("%v, %+v", err, w.Stats())
		}
	})
}

func TestRemovedFolderIsMadeAgain(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		dir := Dir(t.TempDir())
		w, err := Open(Options{Dir: dir})
		if err != nil {
			t.Fatal(err)
		}
		defer w.Close()
		if err := os.RemoveAll(dir); err != nil {
			t.Fatal(err)
		}
		add(w, 1, 2)
		time.Sleep(retry)
		if ids := idsIn(t, dir); !slices.Equal(ids, span(1, 2)) {
			t.Errorf("got %v", ids)
		}
	})
}

// BenchmarkWriter measures a record's whole way to the file.
func BenchmarkWriter(b *testing.B) {
	w, err := Open(Options{Dir: b.TempDir(), Node: "isn-a", Records: provision.Records{MaxFiles: 1}})
	if err != nil {
		b.Fatal(err)
	}
	c := answeredCall()
	b.ReportAllocs()
	for i := 0; b.Loop(); i++ {
		w.Add(c)
		for i%1024 == 0 && w.Stats().Queued > w.limit/2 {
			time.Sleep(100 * time.Microsecond)
		}
	}
	if err := w.Close(); err != nil || w.Stats().Dropped > 0 {
		b.Fatal(err, w.Stats())
	}
}
