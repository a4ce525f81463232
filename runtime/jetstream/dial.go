// Package jetstream keeps the belt in a NATS JetStream stream.
//
// [Dial] connects to a server or a replicated cluster and returns a [runtime.Log]. [Serve] runs a
// single server inside the program, for those who have neither.
package jetstream

import (
	"cmp"
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net"
	"net/url"
	"regexp"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go"
	js "github.com/nats-io/nats.go/jetstream"

	"elia/runtime"
	"elia/runtime/internal/warn"
)

const (
	defaultStream   = "elia"
	clusterReplicas = 3
	maxReplicas     = 5

	// maxMessage is the default max_payload. Larger settings are ignored, as servers may differ in them.
	maxMessage = 1 << 20
	// headerRoom is left in each message for the headers with which the server hands it to a reader.
	headerRoom = 1 << 10

	// requestTimeout bounds a request that carries no entry, and transferTimeout one that does.
	requestTimeout  = 2 * time.Second
	transferTimeout = 5 * time.Second
	retryWait       = 200 * time.Millisecond
)

// Config says where the log is. Only URL is required.
type Config struct {
	// URL is a server, as in "nats://10.0.0.1:4222", or several with commas between them. No other
	// address is ever dialled, not even one that the cluster announces.
	URL string
	// Stream is the name of the stream: "elia" by default.
	Stream string
	// Replicas is the number of copies of a new stream, and the fewest that an existing one may
	// have: by default 3 on a cluster and 1 on a single server.
	Replicas int

	// User and Password, Token, and CredentialsFile are three ways to log in. Set at most one.
	User, Password  string
	Token           string
	CredentialsFile string
	// TLS, if set, is required of every connection.
	TLS *tls.Config

	// Logger hears of lost connections and refused permissions. By default nobody does.
	Logger *slog.Logger
}

// Log is a [runtime.Log] in one stream. Its methods may be called from several goroutines.
type Log struct {
	conn     *nats.Conn
	api      js.JetStream
	name     string
	replicas int
	maxEntry int
	attached atomic.Pointer[stream]
}

var _ runtime.Log = (*Log)(nil)

// ErrUnreachable is what [Dial] and [Log.Attach] wrap if no server answers, so that trying again may help.
var ErrUnreachable = errors.New("out of reach")

// Dial connects to one of the servers, and fails if none lets it in. From then on it reconnects
// by itself until [Log.Close].
func Dial(config Config) (*Log, error) {
	if err := config.check(); err != nil {
		return nil, fmt.Errorf("jetstream: %w", err)
	}
	conn, err := nats.Connect(config.URL, config.options()...)
	// A proxy with no server behind it hangs up. A remote error is the refusal of a certificate.
	network, broken := errors.AsType[*net.OpError](err)
	if broken && network.Op != "remote error" || errors.Is(err, nats.ErrNoServers) || errors.Is(err, io.EOF) {
		err = fmt.Errorf("%w: %w", ErrUnreachable, err)
	}
	if err != nil {
		return nil, fmt.Errorf("jetstream: connect to %s: %w", config.URL, err)
	}
	log, err := newLog(conn, config)
	if err != nil {
		conn.Close()
		return nil, fmt.Errorf("jetstream: %s: %w", config.URL, err)
	}
	return log, nil
}

func newLog(conn *nats.Conn, config Config) (*Log, error) {
	if version := conn.ConnectedServerVersion(); tooOld(version) {
		return nil, fmt.Errorf("the server is NATS %s, and the log needs 2.12 or later", version)
	}
	payload := int(min(conn.MaxPayload(), maxMessage))
	if payload < 2*headerRoom {
		return nil, fmt.Errorf("max_payload is %d bytes, and must be at least %d", payload, 2*headerRoom)
	}
	api, err := js.New(conn)
	if err != nil {
		return nil, err
	}
	replicas := 1
	if conn.ConnectedClusterName() != "" {
		replicas = clusterReplicas
	}
	return &Log{
		conn:     conn,
		api:      api,
		name:     cmp.Or(config.Stream, defaultStream),
		replicas: cmp.Or(config.Replicas, replicas),
		maxEntry: payload - headerRoom,
	}, nil
}

// tooOld reports whether a server lacks batched direct gets or does not say since when it leads.
func tooOld(version string) bool {
	var major, minor int
	_, err := fmt.Sscanf(version, "%d.%d", &major, &minor)
	return err == nil && slices.Compare([]int{major, minor}, []int{2, 12}) < 0
}

// Close ends the connection, and with it every call that is under way.
func (l *Log) Close() { l.conn.Close() }

var streamName = regexp.MustCompile(`^[A-Za-z0-9_-]{0,128}$`)

func (c Config) check() error {
	if err := checkURLs(c.URL); err != nil {
		return err
	}
	if !streamName.MatchString(c.Stream) {
		return fmt.Errorf("stream name %q may only have up to 128 letters, digits, - and _", c.Stream)
	}
	if c.Replicas < 0 || c.Replicas > maxReplicas {
		return fmt.Errorf("%d replicas: a stream has 1 to %d", c.Replicas, maxReplicas)
	}
	return checkLogin(c.User, c.Password, c.Token, c.CredentialsFile)
}

// checkURLs quotes no URL, because one that is malformed may hold a secret anywhere.
func checkURLs(list string) error {
	if strings.ContainsAny(list, "@?#") {
		return errors.New("a URL may only have a scheme, a host and a port: give credentials in their own settings")
	}
	for i, address := range strings.Split(list, ",") {
		address = strings.TrimSpace(address)
		if !strings.Contains(address, "://") {
			address = "nats://" + address
		}
		// The client would take a missing host for this machine.
		u, err := url.Parse(address)
		if err != nil || u.Hostname() == "" || !slices.Contains([]string{"nats", "tls"}, u.Scheme) {
			return fmt.Errorf("URL %d is not of the form nats://host:port or tls://host:port", i+1)
		}
	}
	return nil
}

func checkLogin(user, password, token, file string) error {
	if (user == "") != (password == "") {
		return errors.New("a user needs a password, and a password a user")
	}
	if user != "" && token != "" || file != "" && cmp.Or(user, token) != "" {
		return errors.New("there is more than one kind of credentials")
	}
	return nil
}

func (c Config) options() []nats.Option {
	logger := cmp.Or(c.Logger, slog.New(slog.DiscardHandler))
	// A server that refuses the login does so again at each attempt to reconnect.
	var repeated warn.Throttle
	options := []nats.Option{
		nats.Name("elia"),
		nats.IgnoreDiscoveredServers(),
		nats.MaxReconnects(-1),
		nats.IgnoreAuthErrorAbort(),
		nats.ReconnectWait(retryWait),
		// Without a buffer, an append fails at once while there is no connection.
		nats.ReconnectBufSize(-1),
		// A connection that has gone silent is given up after four seconds, not after minutes.
		nats.PingInterval(time.Second),
		nats.MaxPingsOutstanding(3),
		nats.FlusherTimeout(transferTimeout),
		nats.ReconnectOnFlusherError(),
		nats.NoCallbacksAfterClientClose(),
		nats.DisconnectErrHandler(func(_ *nats.Conn, err error) {
			logger.Warn("lost the connection to the log", "error", err)
		}),
		nats.ReconnectHandler(func(conn *nats.Conn) {
			logger.Info("reconnected to the log", "url", conn.ConnectedUrl())
		}),
		nats.ErrorHandler(func(_ *nats.Conn, _ *nats.Subscription, err error) {
			// A reader that is slow fetches what it has dropped.
			if !errors.Is(err, nats.ErrSlowConsumer) {
				repeated.Warn(logger, err.Error(), "the log's server reports an error", "error", err)
			}
		}),
		nats.UserInfo(c.User, c.Password),
		nats.Token(c.Token),
	}
	if c.CredentialsFile != "" {
		options = append(options, nats.UserCredentials(c.CredentialsFile))
	}
	if c.TLS != nil {
		options = append(options, nats.Secure(c.TLS))
	}
	return options
}
