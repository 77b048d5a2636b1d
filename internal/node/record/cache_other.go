//go:build !linux

package record

import "os"

func uncache(*os.File) {}
