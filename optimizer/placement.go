package optimizer

import (
	"maps"
	"slices"

	"elia/analyzer/model"
	"elia/sat"
)

// Placement tells on which server unshipped rows live: the one that each of these columns routes
// to, under its routing. If it is empty, the rows may be anywhere.
type Placement map[string]model.Routing

// Place returns the placement of the rows that a write touches, when all the inputs route to the
// server that it runs on.
func Place(write *model.Access, inputs ...model.Input) Placement {
	anchors := append(generatedAnchors(write.Condition), inputAnchors(inputs...)...)
	placement := Placement{}
	for _, column := range termsOf(write.Condition, sat.Column) {
		for _, a := range anchors {
			if a.term.Domain == column.Domain &&
				!sat.Satisfiable(sat.And(write.Condition, allDiffer(anchors, []anchor{{column, a.routing}}))) {
				placement[column.Name] = a.routing
				break
			}
		}
	}
	return placement
}

// Within reports whether rows that are placed by q are also placed by p.
func (p Placement) Within(q Placement) bool {
	return !slices.ContainsFunc(slices.Collect(maps.Keys(p)), func(column string) bool { return p[column] != q[column] })
}

// Finds reports whether an access runs on the server of every stored row that it can touch, if its
// transaction has the given key.
func (p Placement) Finds(access *model.Access, key *model.Input) bool {
	var placed []anchor
	lost := []sat.Cond{access.Condition}
	for _, column := range termsOf(access.Condition, sat.Column) {
		if routing, ok := p[column.Name]; ok {
			placed = append(placed, anchor{column, routing})
		}
		// No stored row holds an id that is only now being made.
		for _, id := range termsOf(access.Condition, sat.Generated) {
			lost = append(lost, sat.NotEqual(column, id))
		}
	}
	if key != nil {
		lost = append(lost, allDiffer(inputAnchors(*key), placed))
	}
	return !sat.Satisfiable(sat.And(lost...))
}
