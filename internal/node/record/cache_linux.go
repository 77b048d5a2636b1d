package record

import (
	"os"

	"golang.org/x/sys/unix"
)

// uncache frees the memory of what is on the disk. Records are seldom read, and
// the next ones are written at half the cost into pages that were just in use.
func uncache(file *os.File) { _ = unix.Fadvise(int(file.Fd()), 0, 0, unix.FADV_DONTNEED) }
