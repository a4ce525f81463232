package mariadb

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"elia/internal/sql/sqllex"
)

// This file finds the statements that use a named lock, themselves or through views and routines. A
// trigger that does so is refused at the start, since the text of a statement does not show which triggers it fires.

// findLockUsers fills lockingRoutines and lockingViews. Each round adds those that use one of an earlier round.
func (s *schema) findLockUsers() {
	s.lockingRoutines, s.lockingViews = map[string]string{}, map[string]string{}
	for found := true; found; {
		found = false
		note := func(users map[string]string, name, text string) {
			if why := s.usesNamedLock(text); why != "" && users[name] == "" {
				users[name], found = why, true
			}
		}
		for _, name := range slices.Sorted(maps.Keys(s.routines)) {
			for _, body := range s.routines[name] {
				note(s.lockingRoutines, name, body)
			}
		}
		for _, name := range slices.Sorted(maps.Keys(s.views)) {
			note(s.lockingViews, strings.ToLower(name), s.views[name])
		}
	}
}

// usesNamedLock is a [textCheck] that follows views and routines by itself.
func (s *schema) usesNamedLock(text string) string {
	if call := sqllex.NamedLockCall(text); call != "" {
		return "calls " + call
	}
	if len(s.lockingRoutines)+len(s.lockingViews) == 0 {
		return ""
	}
	// To show a view's definition or columns does not run it.
	onlyDescribes := sqllex.First(text).Is("SHOW", "DESCRIBE", "DESC") && !sqllex.Mentions(text, "SELECT")
	for before, t := range sqllex.Pairs(text) {
		if why := s.lockingViews[t.Name()]; why != "" && t.MayBeName() && !onlyDescribes {
			return fmt.Sprintf("uses %s, which %s", t.Name(), why)
		}
		called := calledName(before, t)
		if why := s.lockingRoutines[called.Name()]; why != "" && called.MayBeName() {
			return fmt.Sprintf("uses %s, which %s", called.Name(), why)
		}
	}
	return ""
}
