//go:build linux && (amd64 || arm64) && !static

package speech

import "github.com/ebitengine/purego"

func bind(file string, functions map[string]*function) error {
	// The AMR libraries define the same names, so each keeps its own to itself.
	handle, err := purego.Dlopen(file, purego.RTLD_NOW|purego.RTLD_LOCAL)
	if err != nil {
		return err
	}
	for name, f := range functions {
		address, err := purego.Dlsym(handle, name)
		if err != nil {
			return err
		}
		*f = function(address)
	}
	return nil
}

func invoke(f function, args []uintptr) uintptr {
	result, _, _ := purego.SyscallN(uintptr(f), args...)
	return result
}
