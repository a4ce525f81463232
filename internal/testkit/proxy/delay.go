package proxy

import (
	"bytes"
	"net"
	"time"
)

// delayedWriter delays each write by itself, as a long wire does, so that the delays of writes in
// flight do not add up.
type delayedWriter struct {
	delay    func() time.Duration
	inFlight chan delayed
	drained  chan struct{}
}

type delayed struct {
	data []byte
	due  time.Time
}

func newDelayedWriter(to net.Conn, delay func() time.Duration) *delayedWriter {
	w := &delayedWriter{delay, make(chan delayed, 4096), make(chan struct{})}
	go func() {
		defer close(w.drained)
		for piece := range w.inFlight {
			time.Sleep(time.Until(piece.due))
			if _, err := to.Write(piece.data); err != nil {
				_ = to.Close() // its reader notices, and ends the link
			}
		}
	}()
	return w
}

func (w *delayedWriter) Write(data []byte) (int, error) {
	w.inFlight <- delayed{bytes.Clone(data), time.Now().Add(w.delay())}
	return len(data), nil
}

// drain returns when all that was written has arrived. Nothing may be written afterwards.
func (w *delayedWriter) drain() {
	close(w.inFlight)
	<-w.drained
}
