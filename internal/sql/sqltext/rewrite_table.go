package sqltext

import (
	"slices"

	"elia/internal/sql/sqllex"
)

// valuesRule gives each row of MariaDB's table VALUES (1), (2) the ROW that MySQL wants.
func valuesRule(tokens sqllex.Tokens, i int) (sqllex.Tokens, int) {
	if !tokens[i].Is("VALUES") || i > 0 && !tokens[i-1].Is("(", "AS", "UNION", "EXCEPT", "INTERSECT", "ALL", "DISTINCT") {
		return nil, 0
	}
	with, end := slices.Clone(tokens[i:i+1]), i+1
	for tokens.At(end).Is("(") && tokens.Closing(end) < len(tokens) {
		closing := tokens.Closing(end)
		with = append(append(with, synthetic("ROW")...), tokens[end:closing+1]...)
		end = closing + 1
		if !tokens.At(end).Is(",") {
			break
		}
		with, end = append(with, tokens[end]), end+1
	}
	return with, end
}

// tableRule rewrites the items of a FROM clause.
func tableRule(tokens sqllex.Tokens, i int) (sqllex.Tokens, int) {
	t, before, next := keywordAt(tokens, i), tokens.At(i-1), tokens.At(i+1)
	inTablePlace := before.Is("FROM", "JOIN", "STRAIGHT_JOIN", "UPDATE", "USING", ",", "(")
	switch {
	case inTablePlace && t.Is("JSON_TABLE") && next.Is("("):
		return jsonTable(tokens, i)
	case inTablePlace && t.Is("(") && next.Is("SELECT", "WITH", "VALUES", "TABLE", "("):
		return namedColumns(tokens, i)
	case t.Is("NATURAL") && next.Is("INNER"):
		return tokens[i : i+1], i + 2
	case t.Is("DUAL") && before.Is("FROM") && !next.Is(")", ""):
		return synthetic("(SELECT 1) `eliac dual`"), i + 1 // the grammar allows few clauses after DUAL
	}
	return nil, 0
}

// jsonTable turns JSON_TABLE(doc, path COLUMNS (a …, b …)) into LATERAL (SELECT (0, doc), … AS a, … AS b LIMIT 1),
// which reads the document for each row of the tables before it, and has columns of which nothing is known.
func jsonTable(tokens sqllex.Tokens, i int) (sqllex.Tokens, int) {
	end := tokens.Closing(i + 1)
	arguments := tokens[i+2 : end].Items()
	if end == len(tokens) || len(arguments) != 2 {
		return nil, 0
	}
	with := slices.Concat(synthetic("LATERAL (SELECT (0,"), apply(arguments[0], tableRule), synthetic(")"))
	for n, name := range jsonColumns(arguments[1]) {
		if n > 0 {
			with = append(with, synthetic(", (0, 0)")...)
		}
		with = append(with, synthetic("AS "+sqllex.Quote(name))...)
	}
	return append(with, synthetic("LIMIT 1)")...), end + 1
}

// jsonColumns returns the names in "path COLUMNS (…)", with those of nested paths. All else in it is a literal.
func jsonColumns(path sqllex.Tokens) []string {
	open := path.FindTopLevel("COLUMNS") + 1
	if !path.At(open).Is("(") {
		return nil
	}
	var names []string
	for _, item := range path[open+1 : path.Closing(open)].Items() {
		if item.At(0).Is("NESTED") && item.At(len(item)-1).Is(")") {
			names = append(names, jsonColumns(item)...)
		} else {
			names = append(names, item.At(0).Name())
		}
	}
	return names
}

// namedColumns rewrites (query) AS t (a, b) with a common table expression, which may name its columns.
func namedColumns(tokens sqllex.Tokens, i int) (sqllex.Tokens, int) {
	closing := tokens.Closing(i)
	alias := closing + 1
	if tokens.At(alias).Is("AS") {
		alias++
	}
	if !isName(tokens, alias) || !tokens.At(alias+1).Is("(") || tokens.Closing(alias+1) == len(tokens) {
		return nil, 0
	}
	end := tokens.Closing(alias+1) + 1
	return slices.Concat(synthetic("(WITH `eliac derived`"), tokens[alias+1:end], synthetic("AS ("), apply(tokens[i+1:closing], tableRule),
		synthetic(") SELECT * FROM `eliac derived`)"), tokens[alias:alias+1]), end
}
