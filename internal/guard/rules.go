package guard

import (
	"elia/internal/lockfile"
	"elia/internal/lockfile/placement"
	"elia/sat"
)

// run applies the three rules to the rows of one access.
func (c check) run(op Operation, rows sat.Cond, r router) *Breach {
	if rows.IsFalse() {
		return nil
	}
	if column := c.clamped(rows); column != "" {
		return &Breach{Rule: AltersValue, Table: c.table, Column: column, Owner: placement.Nobody}
	}
	for _, t := range c.touched {
		columns := t.columns
		if len(columns) == 0 {
			columns = op.untrusted(lockfile.Unused, c.table, t.unused)
		}
		if len(columns) == 0 {
			continue
		}
		if breach := c.foreign(op, t.region, columns, rows, r); breach != nil {
			return breach
		}
	}
	if c.moves != "" {
		return &Breach{Rule: MovesRows, Table: c.table, Column: c.moves, Owner: placement.Nobody}
	}
	for _, column := range c.written {
		if op.Shipped || placement.Contains(column.regions, rows, r) {
			continue
		}
		columns := []string{column.name}
		// An insert may enter another server's part without meeting a write there, and that server is worth naming.
		for _, region := range column.regions {
			if breach := c.foreign(op, region, columns, rows, r); breach != nil && len(breach.by) > 0 {
				return breach
			}
		}
		if len(op.untrusted(lockfile.Cursor, c.table, columns)) > 0 {
			return &Breach{Rule: WritesUnplaced, Table: c.table, Column: column.name, Owner: placement.Nobody}
		}
	}
	return nil
}

// clamped returns a column that would not get the value which the rows' condition gives it, or "".
func (c check) clamped(rows sat.Cond) string {
	if c.clamps == nil {
		return ""
	}
	for _, part := range rows.Parts() {
		if column := c.clamped(part); column != "" {
			return column
		}
	}
	if rows.Op() == sat.OpEqual {
		if column, value := rows.Operands(); column.Kind == sat.Column && value.IsConstant() && !c.clamps.Column(column.Name).Holds(value) {
			return column.Name
		}
	}
	return ""
}

// foreign returns a breach if some of the rows may be in another server's part of a region. For a cursor it is
// enough that the statement names no other server's rows.
func (c check) foreign(op Operation, region placement.Region, columns []string, rows sat.Cond, r router) *Breach {
	owner := region.Owner(rows, r)
	untrusted := op.untrusted(lockfile.Cursor, c.table, columns)
	if !c.write {
		untrusted = op.untrusted(lockfile.Fetched, c.table, untrusted)
	}
	if owner == placement.Nobody || owner == placement.Anybody && len(untrusted) == 0 {
		return nil
	}
	breach := &Breach{Rule: ReadsForeign, Table: region.Table, Column: columns[len(columns)-1], Owner: owner, by: region.By()}
	if c.write {
		breach.Rule = WritesForeign
	}
	return breach
}

// untrusted returns those of a table's columns that the operation is not trusted with for a reason.
func (op Operation) untrusted(because lockfile.Reason, table string, columns []string) []string {
	return lockfile.Untrusted(op.Trusted, because, table, columns)
}
