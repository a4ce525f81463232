package optimizer

import (
	"maps"
	"slices"

	"elia/analyzer/model"
	"elia/sat"
)

// Placement tells which server holds the rows of a local write, which are shipped to no other. It maps columns
// to routing functions, and a row is on the server that its value in each of these columns routes to. If it is
// empty, the rows may be on any server.
type Placement map[string]model.Routing

// Place returns the placement of the rows that a write touches, given that all the inputs route to the server
// that it runs on. A column is part of it if the write's condition forces the column to equal one of those
// inputs or a generated id.
func Place(write *model.Access, inputs ...model.Input) Placement {
	routed := append(routedIDs(write.Condition), routedInputs(inputs...)...)
	placement := Placement{}
	for _, column := range termsOf(write.Condition, sat.Column) {
		for _, a := range routed {
			if a.term.Domain == column.Domain &&
				!sat.Satisfiable(sat.And(write.Condition, allDiffer(routed, []routedTerm{{column, a.routing}}))) {
				placement[column.Name] = a.routing
				break
			}
		}
	}
	return placement
}

// Within reports whether every column of p is in q with the same routing. Rows that are placed by q are then
// also placed by p.
func (p Placement) Within(q Placement) bool {
	return !slices.ContainsFunc(slices.Collect(maps.Keys(p)), func(column string) bool { return p[column] != q[column] })
}

// Finds reports whether an access runs on the server of every stored row that it can touch, if its
// transaction has the given key.
func (p Placement) Finds(access *model.Access, key *model.Input) bool {
	var placed []routedTerm
	elsewhere := []sat.Cond{access.Condition}
	for _, column := range termsOf(access.Condition, sat.Column) {
		if routing, ok := p[column.Name]; ok {
			placed = append(placed, routedTerm{column, routing})
		}
		// No stored row holds an id that the operation is only now generating.
		for _, id := range termsOf(access.Condition, sat.Generated) {
			elsewhere = append(elsewhere, sat.NotEqual(column, id))
		}
	}
	if key != nil {
		elsewhere = append(elsewhere, allDiffer(routedInputs(*key), placed))
	}
	return !sat.Satisfiable(sat.And(elsewhere...))
}
