package doctor

import (
	"testing"

	"elia/internal/guard"
	"elia/internal/lockfile"
)

func planReport(t *testing.T, lock *lockfile.Lock, definitions ...string) Report {
	t.Helper()
	actual, err := guard.NewSchema(definitions)
	must(t, err)
	found := differences(lock, actual.Tables(), false)
	for i := range found {
		found[i].Topic = topicSchema
	}
	return newReport(found, true)
}

func personLock(tables ...lockfile.Table) *lockfile.Lock {
	return &lockfile.Lock{Tables: tables, Entries: []*lockfile.Entry{{
		Writes:    &[]string{"person", "visit", lockfile.Everything},
		Placement: []lockfile.Placement{{Table: "person", Columns: []string{lockfile.Existence, "age"}, By: map[string]lockfile.Routing{"name": lockfile.ByText}}},
	}}}
}

func TestSchemaAgainstThePlan(t *testing.T) {
	const text = "text utf8mb4_general_ci"
	lock := personLock(lockfile.Table{
		Name: "person", Constraints: []string{"unique key (name)"},
		Columns: []lockfile.Column{{Name: "name", Type: text}, {Name: "age", Type: "integer"}, {Name: "town", Type: text}, {Name: "photo"}},
	})
	expect(t, planReport(t, lock, "CREATE TABLE Person (name CHAR(9) PRIMARY KEY, age BIGINT, town TEXT, photo BLOB, KEY (age))"), topicSchema)
	expect(t, planReport(t, lock, "CREATE TABLE people (id INT)"), topicSchema,
		"error (schema): the database lacks the table person", "warning (schema): the plan does not know of the table people")
	expect(t, planReport(t, lock, "CREATE TABLE person (name CHAR(9) PRIMARY KEY, town TEXT, age INT, photo BLOB)"), topicSchema,
		"error (schema): table person has its columns in another order")
	expect(t, planReport(t, lock, "CREATE TABLE person (name CHAR(9), age CHAR(3) UNIQUE, town TEXT, more INT) COLLATE utf8mb4_0900_ai_ci",
		"CREATE TRIGGER fires BEFORE INSERT ON person FOR EACH ROW SET NEW.more = 1"), topicSchema,
		"error (schema): column person.age is integer in the plan, and text",
		"error (schema): table person has columns that the plan does not know of: more",
		"error (schema): table person has what the plan does not know of: trigger fires … unique key (age)",
		"error (schema): table person lacks columns that the plan has: photo",
		"error (schema): table person lacks what the plan assumes: unique key (name)",
		"error (schema) … utf8mb4_0900_ai_ci, in the column person.name, so equal keys could reach different servers",
		"warning (schema) … utf8mb4_0900_ai_ci, in the column person.town")
}

func TestSchemaAgainstAPlanThatHasOnlyNames(t *testing.T) {
	expect(t, planReport(t, personLock(), "CREATE TABLE person (name TEXT, more INT)", "CREATE TABLE other (id INT)"), topicSchema,
		"error (schema): table person lacks columns that the plan has: age\n", "error (schema): the database lacks the table visit,")
}
