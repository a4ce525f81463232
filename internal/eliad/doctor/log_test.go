package doctor

import (
	"crypto/tls"
	"fmt"
	"path/filepath"
	"testing"
	"time"

	natsserver "github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"

	"elia/runtime/jetstream"
)

func startNATS(t *testing.T, options *natsserver.Options) *natsserver.Server {
	t.Helper()
	options.Host, options.Port, options.NoSigs, options.StoreDir = "127.0.0.1", natsserver.RANDOM_PORT, true, t.TempDir()
	s, err := natsserver.NewServer(options)
	must(t, err)
	s.Start()
	t.Cleanup(func() {
		s.Shutdown()
		s.WaitForShutdown()
	})
	if !s.ReadyForConnections(time.Minute) {
		t.Fatal("NATS did not start")
	}
	return s
}

const syncUnchecked = "unchecked (log): a client cannot see whether NATS syncs"

func (f folder) runOnLog(format string, args ...any) Report {
	f.t.Helper()
	return Run(f.t.Context(), f.cluster("servers: [{address: PORT}]\nlog: "+fmt.Sprintf(format, args...)), AllServers)
}

func TestExternalLog(t *testing.T) {
	f := newFolder(t)
	user := func(name string, publish, subscribe []string) *natsserver.User {
		return &natsserver.User{Username: name, Password: "s3cret", Permissions: &natsserver.Permissions{
			Publish: &natsserver.SubjectPermission{Allow: publish}, Subscribe: &natsserver.SubjectPermission{Allow: subscribe},
		}}
	}
	s := startNATS(t, &natsserver.Options{JetStream: true, Users: []*natsserver.User{
		user("all", []string{">"}, []string{">"}),
		user("documented", []string{"elia.elia.*", "$JS.API.STREAM.*.elia", "$JS.API.DIRECT.GET.elia"}, []string{"elia.elia.*.feed", "_INBOX.>"}),
		user("narrow", []string{"$JS.API.STREAM.*.elia"}, []string{"_INBOX.>"}),
	}})
	const entry = "{url: %q, user: %s, password: {file: secret}%s}"
	url := s.ClientURL()
	expect(t, f.runOnLog(entry, url, "documented", ""), topicLog, syncUnchecked)
	if streams := s.JetStreamConfig(); streams == nil || s.GlobalAccount().JetStreamUsage().Streams != 0 {
		t.Error("the doctor has created a stream")
	}
	expect(t, f.runOnLog(entry, url, "narrow", ", replicas: 3"), topicLog,
		"error (log): log.replicas is 3 … in no cluster",
		"error (log): the log's account may not publish to elia.elia.*, nor publish to $JS.API.DIRECT.GET.elia, nor subscribe to elia.elia.*.feed\n", syncUnchecked)
	expect(t, f.runOnLog(entry, url+",nats://127.0.0.1:PORT", "stranger", ""), topicLog, "error (log) … 127.0.0.1", "error (log) … 127.0.0.1", syncUnchecked)
	expect(t, f.runOnLog("{url: 'nats://elia:s3cret,s3cret@127.0.0.1:PORT'}"), topicLog, "error (log) … give credentials in their own settings")

	conn, err := nats.Connect(url, nats.UserInfo("all", "s3cret"))
	must(t, err)
	defer conn.Close()
	_, err = conn.Request("$JS.API.STREAM.CREATE.other", []byte(`{"name": "other", "subjects": ["elia.other.*"], "storage": "memory"}`), time.Minute)
	must(t, err)
	expect(t, f.runOnLog(entry, url, "all", ", stream: other"), topicLog, "error (log): the stream cannot be the log … it is kept in memory", syncUnchecked)

	log, err := jetstream.Dial(jetstream.Config{URL: url, User: "all", Password: "s3cret"})
	must(t, err)
	defer log.Close()
	_, err = log.Attach(t.Context(), "label")
	must(t, err)
	expect(t, f.runOnLog(entry, url, "documented", ""), topicLog, syncUnchecked)
	info, err := s.Jsz(nil)
	if must(t, err); info.Messages != 0 {
		t.Errorf("the streams have got %d messages", info.Messages)
	}
}

func TestLogWithTLSAndWithoutJetStream(t *testing.T) {
	f := newFolder(t)
	f.issue("other", nil, "127.0.0.1", 90)
	f.issue("nats", f.issue("ca", nil, "127.0.0.1", 90), "127.0.0.1", 2)
	pair, err := tls.LoadX509KeyPair(filepath.Join(f.dir, "nats.pem"), filepath.Join(f.dir, "nats.key"))
	must(t, err)
	url := startNATS(t, &natsserver.Options{TLSConfig: &tls.Config{Certificates: []tls.Certificate{pair}, MinVersion: tls.VersionTLS12}, TLSTimeout: 60}).ClientURL()

	expect(t, f.runOnLog("{url: %q, tls: {ca: other.pem}}", url), topicLog, "error (log) … unknown authority … in log.tls.ca", syncUnchecked)
	report := f.runOnLog("{url: %q, tls: {ca: ca.pem}}", url)
	expect(t, report, topicLog, "error (log) … jetstream not enabled … Enable JetStream", syncUnchecked)
	expect(t, report, topicCertificate, `warning (certificate): the certificate "CN=nats" of the log expires on`)
}

func TestEmbeddedLog(t *testing.T) {
	f := newFolder(t)
	expect(t, f.runOnLog("{listen: PORT, dir: a/b}"), topicLog)
	expect(t, f.runOnLog("{listen: 'localhost:PORT', dir: secret}"), topicLog, "error (log, server 0) … is not an IP address", "error (log, server 0) … secret is not a folder")
}

func TestVersionsOfNATSThatIgnoreTheBoundOfAPurge(t *testing.T) {
	for version, want := range map[string]bool{"2.12.0": true, "2.12.9": true, "2.12.10": false, "2.14.1-RC.2": true, "2.14.2": false, "2.14.10": false, "2.15.3": false} {
		if got := ignoresPurgeBound.MatchString(version); got != want {
			t.Errorf("%s: got %t", version, got)
		}
	}
}
