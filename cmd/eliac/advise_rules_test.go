package main

import (
	"strings"
	"testing"

	"elia/analyzer"
)

// advised returns the advice as text on one line.
func advised(t *testing.T, schema string, methods map[string]method) string {
	t.Helper()
	s := newSession(t, analyzer.Open)
	s.application(schema, methods)
	s.run("advise app", exitDone)
	return strings.Join(strings.Fields(s.stdout), " ")
}

// says checks for each phrase, or for its absence if it starts with !.
func says(t *testing.T, text string, phrases ...string) {
	t.Helper()
	for _, phrase := range phrases {
		if phrase, absent := strings.CutPrefix(phrase, "!"); strings.Contains(text, phrase) == absent {
			t.Errorf("%q should be there: %t\n%s", phrase, !absent, text)
		}
	}
}

func TestAdviceTellsForeignKeysApart(t *testing.T) {
	const (
		one = "CREATE TABLE u (id INT PRIMARY KEY); CREATE TABLE m (id INT PRIMARY KEY AUTO_INCREMENT, a INT, b INT, FOREIGN KEY (a) REFERENCES u (id));"
		two = one + "ALTER TABLE m ADD FOREIGN KEY (b) REFERENCES u (id);"
	)
	join := method{"INSERT INTO u (id) VALUES (?) <id"}
	adviceCase{
		schema: two, newSchema: one, before: map[string]method{"Join": join, "Send": {"INSERT INTO m (a, b) VALUES (?, ?) <a <_"}},
		rule: "constraint", words: "the foreign key from m (b) to u",
	}.follow(t)
	// Here the two checks are one entry of the read set.
	says(t, advised(t, two, map[string]method{"Join": join, "Send": {"INSERT INTO m (a, b) VALUES (?, ?) <_ <_"}}),
		"Send.java:4: the foreign key from m (a) to u is", "Send.java:4: the foreign key from m (b) to u is")
}

func TestAdviceFindsStatementsThatDisagreeWithTheSchema(t *testing.T) {
	const get = "SELECT stars FROM notes WHERE id = ? <id"
	for statement, cause := range map[string]string{
		"SELECT tagg FROM notes WHERE owner = ? <owner": "no column tagg",
		"SELECT n.tag FROM notes":                       "no column n.tag",
		"SELECT tag FROM nots":                          "no table nots",
		"UPDATE notes SET tagg = 1 WHERE id = ? <id":    "no column tagg",
	} {
		t.Run(statement, adviceCase{
			before: map[string]method{"Rate": rate, "Get": {get}, "Odd": {"SELECT tag FROM notes", statement}},
			after:  map[string]method{"Odd": {"SELECT tag FROM notes"}},
			rule:   "unknown-statement", words: cause, atMost: true,
		}.follow)
	}
}

func TestAdviceDoesNotTakeTwoValuesForOne(t *testing.T) {
	const stars = "SELECT stars + 0 FROM notes WHERE id = ? <"
	with := func(reader ...string) string {
		return advised(t, notes, map[string]method{"Rate": rate, "Get": reader})
	}
	// A value that is worked out may differ on each pass of a loop, and from one statement to the next.
	says(t, with(stars+"_"), "Saves at most", "if that is one value for the whole operation", "!same as")
	says(t, with(stars+"_", stars+"_"), "Saves at most", "and the same as at Get.java:5,", "and the same as at Get.java:4,")
	says(t, with(stars+"a", stars+"_"), "Saves at most", "if that always equals its input a")
	says(t, with(stars+"a", stars+"b"), "No small change", "!needs a key")
}

func TestAdviceTiesAnInputOnlyToColumnsThatMeanTheSame(t *testing.T) {
	const schema = "CREATE TABLE o (id INT PRIMARY KEY AUTO_INCREMENT); CREATE TABLE l (id INT PRIMARY KEY AUTO_INCREMENT, owner INT);"
	get := method{"SELECT 1 FROM o WHERE id = ? <id", "SELECT COUNT(*) FROM l"}
	says(t, advised(t, schema, map[string]method{"Get": get, "Add": {"INSERT INTO o (id) VALUES (NULL)", "INSERT INTO l (owner) VALUES (?) <owner"}}),
		"No small change", "!its input id")
}

const (
	orders     = "CREATE TABLE o (id INT PRIMARY KEY, c INT);"
	autoOrders = "CREATE TABLE o (id INT PRIMARY KEY AUTO_INCREMENT, c INT);"
	getOrder   = "SELECT c FROM o WHERE id = ? <id"
	addOrder   = "INSERT INTO o (c) VALUES (?) <c"
	addWithID  = "INSERT INTO o (id, c) VALUES (?, ?) <_ <c"
	lastOrder  = "SELECT MAX(id) FROM o"
	countOrder = "SELECT COUNT(*) FROM o"
)

func TestAdviceToGenerateAnID(t *testing.T) {
	const certain = "this works out the next o.id; make the column AUTO_INCREMENT"
	for name, c := range map[string]struct {
		schema string
		add    method
		words  string
	}{
		"a count that may be a quota": {orders, method{countOrder, addWithID}, "if this only serves to find the new o.id, drop it; make the column AUTO_INCREMENT"},
		"an id that is read back":     {autoOrders, method{addOrder, lastOrder}, "drop it; take the generated key"},
		"an id that is not left out":  {autoOrders, method{lastOrder, addWithID}, "drop it; leave the column out of the INSERT"},
		"INSERT SELECT":               {orders, method{"INSERT INTO o (c, id) SELECT ?, COALESCE(MAX(id), 0) + 1 FROM o <c"}, certain},
		"a derived table":             {orders, method{"INSERT INTO o SELECT m + 1, ? FROM (SELECT MAX(id) m FROM o) x <c"}, certain},
		"a subquery":                  {orders, method{"INSERT INTO o SET c = ?, id = (SELECT COUNT(*) FROM o x) <c"}, certain},
	} {
		t.Run(name, adviceCase{
			schema: c.schema, newSchema: autoOrders, before: map[string]method{"Add": c.add, "Get": {getOrder}}, after: map[string]method{"Add": {addOrder}},
			rule: "generated-id", words: c.words, atMost: c.words != certain,
		}.follow)
	}
}

func TestAdviceLeavesCountsThatAreNoIDs(t *testing.T) {
	for name, add := range map[string]method{
		"the id is an input":    {countOrder, "INSERT INTO o (id) VALUES (?) <id"},
		"the id is generated":   {countOrder, addOrder},
		"a maximum is the id":   {countOrder, lastOrder, addWithID},
		"it is another column":  {"INSERT INTO o (id, c) SELECT ?, COUNT(*) FROM o <_"},
		"it guards the new row": {"INSERT INTO o (id) SELECT ? FROM DUAL WHERE (SELECT COUNT(*) FROM o)<9 <_"},
	} {
		t.Run(name, func(t *testing.T) {
			says(t, advised(t, autoOrders, map[string]method{"Add": add, "Get": {getOrder}}), "!Add.java:4: this", "!Add.java:4: if this", "!Add.java:4: and here")
		})
	}
}

func TestAdviceFollowsAGeneratedID(t *testing.T) {
	const (
		lines    = "CREATE TABLE l (id INT PRIMARY KEY AUTO_INCREMENT, o INT, item INT);"
		foreign  = lines + "ALTER TABLE l ADD FOREIGN KEY (o) REFERENCES o (id);"
		addLine  = "INSERT INTO l (o, item) VALUES (?, ?) <_ <_"
		getLines = "SELECT item FROM l WHERE o = ? <id"
	)
	keyed := method{addOrder, "INSERT INTO l (o, item) VALUES (?, ?) <+ <_"}
	for name, c := range map[string]struct {
		schema          string
		add, get, after method
	}{
		"by a foreign key":  {foreign, method{lastOrder, addWithID, addLine}, method{getLines}, keyed},
		"by a shared input": {lines, method{lastOrder, addWithID, addLine}, method{getOrder, getLines}, keyed},
		"by a join":         {lines, method{lastOrder, addWithID, addLine}, method{"SELECT item FROM o JOIN l ON l.o = o.id WHERE o.id = ? <id"}, keyed},
		"from a subquery":   {foreign, method{lastOrder, addWithID, "INSERT INTO l (o) VALUES ((" + lastOrder + "))"}, method{getOrder, getLines}, keyed},
		"into an update": {
			lines, method{lastOrder, addWithID, "UPDATE o SET c = 1 WHERE id = ? <_"}, method{getOrder}, method{addOrder, "UPDATE o SET c = 1 WHERE id = ? <+"},
		},
	} {
		t.Run(name, adviceCase{
			schema: orders + c.schema, newSchema: autoOrders + c.schema, before: map[string]method{"Add": c.add, "Get": c.get}, after: map[string]method{"Add": c.after},
			rule: "generated-id", words: "the new o.id", atMost: true,
		}.follow)
	}
	// The first statement cannot know the id yet.
	says(t, advised(t, orders+foreign, map[string]method{"Add": {"SELECT c FROM o WHERE id = ? AND id < 0 <_", lastOrder, addWithID, addLine}, "Get": {getLines}}),
		"Add.java:7: if l.o is that id here, use the generated key", "!Add.java:4: if o.id", "!l.item")
}

func TestAdviceOnASelectedColumnThatMayBeNeeded(t *testing.T) {
	with := func(reader ...string) string {
		return advised(t, notes+orders, map[string]method{"Rate": rate, "Get": reader})
	}
	const lookUp = "SELECT c FROM o WHERE id = ? <_"
	says(t, with("SELECT stars FROM notes"), "1. Saves 50", "Get.run selects nothing but notes.stars here; move the query", "!leave it out")
	says(t, with("SELECT stars FROM notes", lookUp), "Saves at most", "if no later statement depends on it, move the query", "!leave it out")
	says(t, with("SELECT tag, stars FROM notes", lookUp), "Saves at most", "if no later statement depends on it, leave it out")
	says(t, with(lookUp, "SELECT * FROM notes"), "!at most", "; leave it out")
}

func TestAdviceDoesNotGiveANewInputASecondMeaning(t *testing.T) {
	const schema = "CREATE TABLE bids (bidder INT, item INT); CREATE TABLE items (id INT PRIMARY KEY, top INT);"
	text := advised(t, schema, map[string]method{
		"Bid":  {"INSERT INTO bids VALUES (?, ?) <bidder <item", "UPDATE items SET top = 1 WHERE id = ? <item"},
		"Item": {"SELECT top FROM items WHERE id = ? <id"}, "Mine": {"SELECT item FROM bids WHERE bidder = ? <_"},
	})
	says(t, text, "new input bidder", "!bids.item is a new input bidder")
}

func TestAdviceKeepsAReaderThatFindsRowsByTheirGeneratedID(t *testing.T) {
	says(t, advised(t, strings.Replace(notes, "KEY", "KEY AUTO_INCREMENT", 1), map[string]method{
		"Add": {"INSERT INTO notes (owner, tag) VALUES (?, ?) <owner <tag"}, "Get": {"SELECT tag FROM notes WHERE id = ? <id"},
		"Mine": {"SELECT id FROM notes WHERE owner = ? <owner"}, "Tagged": {"SELECT id FROM notes WHERE tag = ? <tag"},
	}), "Tagged.run needs a key: let it touch only rows whose notes.owner is a new input owner")
}
