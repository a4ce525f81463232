// Package protocol frames and relays packets of the MySQL client/server protocol. go-mysql does the
// logins. Every connection is made to speak one dialect, with EOF packets and no session tracking,
// so that a reply from any database or peer can go to any client as it is.
package protocol

import (
	"bufio"
	"context"
	"errors"
	"io"
	"net"
	"slices"
	"time"
)

const (
	// maxFrame is the largest payload of one frame. A longer packet is split, and ends with a shorter frame.
	maxFrame = 1<<24 - 1
	// MaxPacket is the protocol's own limit.
	MaxPacket = 1 << 30
	// flushAt is how many bytes may be queued before they are sent without a call of Flush.
	flushAt = 64 << 10
	// maxKeptBuffer is the size of the largest buffer that a connection keeps for reuse.
	maxKeptBuffer = 1 << 20
)

// ErrTooLarge is the result of reading a packet that is over the limit. The rest of it is unread.
var ErrTooLarge = errors.New("the packet is too large")

// Conn is a connection after its login. Only Close may be called from another goroutine.
type Conn struct {
	net.Conn
	// Limit is the size of the largest packet that ReadPacket takes.
	Limit int
	// WriteTimeout bounds each write, unless it is zero.
	WriteTimeout time.Duration

	reader *bufio.Reader
	// in is the packet that was read last, out is what is queued, and final is Relay's copy of a final packet.
	in, out, final []byte
	// sequence is the number of the next frame of the present exchange.
	sequence uint8
	// flushes counts the writes to the network, so that Rewind can tell whether there has been one.
	flushes int
	// err is the first error of a write.
	err error
}

func newConn(conn net.Conn) *Conn {
	return &Conn{Conn: conn, Limit: MaxPacket, reader: bufio.NewReaderSize(conn, 16<<10)}
}

// ReadPacket returns the next packet, which is valid until the next call.
func (c *Conn) ReadPacket() ([]byte, error) {
	if cap(c.in) > maxKeptBuffer {
		c.in = nil
	}
	c.in = c.in[:0]
	for size := maxFrame; size == maxFrame; {
		header, err := c.reader.Peek(4)
		if err != nil {
			return nil, err
		}
		size, c.sequence = int(header[0])|int(header[1])<<8|int(header[2])<<16, header[3]+1
		start := len(c.in)
		if start+size > c.Limit {
			return nil, ErrTooLarge
		}
		_, _ = c.reader.Discard(4) // they were peeked
		c.in = slices.Grow(c.in, size)[:start+size]
		if _, err := io.ReadFull(c.reader, c.in[start:]); err != nil {
			return nil, err
		}
	}
	return c.in, nil
}

// SkipPacket discards what ErrTooLarge left unread, so that the sender gets to read the answer.
func (c *Conn) SkipPacket() error {
	for size, total := maxFrame, 0; size == maxFrame && total <= MaxPacket; total += size {
		header, err := c.reader.Peek(4)
		if err != nil {
			return err
		}
		size, c.sequence = int(header[0])|int(header[1])<<8|int(header[2])<<16, header[3]+1
		if _, err := c.reader.Discard(4 + size); err != nil {
			return err
		}
	}
	return nil
}

// WritePacket queues a packet. Flush reports any error.
func (c *Conn) WritePacket(packet []byte) {
	for size := maxFrame; size == maxFrame; packet = packet[size:] {
		size = min(len(packet), maxFrame)
		c.out = append(append(c.out, byte(size), byte(size>>8), byte(size>>16), c.sequence), packet[:size]...)
		c.sequence++
		if len(c.out) >= flushAt {
			_ = c.Flush() // the caller's own Flush returns the error again
		}
	}
}

// WriteCommand queues a packet that starts an exchange.
func (c *Conn) WriteCommand(packet []byte) {
	c.sequence = 0
	c.WritePacket(packet)
}

// Flush sends what is queued. Once it has failed, it always does.
func (c *Conn) Flush() error {
	if c.err == nil && len(c.out) > 0 {
		if c.WriteTimeout > 0 {
			_ = c.SetWriteDeadline(time.Now().Add(c.WriteTimeout)) // the write fails if this does
		}
		_, c.err = c.Write(c.out)
		c.flushes++
	}
	c.out = c.out[:0]
	if cap(c.out) > maxKeptBuffer {
		c.out = nil
	}
	return c.err
}

// Mark is a place in what a connection has queued.
type Mark struct {
	flushes, size int
	sequence      uint8
}

// Mark returns the present place.
func (c *Conn) Mark() Mark { return Mark{c.flushes, len(c.out), c.sequence} }

// Rewind takes back what was queued since the mark, unless some of it has been sent.
func (c *Conn) Rewind(m Mark) bool {
	if c.flushes != m.flushes || c.err != nil {
		return false
	}
	c.out, c.sequence = c.out[:m.size], m.sequence
	return true
}

// ErrDisconnected is the cause with which Watch ends its context.
var ErrDisconnected = errors.New("the client has gone")

// Watch returns a context that ends if the other side hangs up. Call stop before the next read.
func (c *Conn) Watch(parent context.Context) (ctx context.Context, stop func()) {
	ctx, cancel := context.WithCancelCause(parent)
	done := make(chan struct{})
	// Most waits are over before a watcher would be worth its goroutine.
	timer := time.AfterFunc(20*time.Millisecond, func() {
		defer close(done)
		if _, err := c.reader.Peek(1); err != nil {
			cancel(ErrDisconnected)
		}
	})
	return ctx, func() {
		cancel(nil)
		if !timer.Stop() {
			_ = c.SetReadDeadline(time.Unix(1, 0)) // on a closed connection the read has failed already
			<-done
			_ = c.SetReadDeadline(time.Time{})
		}
	}
}
