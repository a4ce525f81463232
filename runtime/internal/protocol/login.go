package protocol

import (
	"bytes"
	"context"
	"crypto/rand"
	"crypto/tls"
	"encoding/binary"
	"errors"
	"fmt"
	"net"
	"time"

	"github.com/go-mysql-org/go-mysql/client"
	"github.com/go-mysql-org/go-mysql/mysql"
	"github.com/go-mysql-org/go-mysql/server"
	"github.com/pingcap/tidb/pkg/parser/charset"
)

const (
	loginTimeout = 10 * time.Second
	// maxLogin bounds what is read from a client that has not logged in.
	maxLogin = 128 << 10
	// DefaultCollation is utf8mb4_general_ci.
	DefaultCollation = 45
)

// relayedCapabilities change what a database does or answers, so Dial asks for those that the client asked for.
var relayedCapabilities = []uint32{mysql.CLIENT_FOUND_ROWS, mysql.CLIENT_IGNORE_SPACE, mysql.CLIENT_MULTI_RESULTS, mysql.CLIENT_PS_MULTI_RESULTS}

// Login is what a client asked for when it connected.
type Login struct {
	// ID is the connection's number, as KILL names it.
	ID             uint32
	User, Database string
	Capabilities   uint32
	Collation      uint8
	Encrypted      bool
}

// Charset returns the name of the client's character set.
func (l Login) Charset() string { return l.collation().CharsetName }

func (l Login) collation() *charset.Collation {
	c, err := charset.GetCollationByID(int(l.Collation))
	if err != nil {
		return &charset.Collation{CharsetName: "utf8mb4", Name: "utf8mb4_general_ci"}
	}
	return c
}

// Authenticator logs clients in.
type Authenticator struct {
	server    *server.Server
	passwords map[string]string
}

// NewAuthenticator returns one that greets clients with the given server version, and offers TLS unless config is nil.
func NewAuthenticator(version string, config *tls.Config, passwords map[string]string) *Authenticator {
	return &Authenticator{server.NewServer(version, DefaultCollation, mysql.AUTH_NATIVE_PASSWORD, nil, config), passwords}
}

// Accept logs a client in. Once its password is right, admit may still refuse it with a *[Error].
func (a *Authenticator) Accept(conn net.Conn, admit func(Login) *Error) (_ *Conn, _ Login, err error) {
	defer func() {
		if cause := recover(); cause != nil { // go-mysql trusts the lengths in a login
			err = fmt.Errorf("malformed login: %v", cause)
		}
	}()
	_ = conn.SetDeadline(time.Now().Add(loginTimeout)) // the login fails if this does
	handler := &loginHandler{authenticator: a, admit: admit}
	handshake := &handshakeConn{Conn: conn, budget: maxLogin}
	inner, err := a.server.NewCustomizedConn(handshake, handler, handler)
	if err != nil {
		return nil, handler.login, err
	}
	handshake.budget = -1
	if handler.login.Encrypted {
		conn = inner.Conn.Conn
	}
	return newConn(conn), handler.login, conn.SetDeadline(time.Time{})
}

// loginHandler answers go-mysql's questions during one login.
type loginHandler struct {
	server.EmptyHandler
	authenticator *Authenticator
	admit         func(Login) *Error
	login         Login
}

func (h *loginHandler) UseDB(name string) error {
	h.login.Database = name
	return nil
}

// GetCredential makes an unknown user look like a wrong password.
func (h *loginHandler) GetCredential(user string) (server.Credential, bool, error) {
	password, known := h.authenticator.passwords[user]
	h.login.User = user
	if !known {
		password = rand.Text()
	}
	return server.Credential{Passwords: []string{password}, AuthPluginName: mysql.AUTH_NATIVE_PASSWORD}, true, nil
}

func (h *loginHandler) OnAuthSuccess(c *server.Conn) error {
	h.login.ID, h.login.Capabilities, h.login.Collation = c.ConnectionID(), c.Capability(), c.Charset()
	_, h.login.Encrypted = c.Conn.Conn.(*tls.Conn)
	c.UnsetCapability(mysql.CLIENT_SESSION_TRACK)
	c.SetStatus(Autocommit)
	if err := h.admit(h.login); err != nil {
		return &mysql.MyError{Code: err.Number, State: string(err.SQLState[:]), Message: err.Message}
	}
	return nil
}

func (*loginHandler) OnAuthFailure(*server.Conn, error) {}

// handshakeConn corrects the greeting, whose capabilities and status go-mysql does not let us choose, and limits the login's size.
type handshakeConn struct {
	net.Conn
	greeted bool
	// budget is how many more bytes may be read. It is negative, for no limit, once the login is over.
	budget int
}

func (c *handshakeConn) Write(packet []byte) (int, error) {
	if !c.greeted {
		c.greeted = true
		// After the version come the connection's id, half of the salt and a zero.
		flags := packet[5+bytes.IndexByte(packet[5:], 0)+1+4+8+1:]
		low, high := binary.LittleEndian.Uint16(flags), binary.LittleEndian.Uint16(flags[5:])
		all := uint32(high)<<16 | uint32(low) | mysql.CLIENT_FOUND_ROWS | mysql.CLIENT_IGNORE_SPACE | mysql.CLIENT_MULTI_STATEMENTS
		all &^= mysql.CLIENT_SESSION_TRACK
		binary.LittleEndian.PutUint16(flags, uint16(all))
		binary.LittleEndian.PutUint16(flags[3:], Autocommit)
		binary.LittleEndian.PutUint16(flags[5:], uint16(all>>16))
	}
	return c.Conn.Write(packet)
}

func (c *handshakeConn) Read(into []byte) (int, error) {
	if c.budget < 0 {
		return c.Conn.Read(into)
	}
	if c.budget == 0 {
		return 0, errors.New("the login is too long")
	}
	n, err := c.Conn.Read(into[:min(len(into), c.budget)])
	c.budget -= n
	return n, err
}

// Refuse answers a new connection with an error in place of the greeting.
func Refuse(conn net.Conn, err *Error) {
	c := newConn(conn)
	c.WriteTimeout = time.Second
	c.WritePacket(append(binary.LittleEndian.AppendUint16([]byte{errorHeader}, err.Number), err.Message...))
	_ = c.Flush() // the connection is closed either way
}

// Endpoint is a database or a gateway, with the way to log in to it.
type Endpoint struct {
	// Address is a host and port, or the path of a socket.
	Address                  string
	User, Password, Database string
	TLS                      *tls.Config
}

// Greeting is what a server said of itself.
type Greeting struct {
	// ID is the connection's number on that server.
	ID      uint32
	Version string
}

// Dial logs in with the character set and the relayed capabilities of a client.
func Dial(ctx context.Context, to Endpoint, like Login) (*Conn, Greeting, error) {
	ctx, cancel := context.WithTimeout(ctx, loginTimeout)
	defer cancel()
	detach := func() bool { return true }
	dial := func(ctx context.Context, network, address string) (net.Conn, error) {
		conn, err := new(net.Dialer).DialContext(ctx, network, address)
		if err == nil {
			detach = context.AfterFunc(ctx, func() { _ = conn.Close() })
		}
		return conn, err
	}
	inner, err := client.ConnectWithDialer(ctx, "", to.Address, to.User, to.Password, to.Database, dial, func(c *client.Conn) error {
		c.UnsetCapability(mysql.CLIENT_DEPRECATE_EOF | mysql.CLIENT_QUERY_ATTRIBUTES)
		c.SetTLSConfig(to.TLS)
		err := c.SetCollation(like.collation().Name)
		for _, capability := range relayedCapabilities {
			if like.Capabilities&capability != 0 {
				err = errors.Join(err, c.SetCapability(capability))
			}
		}
		return err
	})
	if !detach() {
		err = context.Cause(ctx)
	}
	if refusal, ok := errors.AsType[*mysql.MyError](err); ok {
		err = NewError(refusal.Code, refusal.State, refusal.Message)
	}
	if err != nil {
		return nil, Greeting{}, err
	}
	return newConn(inner.Conn.Conn), Greeting{inner.GetConnectionID(), inner.GetServerVersion()}, nil
}
