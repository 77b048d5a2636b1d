package apihelp

import (
	"testing"

	"google.golang.org/protobuf/reflect/protoreflect"
	"google.golang.org/protobuf/reflect/protoregistry"

	biccv1 "github.com/bicc-isn/bicc-isn/api/bicc/v1"
)

func TestHelpIsTheCommentOfTheField(t *testing.T) {
	got := Keys((&biccv1.UpdateTrunkRequest{}).ProtoReflect().Descriptor())["trunk"]
	if want := "The new values. Its name says which trunk changes."; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestEveryFieldHasHelp(t *testing.T) {
	protoregistry.GlobalFiles.RangeFilesByPackage("bicc.v1", func(file protoreflect.FileDescriptor) bool {
		for i := range file.Messages().Len() {
			m := file.Messages().Get(i)
			for key, help := range Keys(m) {
				if help == "" {
					t.Errorf("%s.%s has no help", m.Name(), key)
				}
			}
		}
		return true
	})
}

func BenchmarkReadingAFile(b *testing.B) {
	for b.Loop() {
		commented.Clear()
		Keys((&biccv1.Trunk{}).ProtoReflect().Descriptor())
	}
}
