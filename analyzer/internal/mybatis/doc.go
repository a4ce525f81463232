// Package mybatis turns mapper XML and annotation text into the SQL that a mapper method may run.
//
// A mapped statement is a small program that builds SQL. The analysis does not evaluate its tests,
// so it needs every text that the statement can produce. These are its variants. For
//
//	<select id="find">
//	  SELECT * FROM notes WHERE owner = #{owner}
//	  <if test="title != null">AND title = #{title}</if>
//	</select>
//
// they are one text with the condition on title and one without, each a list of [Piece]s: literal
// SQL, and the properties that are bound or pasted in between.
//
// A statement goes through these steps:
//
//	xml.go       parses the file into elements
//	mybatis.go   finds the statement, with its selectKey and the selects of its result maps
//	variables.go finds the properties of the configuration, which take the place of ${name}
//	script.go    resolves includes, and compiles the elements to a tree of text, choices, trims and loops
//	condition.go tells which tests hold together
//	token.go     splits the text into words and placeholders
//	render.go    writes the text for one outcome of all tests
//	variants.go  goes through the outcomes
//	refused.go   finds the texts that no server takes
//	merge.go     lets one text stand for many, where there would be too many
//	insert.go    does that for the columns and rows of an insert
//
// A statement that is not understood has an obstacle and no variants, and so counts as touching everything.
package mybatis
