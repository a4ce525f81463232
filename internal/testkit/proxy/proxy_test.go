package proxy

import (
	"io"
	"net"
	"testing"
	"time"
)

// dial connects through a proxy to a server, which gets the far end.
func dial(t *testing.T, delay func() time.Duration, serve func(net.Conn)) (*Proxy, net.Conn) {
	t.Helper()
	p, err := Listen("127.0.0.1:0", func(net.Conn) (Link, error) {
		near, far := net.Pipe()
		go serve(far)
		return Link{Server: near, Delay: delay}, nil
	})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = p.Close() })
	client, err := net.Dial("tcp", p.Addr())
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = client.Close() })
	return p, client
}

func TestDelayedBytesArriveBeforeTheHangUp(t *testing.T) {
	const delay = 50 * time.Millisecond
	began := time.Now()
	_, client := dial(t, func() time.Duration { return delay }, func(conn net.Conn) {
		for _, word := range []string{"one ", "two"} {
			_, _ = io.WriteString(conn, word)
		}
		_ = conn.Close()
	})
	got, err := io.ReadAll(client)
	if took := time.Since(began); err != nil || string(got) != "one two" || took < delay {
		t.Errorf("got %q after %v, error %v", got, took, err)
	}
}

func TestSilenceHoldsBytesBackAndACutHangsUp(t *testing.T) {
	p, client := dial(t, nil, func(conn net.Conn) { _, _ = io.Copy(conn, conn) })
	read := func(within time.Duration) error {
		_ = client.SetReadDeadline(time.Now().Add(within))
		_, err := client.Read(make([]byte, 1))
		return err
	}
	p.Set(Silent)
	if _, err := client.Write([]byte{1}); err != nil {
		t.Fatal(err)
	}
	if read(50*time.Millisecond) == nil {
		t.Fatal("a silent proxy relayed")
	}
	p.Set(Open)
	if err := read(time.Minute); err != nil {
		t.Fatal(err)
	}
	if connected := p.Set(Cut); connected != 1 {
		t.Errorf("%d clients were connected, want 1", connected)
	}
	if err := read(time.Minute); err != io.EOF { //nolint:errorlint // a reader returns it bare
		t.Errorf("after a cut, a read gives %v", err)
	}
}
