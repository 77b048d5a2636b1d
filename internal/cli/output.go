package cli

import (
	"fmt"
	"io"
	"os"
	"sync/atomic"
)

// output remembers the first failure to write, so that no command can succeed without its result.
type output struct {
	io.Writer
	failure atomic.Pointer[error]
}

func (o *output) Write(b []byte) (int, error) {
	n, err := o.Writer.Write(b)
	if err != nil {
		o.failure.CompareAndSwap(nil, &err)
	}
	return n, err
}

func (o *output) err() error {
	if failure := o.failure.Load(); failure != nil {
		return fmt.Errorf("cannot write the output: %w", *failure)
	}
	return nil
}

// fileOf returns the file behind a command's output, if it is one.
func fileOf(w io.Writer) (*os.File, bool) {
	if o, ok := w.(*output); ok {
		w = o.Writer
	}
	file, ok := w.(*os.File)
	return file, ok
}
