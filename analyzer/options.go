package analyzer

import (
	"io"

	"elia/analyzer/model"
)

// Options say what to analyse. Only Dir is needed.
type Options struct {
	// Dir is the folder that holds the sources.
	Dir string
	// Schema lists .sql files or folders of them. The default is the DDL under Dir.
	Schema []string
	// Filters lists properties files whose entries replace Ant's @name@ tokens.
	Filters []string
	// Exclude lists patterns of paths under Dir to leave out.
	Exclude []string
	// Entries lists patterns of the methods that are transactions. See model.MatchMethod.
	Entries  []string
	Wrappers []model.Wrapper
	// Encoding is that of files which are not Unicode. The default is to guess.
	Encoding string
	// Collation is that of text columns for which the schema names none.
	Collation string
	// Bodies asks for what it takes to instrument the sources.
	Bodies bool
	// Progress, if set, is told of each stage as it advances. total is 0 if it is not known.
	Progress func(stage string, done, total int)
	// Trace, if To is set, writes there how the methods that match the pattern Method were interpreted: the
	// abstract state after each statement, and the SQL that is executed. It does not change the result. The text is
	// for people and may change, and it quotes the sources as they are, control characters included.
	Trace struct {
		Method string
		To     io.Writer
	}
}
