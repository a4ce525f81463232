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

// relayed are the capabilities that change what the database does or answers.
var relayed = []uint32{mysql.CLIENT_FOUND_ROWS, mysql.CLIENT_IGNORE_SPACE, mysql.CLIENT_MULTI_RESULTS, mysql.CLIENT_PS_MULTI_RESULTS}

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

// Door logs clients in.
type Door struct {
	server    *server.Server
	passwords map[string]string
}

// NewDoor returns a door that gives the version as its own, and offers TLS unless that is nil.
func NewDoor(version string, config *tls.Config, passwords map[string]string) *Door {
	return &Door{server.NewServer(version, DefaultCollation, mysql.AUTH_NATIVE_PASSWORD, nil, config), passwords}
}

// Accept logs a client in. Once its password is right, admit may still refuse it with a *[Error].
func (d *Door) Accept(conn net.Conn, admit func(Login) *Error) (_ *Conn, _ Login, err error) {
	defer func() {
		if cause := recover(); cause != nil { // go-mysql trusts the lengths in a login
			err = fmt.Errorf("malformed login: %v", cause)
		}
	}()
	_ = conn.SetDeadline(time.Now().Add(loginTimeout)) // the login fails if this does
	visitor, greeter := &visitor{door: d, admit: admit}, &greeter{Conn: conn, budget: maxLogin}
	inner, err := d.server.NewCustomizedConn(greeter, visitor, visitor)
	if err != nil {
		return nil, visitor.login, err
	}
	greeter.budget = -1
	if visitor.login.Encrypted {
		conn = inner.Conn.Conn
	}
	return newConn(conn), visitor.login, conn.SetDeadline(time.Time{})
}

// visitor answers go-mysql's questions during one login.
type visitor struct {
	server.EmptyHandler
	door  *Door
	admit func(Login) *Error
	login Login
}

func (v *visitor) UseDB(name string) error {
	v.login.Database = name
	return nil
}

// GetCredential makes an unknown user look like a wrong password.
func (v *visitor) GetCredential(user string) (server.Credential, bool, error) {
	password, known := v.door.passwords[user]
	if v.login.User = user; !known {
		password = rand.Text()
	}
	return server.Credential{Passwords: []string{password}, AuthPluginName: mysql.AUTH_NATIVE_PASSWORD}, true, nil
}

func (v *visitor) OnAuthSuccess(c *server.Conn) error {
	v.login.ID, v.login.Capabilities, v.login.Collation = c.ConnectionID(), c.Capability(), c.Charset()
	_, v.login.Encrypted = c.Conn.Conn.(*tls.Conn)
	c.UnsetCapability(mysql.CLIENT_SESSION_TRACK)
	c.SetStatus(Autocommit)
	if err := v.admit(v.login); err != nil {
		return &mysql.MyError{Code: err.Number, State: string(err.SQLState[:]), Message: err.Message}
	}
	return nil
}

func (*visitor) OnAuthFailure(*server.Conn, error) {}

// greeter corrects the greeting, whose capabilities and status go-mysql does not let us choose, and limits the login's size.
type greeter struct {
	net.Conn
	greeted bool
	budget  int
}

func (g *greeter) Write(packet []byte) (int, error) {
	if !g.greeted {
		g.greeted = true
		// After the version come the connection's id, half of the salt and a zero.
		flags := packet[5+bytes.IndexByte(packet[5:], 0)+1+4+8+1:]
		low, high := binary.LittleEndian.Uint16(flags), binary.LittleEndian.Uint16(flags[5:])
		all := uint32(high)<<16 | uint32(low) | mysql.CLIENT_FOUND_ROWS | mysql.CLIENT_IGNORE_SPACE | mysql.CLIENT_MULTI_STATEMENTS
		all &^= mysql.CLIENT_SESSION_TRACK
		binary.LittleEndian.PutUint16(flags, uint16(all))
		binary.LittleEndian.PutUint16(flags[3:], Autocommit)
		binary.LittleEndian.PutUint16(flags[5:], uint16(all>>16))
	}
	return g.Conn.Write(packet)
}

func (g *greeter) Read(into []byte) (int, error) {
	if g.budget < 0 {
		return g.Conn.Read(into)
	}
	if g.budget == 0 {
		return 0, errors.New("the login is too long")
	}
	n, err := g.Conn.Read(into[:min(len(into), g.budget)])
	g.budget -= n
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
	// ID is the connection's number there.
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
		for _, capability := range relayed {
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
