package rwset

import (
	"slices"

	"github.com/pingcap/tidb/pkg/parser/ast"

	"elia/internal/sql/schema"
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

// aliasRelation returns the new row of an upsert under the name that "VALUES … AS alias" gives it. Its columns
// come from the statement, so using them reads nothing.
func (st *statement) aliasRelation(t *schema.Table) *relation {
	rel := &relation{alias: st.clauses.Alias}
	for _, name := range slices.Concat(t.Names(), st.clauses.AliasColumns) {
		rel.outputs = append(rel.outputs, output{name: name})
	}
	return rel
}

// literalRow returns the values of SELECT * FROM (SELECT values) alias, which is how MySQL lets an
// INSERT have a WHERE. For any other query it returns nil.
func literalRow(query ast.Node) []*ast.SelectField {
	outer, _ := query.(*ast.SelectStmt)
	if outer == nil || outer.From == nil || outer.From.TableRefs.Right != nil || outer.GroupBy != nil || outer.Having != nil || outer.OrderBy != nil ||
		outer.Fields == nil || len(outer.Fields.Fields) != 1 || outer.Fields.Fields[0].WildCard == nil {
		return nil
	}
	source, _ := outer.From.TableRefs.Left.(*ast.TableSource)
	if source == nil {
		return nil
	}
	inner, _ := source.Source.(*ast.SelectStmt)
	if inner == nil || inner.From != nil || inner.GroupBy != nil || inner.Fields == nil ||
		slices.ContainsFunc(inner.Fields.Fields, func(f *ast.SelectField) bool { return f.WildCard != nil }) {
		return nil
	}
	return inner.Fields.Fields
}
