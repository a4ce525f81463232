package sqltext

import "elia/analyzer/model"

// Execution is one way in which the application runs a statement. It is what the analysis of
// Java hands to the analysis of SQL.
type Execution struct {
	Text Template
	// Bound lists what each placeholder may hold, the first at index 0.
	Bound [][]Value
	// Taken lists the columns that the code takes from the result, if Narrow is set.
	Taken  []string
	Narrow bool
	// Obstacle is set if the statement goes through something that the analysis does not model.
	Obstacle Obstacle
	Position model.Position
}

// Obstacle is the reason why an execution is not understood.
type Obstacle struct {
	Code  model.Code
	Cause string
}
