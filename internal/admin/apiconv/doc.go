// Package apiconv converts between a node's own types and the messages of the
// admin API, and writes those messages as JSON.
package apiconv

import (
	"strings"
	"time"

	"google.golang.org/protobuf/types/known/timestamppb"
)

// Text makes valid what a peer may have sent: protobuf refuses strings that are not UTF-8.
func Text(s string) string { return strings.ToValidUTF8(s, "\ufffd") }

func timestamp(t time.Time) *timestamppb.Timestamp {
	if t.IsZero() {
		return nil
	}
	return timestamppb.New(t)
}
