package adminclient

import (
	"context"

	"connectrpc.com/connect"
)

// WatchingHeader is in the response to a watch that has begun, and not in one that was refused.
const WatchingHeader = "Bicc-Watching"

// Watching waits for the response headers, and reports whether the watch has
// begun. If not, Each returns the reason.
func Watching[T any](stream *connect.ServerStreamForClient[T]) bool {
	return stream.ResponseHeader().Get(WatchingHeader) != ""
}

// Each calls visit with each message of a stream. It returns nil when the
// stream ends, or when ctx does.
func Each[T any](ctx context.Context, stream *connect.ServerStreamForClient[T], visit func(*T) error) error {
	defer stream.Close()
	for stream.Receive() {
		if err := visit(stream.Msg()); err != nil {
			return err
		}
	}
	if ctx.Err() != nil {
		return nil
	}
	return stream.Err()
}
