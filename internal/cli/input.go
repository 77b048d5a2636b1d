package cli

import (
	"bufio"
	"context"
	"errors"
	"io"
	"os"

	"github.com/spf13/cobra"

	"github.com/bicc-isn/bicc-isn/internal/model/setting"
)

// isInputFile tells a file, or "-" for standard input, from an argument that is itself the input.
func isInputFile(arg string) bool {
	_, err := os.Stat(arg)
	return err == nil || arg == "-"
}

// withInput calls use with a file or standard input. Reading ends at an
// interrupt, and flushes out first, so that a live pipe shows each message at once.
func withInput(cmd *cobra.Command, path string, out *bufio.Writer, use func(io.Reader) error) error {
	in := cmd.InOrStdin()
	if path != "-" {
		f, err := os.Open(path)
		if err != nil {
			return setting.WithoutPath(err)
		}
		defer f.Close()
		in = f
	}
	r, w := io.Pipe()
	defer r.Close()
	go func() {
		_, err := io.Copy(w, in)
		w.CloseWithError(setting.WithoutPath(err))
	}()
	defer context.AfterFunc(cmd.Context(), func() { w.CloseWithError(errors.New("interrupted")) })()
	return use(flushingReader{r, out})
}

type flushingReader struct {
	io.Reader
	out *bufio.Writer
}

func (r flushingReader) Read(b []byte) (int, error) {
	if err := r.out.Flush(); err != nil {
		return 0, err
	}
	return r.Reader.Read(b)
}
