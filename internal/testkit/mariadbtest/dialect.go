package mariadbtest

import "fmt"

// Either returns the first value on MariaDB and the second on MySQL.
func Either[T any](onMariaDB, onMySQL T) T {
	if MySQL() {
		return onMySQL
	}
	return onMariaDB
}

// Sequence returns a table for a FROM clause, whose column seq counts from first to last.
func Sequence(first, last int) string {
	return Either(fmt.Sprintf("seq_%d_to_%d", first, last),
		fmt.Sprintf("(SELECT n - 1 + %d AS seq FROM JSON_TABLE(CONCAT('[0', REPEAT(',0', %d), ']'), '$[*]' COLUMNS (n FOR ORDINALITY)) j) numbers",
			first, last-first))
}
