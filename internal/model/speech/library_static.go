//go:build !linux || !(amd64 || arm64) || static

package speech

func bind(string, map[string]*function) error { return errStatic }

func invoke(function, []uintptr) uintptr { panic("speech: no library was bound") }
