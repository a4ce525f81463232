package doctor

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"elia/internal/text/printable"
)

// Level says how much a finding matters.
type Level string

// The levels, in the order in which they are reported.
const (
	// Error is what would stop a server, or make it give wrong results.
	Error Level = "error"
	// Warning is what deserves a look, and stops nothing.
	Warning Level = "warning"
	// Unchecked is what the doctor could not see.
	Unchecked Level = "unchecked"
)

var levels = []Level{Error, Warning, Unchecked}

// Topic is the stable name of a kind of finding.
type Topic string

const (
	topicPlan        Topic = "plan"
	topicSecret      Topic = "secret"
	topicCertificate Topic = "certificate"
	topicServer      Topic = "server"
	topicLog         Topic = "log"
	topicDatabase    Topic = "database"
	topicVersion     Topic = "version"
	topicSettings    Topic = "settings"
	topicSchema      Topic = "schema"
	topicConnections Topic = "connections"
)

// topics is in the order of the report, which puts first what others may follow from.
var topics = []Topic{
	topicPlan, topicSecret, topicCertificate, topicServer, topicLog, topicDatabase, topicVersion, topicSettings, topicSchema, topicConnections,
}

// Finding is one thing that is wrong, or was not checked.
type Finding struct {
	Level Level `json:"level"`
	Topic Topic `json:"topic"`
	// Servers is empty for a finding about the whole cluster.
	Servers []int  `json:"servers"`
	Message string `json:"message"`
	Remedy  string `json:"remedy"`
}

// Report is the result of a run.
type Report struct {
	// OK is set if there is no error, and each database that was asked about has been examined.
	OK       bool      `json:"ok"`
	Findings []Finding `json:"findings"`
}

// newReport sorts the findings, and joins those that say the same of several servers.
func newReport(findings []Finding, complete bool) Report {
	compare := func(a, b Finding) int {
		return cmp.Or(slices.Index(levels, a.Level)-slices.Index(levels, b.Level), slices.Index(topics, a.Topic)-slices.Index(topics, b.Topic),
			strings.Compare(a.Message, b.Message), strings.Compare(a.Remedy, b.Remedy))
	}
	r := Report{Findings: []Finding{}}
	for _, f := range slices.SortedFunc(slices.Values(findings), compare) {
		if last := len(r.Findings) - 1; last >= 0 && compare(r.Findings[last], f) == 0 {
			f.Servers, r.Findings = append(f.Servers, r.Findings[last].Servers...), r.Findings[:last]
		}
		slices.Sort(f.Servers)
		f.Servers = slices.Compact(f.Servers)
		r.Findings = append(r.Findings, f)
	}
	r.OK = complete && r.count(Error) == 0
	return r
}

func (r Report) count(level Level) (n int) {
	for _, f := range r.Findings {
		if f.Level == level {
			n++
		}
	}
	return n
}

// Text returns the report for a terminal.
func (r Report) Text() string {
	var text strings.Builder
	indent := strings.NewReplacer("\n", "\n    ").Replace
	for _, f := range r.Findings {
		about := string(f.Topic)
		if len(f.Servers) > 0 {
			about += ", " + serverList(f.Servers)
		}
		fmt.Fprintf(&text, "%s (%s): %s\n    %s\n\n", f.Level, about, indent(f.Message), indent(f.Remedy))
	}
	switch {
	case r.OK:
		text.WriteString("Found nothing that would stop a start")
	case r.count(Error) == 0:
		text.WriteString("Not every database could be examined")
	default:
		text.WriteString("The cluster is not ready")
	}
	fmt.Fprintf(&text, ": %s, %s, %d unchecked.\n", counted(r.count(Error), "error"), counted(r.count(Warning), "warning"), r.count(Unchecked))
	return printable.Text(text.String())
}

func counted(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

// serverList spells numbers as in "servers 0 and 2".
func serverList(numbers []int) string {
	words := make([]string, len(numbers))
	for i, n := range numbers {
		words[i] = strconv.Itoa(n)
	}
	if len(words) == 1 {
		return "server " + words[0]
	}
	return "servers " + list(words)
}

// maxListed keeps a finding short when it is about every column of a large schema.
const maxListed = 8

// list spells words as in "a, b and c".
func list(words []string) string {
	last := len(words) - 1
	switch {
	case last < 1:
		return strings.Join(words, "")
	case last > maxListed:
		return fmt.Sprintf("%s and %d more", strings.Join(words[:maxListed], ", "), len(words)-maxListed)
	}
	return strings.Join(words[:last], ", ") + " and " + words[last]
}
