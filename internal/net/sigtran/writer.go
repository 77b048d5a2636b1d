package sigtran

import "github.com/bicc-isn/bicc-isn/internal/net/sigtran/transport"

// flush writes the traffic there and then if it can, and else wakes the writer.
func (a *association) flush() {
	o := &a.outbox
	o.mu.Lock()
	defer o.mu.Unlock()
	o.unflushed = false
	if a.stream != nil && o.isClear() {
		a.writeNow()
	}
	if len(o.traffic.frames)+len(o.management.frames) > 0 {
		o.wake.Raise()
	}
}

// writeNow leaves the rest of a partial write to the management queue, since nothing may come between the two parts.
func (a *association) writeNow() {
	o := &a.outbox
	octets, count := o.traffic.octets, len(o.traffic.frames)
	n := a.stream.WriteNow(octets)
	if n == 0 {
		return
	}
	if n < len(octets) {
		o.management.octets = append(o.management.octets, octets[n:]...)
		o.management.seal(0, 0)
	}
	a.link.counters.octetsSent.Add(uint64(n))
	a.countWritten(len(octets), count)
	o.traffic = o.traffic.emptied()
}

func (a *association) countWritten(octets, messages int) {
	a.outbox.backlog.Add(-int64(octets))
	a.written.Add(uint64(messages))
	a.link.counters.sent.Add(uint64(messages))
}

// writer moves an association's outbox to its transport.
type writer struct {
	*association
	management, traffic batch
}

func (w *writer) run() error {
	for {
		select {
		case <-w.outbox.wake:
		case <-w.aborted:
			return nil
		}
		last := w.outbox.takeTraffic(&w.traffic)
		if err := w.writeTraffic(); err != nil {
			return err
		}
		if last {
			return w.finish()
		}
		w.outbox.endWriting()
	}
}

// writeTraffic writes in pieces, which show progress and let management in between.
func (w *writer) writeTraffic() error {
	octets, frames := w.traffic.octets, w.traffic.frames
	for {
		if err := w.writeManagement(); err != nil || len(frames) == 0 {
			return err
		}
		var size, count int
		for ; count < len(frames) && size < writeSize; count++ {
			size += int(frames[count].Size)
		}
		if err := w.write(octets[:size], frames[:count]); err != nil {
			return err
		}
		w.countWritten(size, count)
		octets, frames = octets[size:], frames[count:]
		if len(frames) == 0 {
			return nil
		}
	}
}

func (w *writer) writeManagement() error {
	w.outbox.takeManagement(&w.management)
	if len(w.management.frames) == 0 {
		return nil
	}
	return w.write(w.management.octets, w.management.frames)
}

func (w *writer) write(octets []byte, frames []transport.Frame) error {
	w.writes.Add(1)
	defer w.writes.Add(1)
	err := w.conn.Write(octets, frames)
	if err == nil {
		w.link.counters.octetsSent.Add(uint64(len(octets)))
	}
	return err
}

func (w *writer) finish() error {
	for _, m := range w.outbox.closingMessages {
		w.send(m)
	}
	err := w.writeManagement()
	w.conn.Shutdown()
	return err
}
