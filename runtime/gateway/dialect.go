package gateway

import (
	"strings"
	"unicode/utf8"

	"elia/internal/guard"
	"elia/internal/sql/sqllex"
)

// This file refuses the statements that the gateway and a database could read differently, because of the
// session's sql_mode or character set. The guard would then check another statement than the one that runs.

// dialect returns the session's settings that decide what a statement means.
func (s *session) dialect() guard.Dialect {
	d := guard.Dialect{SQLMode: s.gateway.database.sqlMode}
	for _, setting := range s.variables.settings {
		if setting.name == "sql_mode" {
			d.SQLMode = setting.value
		}
	}
	client, connection := s.charsets()
	d.Charset = client
	// A conversion to any other character set may replace characters. The guard then trusts only ASCII.
	threeBytes := func(charset string) bool { return charset == "utf8" || charset == "utf8mb3" }
	lossless := connection == client || connection == "utf8mb4" || connection == "binary" || threeBytes(connection) && client != "utf8mb4" && client != "binary"
	if !lossless {
		d.Charset = "ascii"
	}
	return d
}

func (s *session) checkDialect(c command) error {
	d := s.dialect()
	// The lexer takes the backslash for an escape, as it is in a string. In a name it is none, and the name ends there.
	if strings.Contains(d.SQLMode, "ANSI_QUOTES") && strings.Contains(c.text, `\"`) {
		for t := range sqllex.MySQL.Scan(c.text) {
			if isDoubleQuoted(t) && strings.Contains(t.Text, `\"`) {
				return unsupported.errorf("under ANSI_QUOTES a name in double quotes may not have a backslash before a quote; put it in backticks")
			}
		}
	}
	// A link that has the statement keeps the reading that it had then, and any other prepares it under the present settings.
	if c.prepared != nil && c.prepared.dialect != d && readsDifferently(c.text, c.prepared.dialect, d) {
		return unsupported.errorf("the sql_mode or the character set has changed since the statement was prepared, and it may mean something else; prepare it again")
	}
	return nil
}

func isDoubleQuoted(t sqllex.Token) bool { return t.Kind == sqllex.Quoted && t.Text[0] == '"' }

// readsDifferently reports whether a text may have another meaning in one dialect than in the other.
func readsDifferently(text string, a, b guard.Dialect) bool {
	if a.Charset != b.Charset && strings.ContainsFunc(text, func(r rune) bool { return r >= utf8.RuneSelf }) {
		return true
	}
	differ := func(mode string) bool { return strings.Contains(a.SQLMode, mode) != strings.Contains(b.SQLMode, mode) }
	quotes, pipes, not := differ("ANSI_QUOTES"), differ("PIPES_AS_CONCAT"), differ("HIGH_NOT_PRECEDENCE")
	if !quotes && !pipes && !not {
		return false
	}
	for before, t := range sqllex.Pairs(text) {
		if quotes && isDoubleQuoted(t) || pipes && before.Is("|") && t.Is("|") || not && t.Is("NOT") {
			return true
		}
	}
	return false
}
