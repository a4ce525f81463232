package htmlpage

import (
	"net/url"
	"strings"
	"unicode"

	"elia/analyzer/model"
	"elia/internal/text/printable"
)

// identify returns the text that stands for each transaction in the page's address. That is its signature,
// which unlike its name stays the same when an overload is added. Copies of one class have signatures that are
// numbered by position, so each gets its file too, lest an old link open another copy.
func identify(transactions []*model.Transaction) map[*model.Transaction]string {
	signatures := map[string]bool{}
	for _, t := range transactions {
		signatures[t.Signature] = true
	}
	ids := map[*model.Transaction]string{}
	for _, t := range transactions {
		ids[t] = strings.ReplaceAll(t.Signature, ", ", ",")
		if original, _, _ := strings.Cut(t.Signature, "#"); signatures[original+"#2"] {
			ids[t] += "@" + t.Position.File
		}
		// Render takes control characters out of the page, but could not see them in an escaped link.
		ids[t] = printable.Text(ids[t])
	}
	return ids
}

// Fragment returns the part of the address that opens the transaction's explanation. page.js reads it.
func (n *node) Fragment() string { return "transaction=" + escape(n.ID) }

// Fragment returns the part of the address that opens the edge's explanation.
func (e *edge) Fragment() string { return e.From.Fragment() + "&meets=" + escape(e.To.ID) }

// escape leaves commas as they are, to keep addresses readable. It does escape parentheses, since a program
// that finds links in text would drop one at the end.
func escape(id string) string {
	return strings.NewReplacer("%2C", ",", "+", "%20").Replace(url.QueryEscape(id))
}

// Href returns a link to the transaction's explanation.
func (n *node) Href() string { return "#" + n.Fragment() }

// Href returns a link to the edge's explanation.
func (e *edge) Href() string { return "#" + e.Fragment() }

// nameIndex finds the names of transactions in a sentence. It lists the transactions by their names' first word.
type nameIndex map[string][]*node

func newNameIndex(nodes []*node) nameIndex {
	index := nameIndex{}
	for _, n := range nodes {
		index[firstWord(n.Name)] = append(index[firstWord(n.Name)], n)
	}
	return index
}

func inWord(r rune) bool {
	return unicode.In(r, unicode.Letter, unicode.Mark, unicode.Digit) || strings.ContainsRune("._$/", r)
}

// firstWord returns the qualified name or the path that a text starts with, without a full stop.
func firstWord(text string) string {
	rest := strings.TrimLeftFunc(text, inWord)
	return strings.TrimRight(text[:len(text)-len(rest)], ".")
}

// span is a piece of a sentence. Node is set if the piece is the name of that transaction.
type span struct {
	Text string
	Node *node
}

// link splits a sentence at the names of transactions.
func (index nameIndex) link(sentence string) (spans []span) {
	done, wasInWord := 0, false
	for at, r := range sentence {
		startsWord := inWord(r) && !wasInWord
		wasInWord = inWord(r)
		if at < done || !startsWord {
			continue
		}
		var longest *node
		for _, n := range index[firstWord(sentence[at:])] {
			if strings.HasPrefix(sentence[at:], n.Name) && (longest == nil || len(n.Name) > len(longest.Name)) {
				longest = n
			}
		}
		if longest != nil {
			spans = append(spans, span{Text: sentence[done:at]}, span{longest.Name, longest})
			done = at + len(longest.Name)
		}
	}
	return append(spans, span{Text: sentence[done:]})
}
