package admin

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"connectrpc.com/connect"

	"github.com/bicc-isn/bicc-isn/csf"
	"github.com/bicc-isn/bicc-isn/internal/node"
)

var codes = map[node.ErrorKind]connect.Code{
	node.Other:     connect.CodeInternal,
	node.NotFound:  connect.CodeNotFound,
	node.Exists:    connect.CodeAlreadyExists,
	node.Invalid:   connect.CodeInvalidArgument,
	node.NotNow:    connect.CodeFailedPrecondition,
	node.Exhausted: connect.CodeResourceExhausted,
	node.Stopped:   connect.CodeUnavailable,
}

var withoutKind = strings.NewReplacer(csf.ErrInvalid.Error()+": ", "", csf.ErrState.Error()+": ", "")

// withCode gives an error of the node its status code, in place of the words that stood for it.
func withCode(err error) error {
	abandoned := errors.Is(err, context.Canceled) || errors.Is(err, context.DeadlineExceeded)
	if err == nil || errors.As(err, new(*connect.Error)) || abandoned {
		return err
	}
	text := withoutKind.Replace(err.Error())
	return refusal(codes[node.KindOf(err)], text)
}

func refusal(code connect.Code, text string) error {
	return connect.NewError(code, errors.New(strings.ToValidUTF8(text, "\ufffd")))
}

func invalidf(format string, args ...any) error {
	return refusal(connect.CodeInvalidArgument, fmt.Sprintf(format, args...))
}

// statusCodes applies withCode to every method of every service on the port.
type statusCodes struct{}

func (statusCodes) WrapUnary(next connect.UnaryFunc) connect.UnaryFunc {
	return func(ctx context.Context, request connect.AnyRequest) (connect.AnyResponse, error) {
		response, err := next(ctx, request)
		return response, withCode(err)
	}
}

func (statusCodes) WrapStreamingHandler(next connect.StreamingHandlerFunc) connect.StreamingHandlerFunc {
	return func(ctx context.Context, conn connect.StreamingHandlerConn) error { return withCode(next(ctx, conn)) }
}

func (statusCodes) WrapStreamingClient(next connect.StreamingClientFunc) connect.StreamingClientFunc {
	return next
}
