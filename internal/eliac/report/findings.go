package report

import (
	"fmt"
	"path"
	"regexp"
	"slices"
	"strings"

	"elia/analyzer/model"
	"elia/internal/text/printable"
)

// Finding is a remark on one place in the sources: a regression, a warning, or a step of some advice.
type Finding struct {
	Rule Rule
	// Name is what --accept takes: a transaction's name, or "servers".
	Name    string
	Message string
	// Position is the statement that caused the finding.
	Position model.Position
	// Subject is the transaction that a regression is about, if that still exists.
	Subject model.Position
	Related []Related
}

// Related is another place that bears on a finding.
type Related struct {
	Position model.Position
	Message  string
}

// Check is the outcome of comparing a plan with the baseline.
type Check struct {
	Analysis
	// Baseline is the path of the lock file.
	Baseline string
	// Findings are those that still stand, and Accepted those that this run wrote into the baseline.
	Findings, Accepted []Finding
	// Changes are the differences that pass.
	Changes []string
	// Release is nil if there was no baseline before this run.
	Release *Release
	// Written tells whether this run wrote the baseline.
	Written bool
	// Refused tells whether --strict fails the run, whatever the findings are.
	Refused bool
}

// Text prints the outcome for a terminal of the given width.
func (c Check) Text(t Terminal) []byte {
	p := NewPage(t)
	for _, f := range c.Findings {
		p.finding("", f)
		p.Line("  To accept it: " + oneLine(f.acceptFlag()) + "\n")
	}
	// A statement that was not understood, perhaps for a typo, can make a writer global. Its diagnostic is
	// then the cause of the finding, so it is shown too.
	for _, d := range c.Diagnostics() {
		if d.Code.NotAnalysed() && slices.ContainsFunc(c.Findings, func(f Finding) bool { return f.Position == d.Position }) {
			p.Paragraph("Not analysed: ", "    ", fmt.Sprintf("%s: %s [%s]", d.Position, d.Message, d.Code))
		}
	}
	for _, f := range c.Accepted {
		p.Paragraph("Accepted: ", "    ", fmt.Sprintf("%s [%s]", f.Message, f.Rule))
	}
	for _, change := range c.Changes {
		p.Paragraph("Changed: ", "    ", change)
	}
	if c.Release != nil {
		p.Paragraph("", "  ", c.Release.explained())
	}
	p.Paragraph("", "  ", c.outcome())
	p.Paragraph("", "  ", Summary(c.Plan))
	return p.Bytes()
}

func (p *Page) finding(indent string, f Finding) {
	p.Paragraph(indent+p.Bold(f.Position.String()+":")+" ", indent+"    ", fmt.Sprintf("%s [%s]", f.Message, f.Rule))
	for _, r := range f.Related {
		p.Paragraph(indent+"  ", indent+"      ", fmt.Sprintf("%s: %s", r.Position, r.Message))
	}
}

// warnings returns, as findings, the diagnostics that may have made the plan worse, or that keep it from running.
func (c Check) warnings() (all []Finding) {
	for _, d := range c.Diagnostics() {
		if d.Code.Strict() || d.Code == model.SearchStopped {
			all = append(all, Finding{Rule: Rule(d.Code), Name: d.Position.File + " " + d.Message, Message: d.Message, Position: d.Position})
		}
	}
	return all
}

// inRepository makes a position relative to the root of the repository. dir is the analysed folder, relative to
// that.
func inRepository(dir string, at model.Position) model.Position {
	if !path.IsAbs(at.File) {
		at.File = path.Join(dir, at.File)
	}
	return at
}

func (c Check) outcome() string {
	text := "No regression against " + c.Baseline + "."
	if len(c.Findings) > 0 {
		text = Count(len(c.Findings), "regression") + " against " + c.Baseline + "."
	}
	switch {
	case c.Written && len(c.Findings) == 0:
		return "Wrote " + c.Baseline + "."
	case c.Written:
		return "Wrote the baseline. Still " + text
	case len(c.Changes) > 0 && len(c.Findings) == 0:
		return text + " Run with --update to record the changes."
	}
	return text
}

var plainWord = regexp.MustCompile(`^[\pL\pN_.]+$`)

// acceptFlag returns the flag that accepts the finding. It is quoted for a shell, since a name may hold
// parentheses and dollar signs.
func (f Finding) acceptFlag() string {
	if plainWord.MatchString(f.Name) {
		return "--accept " + f.Name
	}
	return "--accept '" + strings.ReplaceAll(f.Name, "'", `'\''`) + "'"
}

type checkDocument struct {
	Version     int              `json:"version"`
	Passed      bool             `json:"passed"`
	GlobalShare float64          `json:"global_share"`
	Findings    []finding        `json:"findings"`
	Accepted    []finding        `json:"accepted"`
	Changes     []string         `json:"changes"`
	Diagnostics []diagnostic     `json:"diagnostics"`
	Release     *releaseDocument `json:"release"`
}

type finding struct {
	Rule Rule   `json:"rule"`
	Name string `json:"name"`
	note
	Related []note `json:"related"`
}

type note struct {
	place
	Message string `json:"message"`
}

func newFinding(f Finding) finding {
	related := each(f.Related, func(r Related) note { return note{place(r.Position), r.Message} })
	return finding{f.Rule, f.Name, note{place(f.Position), f.Message}, related}
}

// JSON prints the outcome for a program.
func (c Check) JSON() ([]byte, error) {
	return printable.JSON(checkDocument{
		Version: formatVersion, Passed: len(c.Findings) == 0 && !c.Refused, GlobalShare: c.Plan.GlobalShare,
		Findings: each(c.Findings, newFinding), Accepted: each(c.Accepted, newFinding),
		Changes: append([]string{}, c.Changes...), Diagnostics: each(c.Diagnostics(), newDiagnostic), Release: c.Release.document(),
	})
}

var (
	escapeData     = strings.NewReplacer("%", "%25", "\r", "%0D", "\n", "%0A")
	escapeProperty = strings.NewReplacer("%", "%25", "\r", "%0D", "\n", "%0A", ":", "%3A", ",", "%2C")
)

// GitHub prints workflow commands that annotate the sources. Dir is the analysed folder as the
// root of the repository sees it, with forward slashes.
func (c Check) GitHub(dir string) []byte {
	var p Page
	annotate := func(level string, at model.Position, title, message string) {
		// GitHub has no escape for the other control characters. Unlike printable.Text, this keeps a path's odd spaces.
		properties := "file=" + printable.Replace(escapeProperty.Replace(inRepository(dir, at).File), func(rune) string { return "" })
		if at.Line > 0 {
			properties += fmt.Sprint(",line=", at.Line)
		}
		p.Line(fmt.Sprintf("::%s %s,title=%s::%s", level, properties, escapeProperty.Replace(title), escapeData.Replace(printable.Text(message))))
	}
	for _, f := range c.Findings {
		message := f.Message
		for _, r := range f.Related {
			message += fmt.Sprintf("\n%s: %s", inRepository(dir, r.Position), r.Message)
		}
		annotate("error", f.Position, "eliac "+string(f.Rule), message+"\nTo accept it: "+f.acceptFlag())
	}
	for _, f := range c.warnings() {
		annotate("warning", f.Position, "eliac "+string(f.Rule), f.Message)
	}
	// A change that moves data has its error above.
	if r := c.Release; r != nil && r.Verdict == NeedsStop && r.Position.File != "" {
		annotate("warning", r.Position, "eliac "+string(r.Verdict), r.explained())
	}
	if c.Release != nil {
		p.Line(oneLine(c.Release.explained()))
	}
	p.Line(oneLine(c.outcome()))
	return p.Bytes()
}
