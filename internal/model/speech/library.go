package speech

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"unsafe"

	"github.com/bicc-isn/bicc-isn/codec"
)

// function is the address of a C function.
type function uintptr

// library is a shared library of the system.
type library struct {
	file string
	// debian is the package that holds it in Debian and Ubuntu.
	debian    string
	functions map[string]*function

	once sync.Once
	err  error
}

var errStatic = errors.New("this build of bicc-isn loads no libraries")

// load finds the library's functions. A nil library is built in.
func (l *library) load() error {
	if l == nil {
		return nil
	}
	l.once.Do(func() { l.err = bind(l.file, l.functions) })
	return l.err
}

// require names the packages that a codec lacks.
func require(c codec.Codec, libraries ...*library) error {
	var packages []string
	var cause error
	for _, l := range slices.Compact(libraries) {
		if err := l.load(); err != nil {
			packages, cause = append(packages, l.debian), err
		}
	}
	switch names := strings.Join(packages, " and "); {
	case cause == nil:
		return nil
	case errors.Is(cause, errStatic):
		return fmt.Errorf("%v needs %s, and %w; use the ordinary build for Linux", c, names, cause)
	default:
		return fmt.Errorf("%v needs a library: install %s, and start the node again", c, names)
	}
}

var instances atomic.Int64

// Instances counts the encoders and decoders that hold a library's memory.
func Instances() int { return int(instances.Load()) }

// instance is a library's state for one stream. The library sees no memory but
// the buffers here, which hold the most that one call can read or write. They
// are on the heap, so their addresses hold while the instance is in use.
type instance struct {
	state uintptr
	free  function
	// args spares each call the allocation of its arguments.
	args    [7]uintptr
	samples [2 * wideBlock]int16
	octets  [wideBlock]byte
}

// The samples in a Block.
const narrowBlock, wideBlock = 160, 320

// open makes the state. The libraries fail only for want of memory, as Go's allocator would.
func (i *instance) open(create, free function, args ...uintptr) {
	i.state, i.free = i.call(create, args...), free
	if i.state == 0 {
		panic("speech: out of memory")
	}
	instances.Add(1)
}

func (i *instance) call(f function, args ...uintptr) uintptr {
	n := copy(i.args[:], args)
	return invoke(f, i.args[:n])
}

func (i *instance) samplesAddress() uintptr { return uintptr(unsafe.Pointer(&i.samples)) }
func (i *instance) octetsAddress() uintptr  { return uintptr(unsafe.Pointer(&i.octets)) }

// Close frees the state.
func (i *instance) Close() {
	if i.state != 0 {
		i.call(i.free, i.state)
		i.state = 0
		instances.Add(-1)
	}
}
