package sqllex

import (
	"slices"
	"strings"
)

// namedLockFunctions take, release or test a lock that has a name and no row. The last six are of MySQL's plug-ins.
var namedLockFunctions = strings.Fields(`get_lock release_lock release_all_locks is_free_lock is_used_lock
	service_get_read_locks service_get_write_locks service_release_locks
	version_tokens_lock_exclusive version_tokens_lock_shared version_tokens_unlock`)

// NamedLockAdvice says why a cluster has no named locks, and what to use in their place.
const NamedLockAdvice = "a named lock holds only in one server's database, so it would not exclude the clients of the others; " +
	"keep a row for each lock in a table, and UPDATE it or SELECT it FOR UPDATE"

// IsNamedLockFunction reports whether a name in lower case is that of GET_LOCK or one of its kin.
func IsNamedLockFunction(name string) bool { return slices.Contains(namedLockFunctions, name) }

// NamedLockCall returns the first function on named locks that a text calls, as in "GET_LOCK()", or "".
func NamedLockCall(text string) string {
	if !hasLockInAnyCase(text) {
		return ""
	}
	var beforeName, name Token
	for t := range MySQLUnwrapped.Scan(text) {
		// In INSERT INTO release_lock (id), the name is a table's.
		if t.Is("(") && name.MayBeName() && IsNamedLockFunction(name.Name()) && !beforeName.Is("INTO", "INSERT") {
			return strings.ToUpper(name.Name()) + "()"
		}
		beforeName, name = name, t
	}
	return ""
}

// hasLockInAnyCase spares nearly all statements the lexer.
func hasLockInAnyCase(text string) bool {
	const lowerCaseBit = 0x20
	for i := range len(text) - 3 {
		if text[i]|lowerCaseBit == 'l' && strings.EqualFold(text[i:i+4], "lock") {
			return true
		}
	}
	return false
}
