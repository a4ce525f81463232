package doctor

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"sync"

	"elia/internal/eliad/clusterfile"
	"elia/runtime/jetstream"
)

// logState is what is known of the stream. The zero value is nothing.
type logState struct {
	absent, exists bool
	// label is empty unless a running server has given it.
	label string
}

// ignoresPurgeBound matches the versions of NATS that take a purge up to the first entry for a purge of all.
var ignoresPurgeBound = regexp.MustCompile(`^2\.(12\.\d|14\.[01])\b`)

const newLogRemedy = "For a new cluster, name a new log.dir or log.stream."

func (d *doctor) checkLog(ctx context.Context) {
	l := d.cluster.Log
	if l.URL == "" {
		d.checkEmbeddedLog(ctx)
		return
	}
	level := d.levelHere()
	_, hasPassword := d.secret(l.Password, level)
	_, hasToken := d.secret(l.Token, level)
	trust, hasTLS := d.clientTLS(l.TLS, "", "the log", level)
	if !hasPassword || !hasToken || !hasTLS {
		d.add(Unchecked, topicLog, "the log was not asked, for want of its secret or its tls", "Mend those, and run the doctor again.")
		return
	}
	config, _, err := d.cluster.JetStream()
	if err != nil {
		d.addInputError(level, topicLog, err, secretRemedy)
		return
	}
	config.TLS = trust
	// A malformed list may hold a secret anywhere, so it is taken apart only once Dial has accepted it.
	if log, err := jetstream.Dial(config); err == nil {
		log.Close()
	} else if !strings.Contains(err.Error(), config.URL) {
		d.add(Error, topicLog, err.Error(), "Correct that under log in the cluster file.")
		return
	}
	urls := strings.Split(config.URL, ",")
	states := make([]logState, len(urls))
	var asking sync.WaitGroup
	for i, url := range urls {
		one := config
		one.URL = strings.TrimSpace(url)
		asking.Go(func() { states[i] = d.examineLog(ctx, one, len(urls)) })
	}
	asking.Wait()
	d.log = cmp.Or(states...)
	for _, state := range states {
		if state != (logState{}) && state != d.log {
			d.add(Error, topicLog, "the servers in log.url do not have the same stream", "List the servers of one NATS cluster.")
		}
	}
	d.add(Unchecked, topicLog, "a client cannot see whether NATS syncs each entry before it acknowledges it",
		"Set sync_interval: always on each NATS server. Its page /varz shows that as sync_always.")
}

// examineLog asks one of the listed NATS servers.
func (d *doctor) examineLog(ctx context.Context, config jetstream.Config, listed int) logState {
	log, err := jetstream.Dial(config)
	if err != nil {
		remedy := "Give log the credentials and the tls that this NATS server expects. It must be of version 2.12 or later, with a max_payload of 1MB."
		if errors.Is(err, jetstream.ErrUnreachable) {
			remedy = "Start NATS there, or correct log.url."
		}
		d.add(d.levelHere(), topicLog, err.Error(), remedyOn(d.levelHere(), cmp.Or(handshakeRemedy(err, "log.tls"), remedy)))
		return logState{}
	}
	defer log.Close()
	e, err := log.Examine(ctx)
	if len(e.Denied) > 0 {
		d.add(Error, topicLog, "the log's account may not "+strings.Join(e.Denied, ", nor "), "Give it the permissions that docs/eliad.md lists under The log.")
	}
	if ignoresPurgeBound.MatchString(e.Version) {
		d.add(Warning, topicVersion, "NATS "+e.Version+" can be made to empty the log by a server of Eliá's first release",
			"Upgrade NATS to 2.12.10, 2.14.2 or later, unless no such server is left.")
	}
	switch {
	case e.Replicas > 1 && !e.Clustered:
		d.add(Error, topicLog, fmt.Sprintf("log.replicas is %d, and the NATS server at %s is in no cluster", e.Replicas, config.URL),
			"Join that many NATS servers in a cluster, or set log.replicas to 1.")
	case e.Replicas > listed:
		d.add(Warning, topicLog, fmt.Sprintf("the stream has %d replicas, and log.url lists %s", e.Replicas, counted(listed, "server")),
			"List every NATS server, since no other is dialled. The NATS cluster must have a server for each replica.")
	}
	if err != nil {
		d.add(Error, topicLog, fmt.Sprintf("NATS at %s does not say whether it has the stream: %v", config.URL, err),
			"Enable JetStream for the server and the account. In a NATS cluster, a majority of the servers must run.")
		return logState{}
	}
	if len(e.Unsafe) > 0 {
		d.add(Error, topicLog, "the stream cannot be the log: "+strings.Join(e.Unsafe, "; "),
			"Undo those settings, or name a log.stream that does not exist. The first server creates it.")
		return logState{}
	}
	return logState{absent: !e.Exists, exists: e.Exists, label: e.Label}
}

func (d *doctor) checkEmbeddedLog(ctx context.Context) {
	l, host := d.cluster.Log, d.servers[0]
	elsewhere := d.where(func(s *server) bool { return !s.isBeside(host) })
	if len(elsewhere) > 0 && (clusterfile.IsLoopback(l.Listen) || isUnspecified(hostOf(l.Listen))) {
		d.add(Error, topicLog, fmt.Sprintf("it would look for the embedded log at %s on its own machine, and server 0 is on another", l.Listen),
			"Between machines, run NATS and give log.url.", elsewhere...)
		if !host.local {
			return
		}
	}
	dial, serve, err := d.cluster.JetStream()
	switch {
	case host.running && err == nil && (host.local || !isPrivate(l.Listen)):
		d.log = d.examineLog(ctx, dial, 1)
		return
	case !host.local:
		d.add(Unchecked, topicLog, "the embedded log is on the machine of server 0", runThere)
		return
	}
	if err != nil {
		serve.Password = "unknown" // checkFiles has reported that, and the rest can still be checked
	}
	if err := checkFolder(l.Dir); err != nil {
		d.add(Error, topicLog, "the embedded log cannot use its folder: "+err.Error(), "Name one in log.dir that eliad may write to.", host)
	}
	hasStream, err := serve.Examine()
	if _, inFolder := errors.AsType[*fs.PathError](err); err != nil && !inFolder {
		d.add(Error, topicLog, "the embedded log cannot start: "+err.Error(), "Give log.listen an IP address and a port.", host)
	}
	d.log = logState{absent: err == nil && !hasStream, exists: hasStream}
}

// checkFolder returns why this process could not create files in a folder, having created it if need be.
func checkFolder(dir string) error {
	info, err := os.Stat(dir)
	switch {
	case errors.Is(err, fs.ErrNotExist) && filepath.Dir(dir) != dir:
		return checkFolder(filepath.Dir(dir))
	case err != nil:
		return err
	case !info.IsDir():
		return fmt.Errorf("%s is not a folder", dir)
	}
	return checkWritable(dir)
}

// checkLogIsNew finds a log that was left by an earlier cluster. A log knows which database has joined it
// under each number, but only a server that reads it to the end finds out.
func (d *doctor) checkLogIsNew() {
	unused := d.where(func(s *server) bool { return s.database != nil && s.database.unused })
	switch {
	case !d.log.exists || len(unused) == 0:
	case len(unused) == len(d.servers):
		d.add(Error, topicLog, "there is a log already, and none of the databases has been used with it", newLogRemedy)
	default:
		d.add(Warning, topicLog, "there is a log already, and the database has not been used with it",
			"That is in order if the server has yet to start for the first time. If it has run on another database, it will be refused. "+newLogRemedy, unused...)
	}
}
