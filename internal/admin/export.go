package admin

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"connectrpc.com/connect"

	biccv1 "github.com/bicc-isn/bicc-isn/api/bicc/v1"
	"github.com/bicc-isn/bicc-isn/internal/admin/apiconv"
	"github.com/bicc-isn/bicc-isn/internal/inspect/capture"
	"github.com/bicc-isn/bicc-isn/internal/lab/scenario/replay"
	"github.com/bicc-isn/bicc-isn/internal/model/setting"
)

const maxExportedRecording = 64 << 20

func (s *service) ExportCall(ctx context.Context, r *biccv1.ExportCallRequest) (*biccv1.ExportCallResponse, error) {
	format, err := choose("format", r.GetFormat(), "capture", "scenario", "recording")
	if err != nil {
		return nil, err
	}
	found, err := s.GetCall(ctx, &biccv1.GetCallRequest{Id: r.GetId()})
	if err != nil {
		return nil, err
	}
	if format == "recording" {
		return recordingOf(found.GetCall())
	}
	file := &biccv1.ExportCallResponse{Name: fmt.Sprintf("call-%d.pcapng", r.GetId())}
	file.Data, err = captureOf(found.GetMessages())
	if err != nil || format != "scenario" {
		return file, err
	}
	_, call, _ := replay.Find(bytes.NewReader(file.GetData()), capture.Options{}, func(*replay.Call) bool { return true })
	if call == nil {
		return nil, refusal(connect.CodeFailedPrecondition, "the node has no messages of this call that a scenario could play")
	}
	file.Name = fmt.Sprintf("call-%d.yaml", r.GetId())
	file.Data, _ = call.Scenario(replay.Options{MaxPause: replay.UsualMaxPause})
	return file, nil
}

func captureOf(messages []*biccv1.SignallingMessage) ([]byte, error) {
	var file bytes.Buffer
	packets, err := capture.NewWriter(&file)
	for i := 0; i < len(messages) && err == nil; i++ {
		err = apiconv.Capture(packets, messages[i])
	}
	return file.Bytes(), err
}

// recordingOf reads a file whose name the node itself has made.
func recordingOf(call *biccv1.Call) (*biccv1.ExportCallResponse, error) {
	path := call.GetMedia().GetRecording()
	if path == "" {
		return nil, refusal(connect.CodeFailedPrecondition, fmt.Sprintf("call %d has no recording", call.GetId()))
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, refusal(connect.CodeFailedPrecondition, fmt.Sprintf("the recording cannot be read: %v", setting.WithoutPath(err)))
	}
	defer file.Close()
	data, err := io.ReadAll(io.LimitReader(file, maxExportedRecording+1))
	if len(data) > maxExportedRecording {
		return nil, refusal(connect.CodeResourceExhausted, fmt.Sprintf("the recording is larger than %d MiB; copy it from %s", maxExportedRecording>>20, path))
	}
	return &biccv1.ExportCallResponse{Name: filepath.Base(path), Data: data}, err
}
