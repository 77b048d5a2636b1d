package testguest

import (
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/bicc-isn/bicc-isn/internal/testing/testpeer"
)

var libraryPath = regexp.MustCompile(`(/\S+) \(0x`)

// tree is the guest's file system, as links to the host's files.
type tree struct {
	t    *testing.T
	root string
}

// buildImage writes the guest's initramfs and returns its path.
func buildImage(t *testing.T, kernel string, options Options) string {
	folder := t.TempDir()
	files := tree{t, filepath.Join(folder, "root")}
	self, err := os.Executable()
	files.check(err)
	files.addProgram(self, "/test")
	files.addProgram(testpeer.Need(t, "busybox"), "/busybox")
	for _, program := range options.Programs {
		path := testpeer.Need(t, program)
		files.addProgram(path, path)
	}
	for _, path := range options.Files {
		files.addProgram(path, path)
	}
	modules, err := filepath.Glob(filepath.Join(kernel, "*.ko"))
	files.check(err)
	for _, module := range modules {
		files.add(module, "/modules/"+filepath.Base(module))
	}
	files.check(os.WriteFile(filepath.Join(files.root, "init"), []byte(initScript(t.Name(), options.Env)), 0o755))
	return files.pack(filepath.Join(folder, "initramfs"))
}

func (f tree) check(err error) {
	f.t.Helper()
	if err != nil {
		f.t.Fatal(err)
	}
}

func (f tree) add(from, to string) {
	to = filepath.Join(f.root, to)
	f.check(os.MkdirAll(filepath.Dir(to), 0o755))
	if err := os.Symlink(from, to); !os.IsExist(err) {
		f.check(err)
	}
}

func (f tree) addProgram(from, to string) {
	f.add(from, to)
	// ldd fails on a static program, which needs no libraries.
	listing, _ := exec.Command("ldd", from).Output()
	for _, match := range libraryPath.FindAllStringSubmatch(string(listing), -1) {
		f.add(match[1], match[1])
	}
}

func (f tree) pack(image string) string {
	var names strings.Builder
	f.check(fs.WalkDir(os.DirFS(f.root), ".", func(name string, _ fs.DirEntry, err error) error {
		names.WriteString(name + "\n")
		return err
	}))
	cpio := exec.Command(testpeer.Need(f.t, "cpio"), "--create", "--format=newc", "--dereference", "--quiet", "--block-size=128", "--file", image)
	cpio.Dir, cpio.Stdin = f.root, strings.NewReader(names.String())
	if output, err := cpio.CombinedOutput(); err != nil {
		f.t.Fatalf("cpio: %v: %s", err, output)
	}
	return image
}
