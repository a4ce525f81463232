package report

import (
	"crypto/sha256"
	"fmt"
	"net/url"
	"path"
	"slices"
	"strings"

	"elia/analyzer/model"
	"elia/internal/text/printable"
)

type (
	sarifLog struct {
		Schema  string     `json:"$schema"`
		Version string     `json:"version"`
		Runs    []sarifRun `json:"runs"`
	}
	sarifRun struct {
		Tool struct {
			Driver sarifDriver `json:"driver"`
		} `json:"tool"`
		Results    []sarifResult `json:"results"`
		Properties struct {
			Release *releaseDocument `json:"release,omitempty"`
		} `json:"properties,omitzero"`
	}
	sarifDriver struct {
		Name    string      `json:"name"`
		Version string      `json:"version,omitempty"`
		Rules   []sarifRule `json:"rules"`
	}
	sarifRule struct {
		ID    Rule      `json:"id"`
		Short sarifText `json:"shortDescription"`
		Full  sarifText `json:"fullDescription"`
		Help  sarifText `json:"help"`
	}
	sarifText struct {
		Text string `json:"text"`
	}
	sarifResult struct {
		RuleID       Rule            `json:"ruleId"`
		RuleIndex    int             `json:"ruleIndex"`
		Level        string          `json:"level"`
		Message      sarifText       `json:"message"`
		Locations    []sarifLocation `json:"locations"`
		Related      []sarifLocation `json:"relatedLocations,omitempty"`
		Fingerprints struct {
			Subject string `json:"eliacSubject/v1"`
		} `json:"partialFingerprints"`
	}
	sarifLocation struct {
		ID       int `json:"id,omitempty"`
		Physical struct {
			Artifact struct {
				URI string `json:"uri"`
			} `json:"artifactLocation"`
			Region struct {
				StartLine int `json:"startLine"`
			} `json:"region"`
		} `json:"physicalLocation"`
		Message *sarifText `json:"message,omitempty"`
	}
)

// In a message, brackets would make a link and braces a placeholder.
var escapeSARIF = strings.NewReplacer(`\`, `\\`, "[", `\[`, "]", `\]`, "{", "{{", "}", "}}")

func sarifPlace(dir string, at model.Position) (l sarifLocation) {
	file := url.URL{Path: inRepository(dir, at).File}
	if path.IsAbs(file.Path) {
		file.Scheme = "file"
	}
	l.Physical.Artifact.URI, l.Physical.Region.StartLine = file.String(), max(at.Line, 1)
	return l
}

// SARIF prints a SARIF 2.1.0 log. A result stands at the transaction that got worse, and has the
// cause as its first related location. Dir is as for GitHub.
func (c Check) SARIF(dir, version string) ([]byte, error) {
	run := sarifRun{Results: []sarifResult{}}
	run.Properties.Release = c.Release.document()
	driver := &run.Tool.Driver
	*driver = sarifDriver{"eliac", version, []sarifRule{}}
	add := func(level string, f Finding, help string) {
		rule := slices.IndexFunc(driver.Rules, func(r sarifRule) bool { return r.ID == f.Rule })
		if rule < 0 {
			description := sarifText{f.Rule.description()}
			rule = len(driver.Rules)
			driver.Rules = append(driver.Rules, sarifRule{f.Rule, description, description, sarifText{help}})
		}
		r := sarifResult{RuleID: f.Rule, RuleIndex: rule, Level: level, Message: sarifText{escapeSARIF.Replace(oneLine(f.Message)) + "."}}
		at, related := f.Position, f.Related
		if level == "error" {
			related = slices.Insert(slices.Clone(related), 0, Related{f.Position, "the cause"})
			r.Message.Text += " See [the cause](1). To accept it: " + escapeSARIF.Replace(oneLine(f.acceptFlag()))
		}
		if f.Subject.File != "" {
			at = f.Subject
		}
		r.Locations = []sarifLocation{sarifPlace(dir, at)}
		for i, other := range related {
			place := sarifPlace(dir, other.Position)
			place.ID, place.Message = i+1, &sarifText{escapeSARIF.Replace(oneLine(other.Message))}
			r.Related = append(r.Related, place)
		}
		r.Fingerprints.Subject = fmt.Sprintf("%.16x", sha256.Sum256(fmt.Appendf(nil, "%s %q", f.Rule, f.Name)))
		run.Results = append(run.Results, r)
	}
	for _, f := range c.Findings {
		add("error", f, "Run eliac explain with the transaction's name to see why, and eliac advise for what would mend it.")
	}
	for _, f := range c.warnings() {
		add("warning", f, "The plan is safe, but may have more global operations than it needs.")
	}
	return printable.JSON(sarifLog{"https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json", "2.1.0", []sarifRun{run}})
}
