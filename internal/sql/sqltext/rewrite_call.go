package sqltext

import (
	"slices"

	"elia/internal/sql/sqllex"
)

// specialCalls are the functions whose arguments are more than a list of expressions. Each comes with what
// reduces its arguments to such a list.
var specialCalls = map[string]func(sqllex.Tokens) sqllex.Tokens{
	"cast": func(a sqllex.Tokens) sqllex.Tokens { return slices.Concat(withoutTypes(a), synthetic("AS CHAR")) },
	"convert": func(a sqllex.Tokens) sqllex.Tokens {
		return slices.Concat(a[:a.FindTopLevel(",", "USING")], synthetic(", CHAR"))
	},
	"char":          func(a sqllex.Tokens) sqllex.Tokens { return a[:a.FindTopLevel("USING")] },
	"column_add":    withoutTypes,
	"column_create": withoutTypes,
	"column_get":    withoutTypes,
	"substring":     withCommas,
	"substr":        withCommas,
	"mid":           withCommas,
	"json_value":    withoutJSONOptions,
	"weight_string": func(a sqllex.Tokens) sqllex.Tokens { return cutAfterOperand(withoutTypes(a), "LEVEL") },
}

var (
	// listAggregates take DISTINCT, ORDER BY, SEPARATOR or LIMIT among their arguments.
	listAggregates = Set("group_concat json_arrayagg")
	// windowFunctions are those that the grammar lacks, or in which it takes only literals. Without OVER, one of
	// these names may be a stored function's.
	windowFunctions = Set("lag lead median nth_value ntile percentile_cont percentile_disc st_collect")
)

// callRule rewrites a call of a built-in function that has a syntax of its own.
func callRule(tokens sqllex.Tokens, i int) (sqllex.Tokens, int) {
	t := keywordAt(tokens, i)
	if t.Kind != sqllex.Word || !tokens.At(i+1).Is("(") || namesTable(tokens, i) {
		return nil, 0
	}
	name := t.Name()
	plain := specialCalls[name]
	if plain == nil && !listAggregates[name] && !windowFunctions[name] {
		return nil, 0
	}
	closing := tokens.Closing(i + 1)
	if closing == len(tokens) {
		return nil, 0
	}
	arguments, end := tokens[i+2:closing], closing+1
	if plain != nil {
		return slices.Concat(tokens[i:i+2], apply(plain(arguments), callRule), synthetic(")")), end
	}
	if tokens.At(end).Is("WITHIN") && tokens.At(end+1).Is("GROUP") && tokens.At(end+2).Is("(") {
		closing = tokens.Closing(end + 2)
		arguments, end = slices.Concat(arguments, tokens[end+3:closing]), closing+1
	}
	if end > len(tokens) || !listAggregates[name] && !tokens.At(end).Is("OVER") && !arguments.At(0).Is("DISTINCT") {
		return nil, 0
	}
	return slices.Concat(synthetic("BIT_OR((0,"), apply(aggregated(arguments), callRule), synthetic("))")), end
}

// namesTable reports whether the name at i, which a parenthesis follows, is that of a table with a list of columns.
func namesTable(tokens sqllex.Tokens, i int) bool {
	return keywordAt(tokens, i-1).Is("INTO", "INSERT", "REPLACE", "IGNORE", "WITH", "RECURSIVE")
}

// aggregated returns the expressions that an aggregate takes or sorts by, as one list.
func aggregated(arguments sqllex.Tokens) sqllex.Tokens {
	arguments = arguments[:arguments.FindTopLevel("SEPARATOR", "LIMIT")]
	if arguments.At(0).Is("DISTINCT", "ALL") {
		arguments = arguments[1:]
	}
	if at := arguments.FindTopLevel("ORDER"); arguments.At(at + 1).Is("BY") {
		arguments = slices.Concat(arguments[:at], synthetic(","), arguments[at+2:])
	}
	return eachItem(arguments, func(item sqllex.Tokens) sqllex.Tokens { return item[:item.FindTopLevel("ASC", "DESC")] })
}

// withoutTypes takes AS type from each argument, and AT TIME ZONE with it.
func withoutTypes(arguments sqllex.Tokens) sqllex.Tokens {
	return eachItem(arguments, func(item sqllex.Tokens) sqllex.Tokens {
		return cutAfterOperand(item[:item.FindTopLevel("AS")], "AT")
	})
}

// withCommas turns s FROM a FOR b into a list, so that a column named share is not taken for a lock.
func withCommas(arguments sqllex.Tokens) sqllex.Tokens {
	for _, word := range []string{"FROM", "FOR"} {
		if at := arguments.FindTopLevel(word); at < len(arguments) {
			arguments = slices.Concat(arguments[:at], synthetic(","), arguments[at+1:])
		}
	}
	return arguments
}

// withoutJSONOptions takes RETURNING, ON EMPTY and ON ERROR from JSON_VALUE. With those, the path is a literal.
func withoutJSONOptions(arguments sqllex.Tokens) sqllex.Tokens {
	path := arguments.FindTopLevel(",") + 1
	if (arguments.At(path).Kind == sqllex.Quoted || arguments.At(path).Is("?")) && arguments.At(path+1).Is("RETURNING", "DEFAULT", "NULL", "ERROR") {
		return arguments[:path+1]
	}
	return arguments
}

// cutAfterOperand cuts an expression at a word that is not reserved, where that is used as a keyword: after an
// operand, and before TIME ZONE or a number.
func cutAfterOperand(expression sqllex.Tokens, word string) sqllex.Tokens {
	for i := 0; i < len(expression); i++ {
		switch next := expression.At(i + 1); {
		case expression[i].Is("("):
			i = expression.Closing(i)
		case expression[i].Is(word) && endsOperand(expression, i-1) && (isNumber(next) || next.Is("TIME")):
			return expression[:i]
		}
	}
	return expression
}

// eachItem changes each item of a list.
func eachItem(list sqllex.Tokens, change func(sqllex.Tokens) sqllex.Tokens) sqllex.Tokens {
	var out sqllex.Tokens
	for i, item := range list.Items() {
		if i > 0 {
			out = append(out, synthetic(",")...)
		}
		out = append(out, change(item)...)
	}
	return out
}
