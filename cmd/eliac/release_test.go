package main

import (
	"encoding/json"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"elia/analyzer"
	"elia/internal/lockfile"
	"elia/internal/lockfile/placement"
)

const (
	rateByID    = "UPDATE notes SET stars = ? WHERE id = ?"
	rateByOwner = "UPDATE notes SET stars = ? WHERE owner = ?"
)

// releaseSession has a local writer of stars, and a reader of all titles.
func releaseSession(t *testing.T) *session {
	t.Helper()
	s := newSession(t, analyzer.Open)
	s.write("app/schema.sql", "CREATE TABLE notes (id INT PRIMARY KEY, owner INT, stars INT, title INT);\n")
	s.class("Rate", rateByID, "stars", "key")
	s.class("Titles", "SELECT title FROM notes WHERE title > ?", "least")
	if s.run("check app --update", exitDone); strings.Contains(s.stdout, "This change") {
		t.Errorf("the first lock file is no change:\n%s", s.stdout)
	}
	return s
}

func (s *session) lock(dir string) *lockfile.Lock {
	s.Helper()
	lock, err := lockfile.Read(dir + "/" + lockfile.FileName)
	if err != nil {
		s.Fatal(err)
	}
	return lock
}

func (s *session) digest(dir string) string {
	s.Helper()
	digest, err := s.lock(dir).Digest()
	if err != nil {
		s.Fatal(err)
	}
	return digest
}

func (s *session) lockInVersion1() {
	s.Helper()
	content, err := s.lock("app").Version1().Encode()
	if err != nil {
		s.Fatal(err)
	}
	s.write("app/"+lockfile.FileName, string(content))
}

// wantRelease checks the verdict in JSON and in SARIF, and its statements as "transaction: SQL".
func (s *session) wantRelease(status int, verdict string, statements ...string) {
	s.Helper()
	type release struct {
		Verdict    string
		Statements []struct{ Transaction, SQL string }
	}
	var document struct {
		Release release
		Runs    []struct{ Properties struct{ Release release } }
	}
	for _, format := range []string{"json", "sarif"} {
		s.run("check app --format "+format, status)
		if err := json.Unmarshal([]byte(s.stdout), &document); err != nil {
			s.Fatal(err)
		}
	}
	for _, r := range []release{document.Release, document.Runs[0].Properties.Release} {
		got := []string{r.Verdict}
		for _, statement := range r.Statements {
			got = append(got, statement.Transaction+": "+statement.SQL)
		}
		if diff := cmp.Diff(append([]string{verdict}, statements...), got); diff != "" {
			s.Error(diff)
		}
	}
}

func TestANewReaderRollsOut(t *testing.T) {
	s := releaseSession(t)
	s.run("check app", exitDone, "rolls out, with no reload")
	s.class("Stars", "SELECT stars FROM notes WHERE id = ?", "id")
	s.wantRelease(exitDone, "rolls-out")
	s.run("instrument app -o out", exitDone, "This change rolls out", "older_plans")
	for _, flags := range []string{"", " --format github", " --format markdown", " --update"} {
		s.run("check app"+flags, exitDone, "This change rolls out: have the servers take up plan "+s.digest("out"))
	}
}

func TestAWriterByAnotherColumnMovesData(t *testing.T) {
	s := releaseSession(t)
	s.class("Rate", rateByOwner, "stars", "key")
	s.wantRelease(exitFound, "moves-data", "Rate.run: "+rateByID, "Rate.run: "+rateByOwner)
	for _, flags := range []string{"", " --format github", " --format markdown"} {
		s.run("check app"+flags, exitFound, "This change moves data", rateByID, rateByOwner)
	}
	s.run("instrument app -o out", exitDone, "will refuse this build", "moves data")
	if s.digest("out") == s.digest("app") {
		t.Error("the build has the digest of the old plan")
	}
	s.run("check app --servers 8", exitFound, "This change moves data")
}

func TestAWriterOfWhatTheOldBuildReadsAnywhereNeedsAStop(t *testing.T) {
	s := releaseSession(t)
	const retitle = "UPDATE notes SET title = ? WHERE id = ?"
	s.class("Titles", retitle, "title", "id")
	s.wantRelease(exitDone, "needs-stop", "Titles.run: "+retitle, "Titles.run: SELECT title FROM notes WHERE title > ?")
	s.run("check app --format github", exitDone, "::warning file=app/Titles.java,line=", "This change needs a stop")
}

func TestALockOfVersion1KeepsItsDigestUntilItIsUpdated(t *testing.T) {
	s := releaseSession(t)
	s.lockInVersion1()
	s.run("check app", exitDone, "rolls out, with no reload", "version 1")
	s.run("instrument app -o out", exitDone, "plan "+s.digest("app"), "has version 1")
	if s.read("out/elia.lock.yaml") != s.read("app/elia.lock.yaml") {
		t.Error("the copy has another plan")
	}

	// In version 1 this change keeps the digest.
	s.class("Rate", rateByOwner, "stars", "key")
	if s.run("instrument app -o out", exitDone, "moves data"); s.digest("out") == s.digest("app") {
		t.Error("the build has the digest of the old plan")
	}
	s.class("Rate", rateByID, "stars", "key")
	s.class("Own", "UPDATE notes SET owner = ? WHERE id = ?", "owner", "id")
	s.run("check app", exitDone, "needs a stop, unless")

	s.class("Own", "UPDATE notes SET title = ?", "title")
	s.run("check app --accept Own.run", exitDone)
	if text := s.read("app/elia.lock.yaml"); !strings.Contains(text, "version: 1") || s.digest("app") == "" {
		t.Errorf("--accept wrote:\n%s", text)
	}
	if s.run("check app --update", exitDone, "rolls out: have the servers"); !s.lock("app").HasStatements() {
		t.Error("--update kept version 1")
	}
}

func TestAcceptingLeavesALockThatCanRun(t *testing.T) {
	s := releaseSession(t)
	s.class("Stars", "SELECT stars FROM notes WHERE id = ?", "id")
	s.run("check app --update", exitDone)
	// The reader's change is no finding, but its old entry does not fit the writer's new one.
	s.class("Rate", rateByOwner, "stars", "key")
	s.class("Stars", "SELECT stars FROM notes WHERE owner = ?", "id")
	s.run("check app --accept Rate.run", exitDone, "This change moves data")
	if _, err := (placement.Regions{}).Fit(s.lock("app")); err != nil {
		t.Error(err)
	}
	s.run("check app", exitDone, "rolls out, with no reload")
}
