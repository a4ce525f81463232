package main

import (
	"os"
	"strings"
	"testing"
)

func regressed(t *testing.T) *session {
	t.Helper()
	s := notesSession(t)
	s.class("Top", "SELECT MAX(stars) FROM notes WHERE 1 = ?", "x")
	s.write("app/a b#[`x`]/Top.java", s.read("app/Top.java"))
	if err := os.Remove("app/Top.java"); err != nil {
		t.Fatal(err)
	}
	s.class("Typo", "SELECT id FROM notes WHERE {@all} <b>", "x")
	return s
}

func TestSARIF(t *testing.T) {
	type location struct {
		ID               int
		PhysicalLocation struct {
			ArtifactLocation struct{ URI string }
			Region           struct{ StartLine int }
		}
	}
	type log struct {
		Version string
		Runs    []struct {
			Tool struct {
				Driver struct{ Rules []struct{ ID string } }
			}
			Results []struct {
				RuleID, Level               string
				RuleIndex                   int
				Message                     struct{ Text string }
				Locations, RelatedLocations []location
			}
		}
	}
	s := notesSession(t)
	if s.run("check app --format sarif", exitDone, `"results": []`); decode[log](s).Version != "2.1.0" {
		t.Errorf("got %s", s.stdout)
	}
	s = regressed(t)
	s.run("check app --format sarif", exitFound, `{{@all}}`)
	if err := os.Remove("app/Typo.java"); err != nil {
		t.Fatal(err)
	}
	s.run("check app --format sarif", exitFound)
	run := decode[log](s).Runs[0]
	for _, r := range run.Results {
		if run.Tool.Driver.Rules[r.RuleIndex].ID != r.RuleID || r.Level != "error" {
			t.Errorf("got %+v", r)
		}
	}
	first := run.Results[0]
	at, cause := first.Locations[0].PhysicalLocation, first.RelatedLocations[0].PhysicalLocation
	if first.RuleID != "class-worsened" || at.ArtifactLocation.URI != "app/Rate.java" || at.Region.StartLine != 3 ||
		cause.ArtifactLocation.URI != "app/a%20b%23%5B%60x%60%5D/Top.java" || cause.Region.StartLine != 5 || first.RelatedLocations[0].ID != 1 {
		t.Errorf("got %s", s.stdout)
	}
}

func TestMarkdown(t *testing.T) {
	s := regressed(t)
	s.run("check app --format markdown", exitFound, "### Eliá: 2 regressions", "**class-worsened**: ` Rate.run was local on owner and is now global",
		"to accept it: ` --accept Rate.run `", "#### Not analysed - **unparsed-sql**: `` ")
	for line := range strings.Lines(s.stdout) {
		if strings.Contains(line, "<b>") && !strings.HasSuffix(line, " ``\n") {
			t.Errorf("the sources' text is outside a code span: %s", line)
		}
	}
	notesSession(t).run("check app --format markdown", exitDone, "no regression")
}

func TestWeightsFromTraffic(t *testing.T) {
	s := notesSession(t)
	s.class("Top", "SELECT MAX(stars) FROM notes WHERE 1 = ?", "x")
	s.write("app/elia.yaml", "weights: traffic.csv\n")
	s.run("analyze app", exitUnusable, "elia.yaml:1: cannot find")
	s.write("app/traffic.csv", "Rate.run,8\n")
	s.run("analyze app", exitDone, "80.0%")
	s.write("other.csv", "Rate.run,2\nMine.rum,1\n")
	s.run("analyze app --weights other.csv", exitUnusable, "other.csv:2: the weight for Mine.rum matches no transaction Did you mean Mine.run?")
	s.run("analyze app --weights none.csv", exitUnusable, "none.csv: cannot read the weights")
}
