// Package sqltext takes SQL from the text that an application or a script has to the TiDB parser's trees.
//
// An application's statement arrives as an [Execution], whose text is a [Template]: SQL with a hole
// wherever the code pasted something in. For
//
//	"SELECT body FROM notes WHERE owner = " + owner + " AND kind = ?"
//
// the template has one hole. [Template.Fill] turns each hole that stands where only a literal can
// into a placeholder, and says what each placeholder holds. [Parse] then gives the tree. A hole
// anywhere else may be a name or a clause, and leaves the statement unknown.
//
//	execution.go, value.go    what the analysis of Java hands over
//	template.go               holes, and filling them
//	parse.go, rewrite*.go     the parser, and rewriting what its grammar lacks
//	words.go                  reserved words, and other classes of token
//	outline.go                what the tokens alone say of a statement that does not parse
//	split.go, dump.go         a script's statements
//	body.go, body_simple.go   the statements inside a trigger, procedure or function
package sqltext
