package rwset

import (
	"slices"

	"elia/internal/sql/sqllex"
	"elia/internal/sql/sqltext"
	"elia/sat"
)

// parse returns one parse of the tokens for each way in which a server may read their double quotes.
func (set *Set) parse(tokens sqllex.Tokens) ([]sqltext.Parsed, error) {
	asStrings, err := sqltext.Parse(tokens, sqltext.QuotedStrings)
	// Under ANSI_QUOTES "price" is a column. The server's mode is not known, so if a table has such a column,
	// or if the text does not parse with strings, the parse with names counts too.
	mayName := func(t sqllex.Token) bool { return t.Text[0] == '"' && (err != nil || set.schema.HasColumn(t.Name())) }
	if !slices.ContainsFunc(tokens, mayName) {
		return []sqltext.Parsed{asStrings}, err
	}
	asNames, second := sqltext.Parse(tokens, sqltext.QuotedNames)
	switch {
	case err == nil:
		return []sqltext.Parsed{asStrings, asNames}, second
	case second == nil:
		return []sqltext.Parsed{asNames}, nil
	}
	return nil, err
}

// returning reads the columns that RETURNING takes from the rows in scope.
func (st *statement) returning(s *scope) {
	if list := st.clauses.Returning; list != nil {
		pushDownAll(st.fields(list, &block{scope: s}, nil), sat.True())
	}
}
