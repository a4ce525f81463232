package doctor

import (
	"fmt"
	"net"
	"testing"

	"elia/internal/eliad/clusterfile"
)

func TestWhichServersAreOnThisMachine(t *testing.T) {
	// These addresses are only compared, and never dialled. 192.0.2.0/24 is kept for examples.
	cluster := &clusterfile.Cluster{Servers: []clusterfile.Server{
		{Address: "127.0.0.1:1"}, {Address: "127.0.0.2:2"}, {Address: "192.0.2.201:1"}, {Address: "192.0.2.201:2"}, {Address: "192.0.2.202:1"},
	}}
	for only, want := range map[int]string{AllServers: "[0 1]", 1: "[0 1]", 2: "[2 3]", 4: "[4]"} {
		d := newDoctor(cluster, only)
		if got := fmt.Sprint(numbers(d.where(func(s *server) bool { return d.isLocal(t.Context(), s) }))); got != want {
			t.Errorf("asked about %d: got %s, want %s", only, got, want)
		}
	}
}

func TestAnotherMachinesSocketAndFilesAreNotTried(t *testing.T) {
	f := newFolder(t)
	cluster := f.cluster(`log: {listen: PORT}
servers:
  - {address: PORT}
  - {address: PORT, database: {name: b}, tls: {cert: none.pem, key: none.key}}
  - {address: PORT, database: {address: PORT}}
  - {address: PORT, database: {name: d, password: {file: none}}}
`)
	run := func(only, local int) Report {
		d := newDoctor(cluster, only)
		d.servers[local].local = true
		return d.run(t.Context())
	}
	report := run(AllServers, 0)
	expect(t, report, topicDatabase, "error (database, server 0): cannot log in",
		"unchecked (database, servers 1 and 3) … only from its own machine … --server N", "unchecked (database, server 2) … only from its own machine")
	expect(t, report, topicServer, "unchecked (server, servers 1, 2 and 3): its files, secrets and ports are on another machine")
	expect(t, report, topicCertificate)
	expect(t, report, topicSecret)

	report = run(3, 3)
	expect(t, report, topicSecret, "error (secret, server 3) … cannot read the secret")
	expect(t, report, topicDatabase, "unchecked (database, server 3): its database was not asked")
	expect(t, report, topicLog, "unchecked (log): the embedded log is on the machine of server 0")
}

func TestReportIsNotOKWhileADatabaseIsUnexamined(t *testing.T) {
	report := newReport([]Finding{{Level: Unchecked, Topic: topicDatabase, Message: "far away", Remedy: "Go there."}}, false)
	const want = "unchecked (database): far away\n    Go there.\n\nNot every database could be examined: 0 errors, 0 warnings, 1 unchecked.\n"
	if got := report.Text(); report.OK || got != want {
		t.Errorf("ok is %t, and the text %q", report.OK, got)
	}
}

func TestTakenPortsAndASilentDatabase(t *testing.T) {
	f := newFolder(t)
	silent, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	defer silent.Close()
	report := Run(t.Context(), f.cluster(fmt.Sprintf(`log: {listen: PORT}
servers:
  - {address: PORT, admin: %[1]q, database: {address: %[1]q}}
  - {address: PORT, admin: %[1]q}
`, silent.Addr())), 0)
	expect(t, report, topicServer, "error (server, servers 0 and 1): admin of server 0 and admin of server 1 both", "error (server, server 0): it cannot take its admin")
	expect(t, report, topicDatabase, "error (database, server 0): cannot log in … no answer in 3s")
}
