package loan

import (
	"cmp"
	"context"
	"errors"
	"net"
	"net/http/httptrace"
	"net/netip"
	"slices"
	"sync"
	"time"

	"connectrpc.com/connect"

	biccv1 "github.com/bicc-isn/bicc-isn/api/bicc/v1"
	"github.com/bicc-isn/bicc-isn/api/bicc/v1/biccv1connect"
	"github.com/bicc-isn/bicc-isn/internal/admin/adminclient"
	"github.com/bicc-isn/bicc-isn/internal/lab/scenario/player"
	"github.com/bicc-isn/bicc-isn/internal/model/lending"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/internal/model/queue"
	"github.com/bicc-isn/bicc-isn/isup"
)

const (
	// renewal is how often a link that has nothing to send says that it is there.
	renewal = time.Second
	// maxUnsent bounds what waits for a slow node, and maxRequest what one request carries.
	maxUnsent  = 1 << 16
	maxRequest = 128 << 10
)

// Link is a player's link through a node.
type Link struct {
	client  *adminclient.Client
	service biccv1connect.LoanServiceClient
	stream  *connect.ServerStreamForClient[biccv1.BorrowResponse]
	variant isup.Variant
	local   netip.Addr

	ctx    context.Context
	cancel context.CancelFunc
	unsent *queue.Queue[[]byte]
	ready  queue.Signal
	// closing asks the writer to send what is left.
	closing          chan struct{}
	reading, writing sync.WaitGroup

	mu sync.Mutex
	// lent holds the CICs that the node has lent, or on which it has passed a call on.
	lent map[uint32]bool
}

// Borrow returns once the node has lent CICs. The loan lasts until Close.
func Borrow(ctx context.Context, client *adminclient.Client, variant isup.Variant, request *biccv1.BorrowRequest) (l *Link, err error) {
	l = &Link{
		client: client, service: biccv1connect.NewLoanServiceClient(client.HTTP, client.URL, client.Options...), variant: variant,
		unsent: queue.New(queue.Options[[]byte]{MaxItems: maxUnsent}), ready: queue.NewSignal(),
		closing: make(chan struct{}), lent: map[uint32]bool{},
	}
	// An interrupt must leave the player its link, to clear its calls with.
	l.ctx, l.cancel = context.WithCancel(context.WithoutCancel(ctx))
	defer context.AfterFunc(ctx, l.cancel)()
	traced := httptrace.WithClientTrace(l.ctx, &httptrace.ClientTrace{GotConn: l.noteConnection})
	l.stream, err = l.service.Borrow(traced, request)
	if err == nil && !l.stream.Receive() {
		err = cmp.Or(l.stream.Err(), errors.New("the node ended the loan at once"))
	}
	if err != nil {
		l.cancel()
		return nil, client.Explained(err)
	}
	return l, nil
}

func (l *Link) noteConnection(info httptrace.GotConnInfo) {
	if local, ok := info.Conn.LocalAddr().(*net.TCPAddr); ok {
		l.local = local.AddrPort().Addr()
	}
}

// Start begins with the response that Borrow has waited for.
func (l *Link) Start(deliver func([]player.Event)) {
	id := l.stream.Msg().GetId()
	l.writing.Go(func() { l.write(id) })
	l.reading.Go(func() {
		for more := true; more; more = l.stream.Receive() {
			deliver(l.events(l.stream.Msg()))
		}
		err := cmp.Or(l.stream.Err(), errors.New("the node has ended the loan"))
		deliver([]player.Event{{Kind: player.Down, Reason: l.client.Explained(err).Error()}})
	})
}

func (l *Link) events(response *biccv1.BorrowResponse) (events []player.Event) {
	l.mu.Lock()
	defer l.mu.Unlock()
	for _, m := range response.GetEvents() {
		e := player.Event{Reason: m.GetReason()}
		switch what := m.GetWhat().(type) {
		case *biccv1.LoanEvent_Message:
			e.Kind, e.Message = player.Received, what.Message
			if cic, _, err := lending.Span(l.variant, e.Message); err == nil {
				l.lent[cic] = true
			}
		case *biccv1.LoanEvent_Lent:
			e.Kind, e.CICs = player.Lent, l.mark(what.Lent, true)
		case *biccv1.LoanEvent_Recalled:
			e.Kind, e.CICs = player.Recalled, l.mark(what.Recalled, false)
		case *biccv1.LoanEvent_Reachable:
			e.Kind = player.Down
			if what.Reachable {
				e.Kind = player.Up
			}
		default: // from a later release
			continue
		}
		events = append(events, e)
	}
	return events
}

func (l *Link) mark(text string, lent bool) provision.CICs {
	cics, err := provision.ParseCICs(text)
	if err != nil || cics.Count() > lending.MaxCICs {
		return nil
	}
	for _, r := range cics {
		for cic := uint64(r.First); cic <= uint64(r.Last); cic++ {
			l.lent[uint32(cic)] = lent
		}
	}
	return cics
}

// Send refuses at once what the node would refuse, so that the step at fault fails.
func (l *Link) Send(message []byte) error {
	l.mu.Lock()
	defer l.mu.Unlock()
	if err := lending.Check(l.variant, message, func(cic uint32) bool { return l.lent[cic] }); err != nil {
		return err
	}
	if !l.unsent.Offer(slices.Clone(message)) {
		return errors.New("the node takes no more messages")
	}
	return nil
}

// Flush has the messages sent.
func (l *Link) Flush() {
	if l.unsent.Len() > 0 {
		l.ready.Raise()
	}
}

// write makes one request at a time, which keeps the order. If one fails, the loan is given up.
func (l *Link) write(id uint64) {
	defer l.cancel()
	tick := time.NewTicker(renewal)
	defer tick.Stop()
	for last := false; !last; {
		select {
		case <-l.ready:
		case <-tick.C:
		case <-l.closing:
			last = true
		}
		for messages, first := l.unsent.Take(), true; first || len(messages) > 0; first = false {
			n := fitting(messages)
			if _, err := l.service.SendOnLoan(l.ctx, &biccv1.SendOnLoanRequest{Id: id, Messages: messages[:n]}); err != nil {
				return
			}
			messages = messages[n:]
		}
	}
}

// fitting returns how many messages go into one request.
func fitting(messages [][]byte) int {
	const framing = 4
	size := 0
	for i, m := range messages {
		size += len(m) + framing
		if size > maxRequest && i > 0 {
			return i
		}
	}
	return len(messages)
}

// Status gives the address from which the node is reached.
func (l *Link) Status() player.LinkStatus { return player.LinkStatus{Local: l.local} }

// Close ends the loan.
func (l *Link) Close() {
	close(l.closing)
	l.writing.Wait()
	l.cancel()
	l.reading.Wait()
	l.stream.Close()
}
