package rwset

import (
	"slices"
	"strconv"

	"github.com/pingcap/tidb/pkg/parser/ast"

	"elia/internal/sql/sqltext"
)

// maxBranchValues bounds the values that are listed for one column of a union.
const maxBranchValues = 64

// union analyses UNION, EXCEPT and INTERSECT. Each row of the result is a row of one of the branches.
func (st *statement) union(list *ast.SetOprSelectList, outer *scope, order *ast.OrderByClause) *block {
	outer = withScope(list.With, outer)
	b := &block{scope: &scope{parent: outer}}
	for i, branch := range list.Selects {
		part := st.query(branch, outer, false)
		b.subqueries = append(b.subqueries, part)
		if i == 0 {
			for _, o := range part.outputs {
				b.scope.aliases = append(b.scope.aliases, o.name)
			}
		}
		b.addBranch(part, i == 0)
	}
	for _, clause := range []*ast.OrderByClause{order, list.OrderBy} {
		if clause != nil {
			b.subqueries = append(b.subqueries, st.readColumns(clause, b.scope)...)
		}
	}
	return b
}

// addBranch adds a branch of a union or a row of VALUES to the block's outputs. The first gives the names. An
// output is known if every branch has plain values for it.
func (b *block) addBranch(part *block, first bool) {
	b.wildcard = b.wildcard || part.wildcard
	if first {
		for _, o := range part.outputs {
			b.outputs = append(b.outputs, output{name: o.name})
		}
	}
	for i := range b.outputs {
		o := &b.outputs[i]
		if b.wildcard || i >= len(part.outputs) || !part.outputs[i].isPlain() || !first && o.values == nil {
			o.values = nil
			continue
		}
		for _, v := range part.outputs[i].values {
			if !slices.Contains(o.values, v) {
				o.values = append(o.values, v)
			}
		}
		if len(o.values) > maxBranchValues {
			o.values = nil
		}
	}
}

// isPlain reports whether the operand is one of some known values other than NULL, which no routine has converted.
func (o operand) isPlain() bool {
	return len(o.values) > 0 && o.castTo == "" &&
		!slices.ContainsFunc(o.values, func(v sqltext.Value) bool { return v.Kind == sqltext.Null || v.Kind == sqltext.Unknown })
}

// valuesQuery analyses VALUES ROW(…), ROW(…), whose columns have the names that MySQL gives them.
func (st *statement) valuesQuery(n *ast.SelectStmt, outer *scope) *block {
	b := &block{scope: &scope{parent: withScope(n.With, outer)}}
	for i, list := range n.Lists {
		b.subqueries = append(b.subqueries, st.readColumns(list, b.scope)...)
		part := &block{}
		for j, e := range list.Values {
			part.outputs = append(part.outputs, output{"column_" + strconv.Itoa(j), st.operand(e, b.scope)})
		}
		b.addBranch(part, i == 0)
	}
	if n.OrderBy != nil {
		late := *b.scope
		for _, o := range b.outputs {
			late.aliases = append(late.aliases, o.name)
		}
		b.subqueries = append(b.subqueries, st.readColumns(n.OrderBy, &late)...)
	}
	return b
}
