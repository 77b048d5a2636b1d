package integration

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"os"
	"strings"
	"testing"

	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"
	"google.golang.org/protobuf/reflect/protoregistry"
	"google.golang.org/protobuf/types/dynamicpb"

	_ "github.com/bicc-isn/bicc-isn/api/bicc/v1" // registers the services
)

// exchange is a request of the first release's command line, with that release's answer.
type exchange struct {
	Procedure   string
	ContentType string `json:"content_type"`
	Request     []byte
	Status      int
	Response    []byte
}

func TestTheFirstReleasesClientDrivesTheNode(t *testing.T) {
	l := newLab(t)
	b := l.Start(`
node: {name: b, point_code: 2}
links: [{name: l, transport: tcp, listen: "{{address "link"}}"}]
trunks: [{name: a, protocol: bicc, links: [l], point_code: 1, cics: 1-31, codecs: [PCMA, PCMU]}]
lines: [{name: echo, media: echo}]
routes: [{prefix: "1000", to: echo}]`)
	a := l.Start(`
node: {name: a, point_code: 1}
links: [{name: l, transport: tcp, connect: "{{address "link"}}"}]
trunks: [{name: b, protocol: bicc, links: [l], point_code: 2, cics: 1-31, codecs: [PCMA, PCMU]}]
routes: [{prefix: "1", to: b}]`)
	awaitReady(a, b)

	recorded, err := os.ReadFile("testdata/v1/client-calls.jsonl")
	if err != nil {
		t.Fatal(err)
	}
	for line := range bytes.Lines(recorded) {
		var e exchange
		if err := json.Unmarshal(line, &e); err != nil {
			t.Fatal(err)
		}
		// The recorded commands had pauses between them, in which a call was answered or a CIC unblocked.
		eventually(t, func() error {
			if err := e.replay(a.Admin); err != nil {
				return fmt.Errorf("%s: %w", e.Procedure, err)
			}
			return nil
		})
	}
	awaitIdle(a, b)
	if answered := b.Status().CallsAnswered; answered != 6 {
		t.Errorf("the far node answered %d calls, want one call and a load of five", answered)
	}
}

func (e exchange) replay(admin string) error {
	client := http.Client{Timeout: waitLimit}
	reply, err := client.Post("http://"+admin+e.Procedure, e.ContentType, bytes.NewReader(e.Request))
	if err != nil {
		return err
	}
	defer reply.Body.Close()
	body, err := io.ReadAll(reply.Body)
	if err != nil {
		return err
	}
	if reply.StatusCode != e.Status {
		return fmt.Errorf("status %d, want %d: %q", reply.StatusCode, e.Status, body)
	}
	if e.Status != http.StatusOK {
		return nil
	}
	name := strings.ReplaceAll(e.Procedure[1:], "/", ".")
	found, err := protoregistry.GlobalFiles.FindDescriptorByName(protoreflect.FullName(name))
	if err != nil {
		return err
	}
	method := found.(protoreflect.MethodDescriptor)
	if method.IsStreamingServer() {
		if !bytes.HasSuffix(body, []byte("\x02\x00\x00\x00\x02{}")) { // Connect's end of a stream without an error
			return fmt.Errorf("the stream ended badly: %q", body)
		}
		return nil
	}
	then, now := dynamicpb.NewMessage(method.Output()), dynamicpb.NewMessage(method.Output())
	if err := errors.Join(proto.Unmarshal(e.Response, then), proto.Unmarshal(body, now)); err != nil {
		return err
	}
	return fillsTheSameFields(then, now)
}

// fillsTheSameFields leaves numbers out, since a count or a time may well be zero.
func fillsTheSameFields(then, now protoreflect.Message) (err error) {
	then.Range(func(field protoreflect.FieldDescriptor, value protoreflect.Value) bool {
		isMessage := field.Kind() == protoreflect.MessageKind && !field.IsMap()
		switch {
		case !isMessage && field.Kind() != protoreflect.StringKind && field.Kind() != protoreflect.EnumKind:
		case !now.Has(field):
			err = fmt.Errorf("%s is no longer filled in", field.FullName())
		case isMessage && field.IsList():
			err = fillsTheSameFields(value.List().Get(0).Message(), now.Get(field).List().Get(0).Message())
		case isMessage:
			err = fillsTheSameFields(value.Message(), now.Get(field).Message())
		}
		return err == nil
	})
	return err
}
