package report

import (
	"fmt"

	"elia/analyzer/model"
)

// Release says what it takes to bring a plan to a cluster that runs the baseline.
type Release struct {
	Verdict ReleaseVerdict
	// From and To are the digests of the baseline and of the plan. From is empty if the baseline has none.
	From, To string
	// Reason says why it does not roll out.
	Reason string
	// Statements has the two that meet, if they are known: the write that places some data, and the one that may miss it.
	Statements []ReleaseStatement
	// Position is that of the plan's statement among them, or zero.
	Position model.Position
	// Version1 is set if the baseline lists no statements.
	Version1 bool
}

// ReleaseStatement is a statement of either plan. SQL is empty if the lock file does not have it.
type ReleaseStatement struct {
	Transaction string `json:"transaction"`
	SQL         string `json:"sql"`
}

// ReleaseVerdict is spelt as in JSON.
type ReleaseVerdict string

// The verdicts.
const (
	// RollsOut means that old and new builds can run side by side.
	RollsOut ReleaseVerdict = "rolls-out"
	// NeedsStop means that the rows can stay where they are, once the old build has stopped.
	NeedsStop ReleaseVerdict = "needs-stop"
	// MovesData means that the plan looks for stored rows on servers that do not have them.
	MovesData ReleaseVerdict = "moves-data"
)

// Sentence words the verdict, without the Reason.
func (r *Release) Sentence() string {
	switch {
	case r.Verdict == MovesData:
		return "This change moves data, so a cluster that has run the old plan refuses it."
	case r.Verdict == NeedsStop && r.Version1:
		return "This change needs a stop, unless the servers first take up a lock file that eliac check --update has made of the old sources."
	case r.Verdict == NeedsStop:
		return "This change needs a stop: the rows can stay, but the old build does not fit beside the new one."
	case r.From != r.To:
		return fmt.Sprintf("This change rolls out: have the servers take up plan %s with eliad reload, and keep the old one under older_plans.", r.To)
	case r.Version1:
		return "This change rolls out, with no reload. eliad cannot guard by a lock file of version 1, and --update writes version 2."
	}
	return "This change rolls out, with no reload."
}

// explained returns the sentence with its reason.
func (r *Release) explained() string {
	if r.Reason == "" {
		return r.Sentence()
	}
	return r.Sentence() + " The cause: " + r.Reason + "."
}

type releaseDocument struct {
	Verdict    ReleaseVerdict     `json:"verdict"`
	From       string             `json:"old_digest"`
	To         string             `json:"new_digest"`
	Reason     string             `json:"reason"`
	Statements []ReleaseStatement `json:"statements"`
}

// document returns nil for nil, which is the release of a run that had no baseline.
func (r *Release) document() *releaseDocument {
	if r == nil {
		return nil
	}
	return &releaseDocument{r.Verdict, r.From, r.To, r.Reason, append([]ReleaseStatement{}, r.Statements...)}
}
