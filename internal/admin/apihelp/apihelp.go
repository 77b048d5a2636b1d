// Package apihelp says what the fields of the API's messages mean, for the help
// of flags and the forms of the console. The text is that of the comments in the
// .proto files, which generated Go code leaves out of its descriptors.
package apihelp

import (
	"bytes"
	"fmt"
	"strings"
	"sync"

	"github.com/bufbuild/protocompile/parser"
	"github.com/bufbuild/protocompile/reporter"
	"github.com/bufbuild/protocompile/sourceinfo"
	"google.golang.org/protobuf/reflect/protodesc"
	"google.golang.org/protobuf/reflect/protoreflect"
	"google.golang.org/protobuf/reflect/protoregistry"

	"github.com/bicc-isn/bicc-isn/api"
)

// Of returns the comment of a field or a message, as sentences on one line.
// Names and values stand between backquotes.
func Of(d protoreflect.Descriptor) string {
	described := withComments(d.ParentFile())
	comment := described.SourceLocations().ByPath(pathOf(d)).LeadingComments
	return strings.Join(strings.Fields(comment), " ")
}

// Keys returns the comments of a message's fields by their names, which are the
// keys of the configuration file.
func Keys(m protoreflect.MessageDescriptor) map[string]string {
	help := map[string]string{}
	for i := range m.Fields().Len() {
		f := m.Fields().Get(i)
		help[string(f.Name())] = Of(f)
	}
	return help
}

// The numbers under which descriptor.proto lists messages and fields.
const (
	messagesOfFile    = 4
	fieldsOfMessage   = 2
	messagesOfMessage = 3
)

func pathOf(d protoreflect.Descriptor) protoreflect.SourcePath {
	parent, isNested := d.Parent().(protoreflect.MessageDescriptor)
	if !isNested {
		return protoreflect.SourcePath{messagesOfFile, int32(d.Index())}
	}
	if _, isField := d.(protoreflect.FieldDescriptor); isField {
		return append(pathOf(parent), fieldsOfMessage, int32(d.Index()))
	}
	return append(pathOf(parent), messagesOfMessage, int32(d.Index()))
}

var commented sync.Map // of protoreflect.FileDescriptor by path

// withComments returns a file's descriptor with its source information, if the file is ours.
func withComments(file protoreflect.FileDescriptor) protoreflect.FileDescriptor {
	if known, ok := commented.Load(file.Path()); ok {
		return known.(protoreflect.FileDescriptor)
	}
	source, err := api.Files.ReadFile(file.Path())
	if err != nil {
		return file
	}
	described, err := describe(file, source)
	if err != nil {
		panic(fmt.Sprintf("apihelp: %v", err)) // the same source has compiled before
	}
	commented.Store(file.Path(), described)
	return described
}

func describe(file protoreflect.FileDescriptor, source []byte) (protoreflect.FileDescriptor, error) {
	syntax, err := parser.Parse(file.Path(), bytes.NewReader(source), reporter.NewHandler(nil))
	if err != nil {
		return nil, err
	}
	descriptor := protodesc.ToFileDescriptorProto(file)
	descriptor.SourceCodeInfo = sourceinfo.GenerateSourceInfo(syntax, nil)
	return protodesc.NewFile(descriptor, protoregistry.GlobalFiles)
}
