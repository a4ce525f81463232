package metamorphic

import (
	"cmp"
	"regexp"
	"strings"
)

// container is a way to put a value somewhere and get it back. In its texts, VALUE is the value, TYPE its type or
// box, BOX a new variable and HELPER a new class.
type container struct {
	name string
	// inline does it in one expression.
	inline string
	// fill are the statements that store the value, and take is the expression that then gets it.
	fill, take string
	// helper is the declaration of HELPER.
	helper string
}

var containers = []container{
	{
		name:   "identity",
		inline: "HELPER.same(VALUE)",
		helper: "class HELPER { static <V> V same(V value) { return value; } }",
	},
	{
		name:   "list",
		inline: "java.util.Collections.singletonList(VALUE).get(0)",
		fill:   "java.util.List<TYPE> BOX = new java.util.ArrayList<>(); BOX.add(VALUE);", take: "BOX.get(0)",
	},
	{
		name:   "map",
		inline: `java.util.Collections.singletonMap("entry", VALUE).get("entry")`,
		fill:   `java.util.Map<String, TYPE> BOX = new java.util.HashMap<>(); BOX.put("entry", VALUE);`, take: `BOX.get("entry")`,
	},
	{
		name:   "array",
		inline: "((TYPE) (new Object[] {VALUE})[0])",
		fill:   "Object[] BOX = new Object[1]; BOX[0] = VALUE;", take: "((TYPE) BOX[0])",
	},
	{
		name:   "optional",
		inline: "java.util.Optional.ofNullable(VALUE).orElse(null)",
		fill:   "java.util.Optional<TYPE> BOX = java.util.Optional.ofNullable(VALUE);", take: "BOX.orElse(null)",
	},
	{
		name:   "reference",
		inline: "new java.util.concurrent.atomic.AtomicReference<>(VALUE).get()",
		fill:   "var BOX = new java.util.concurrent.atomic.AtomicReference<TYPE>(); BOX.set(VALUE);", take: "BOX.get()",
	},
	{
		name:   "holder",
		inline: "new HELPER<>(VALUE).held()",
		fill:   "HELPER<TYPE> BOX = new HELPER<>(); BOX.held = VALUE;", take: "BOX.held",
		helper: "class HELPER<V> { V held; HELPER() { } HELPER(V value) { held = value; } V held() { return held; } }",
	},
	{
		name:   "supplier",
		inline: "HELPER.constant(VALUE).get()",
		fill:   "java.util.function.Supplier<TYPE> BOX = () -> VALUE;", take: "BOX.get()",
		helper: "class HELPER { static <V> java.util.function.Supplier<V> constant(V value) { return () -> value; } }",
	},
}

var definesSchema = regexp.MustCompile(`(?i)"\s*(?:create|alter)\s`)

// passThrough sends the values of some operands through a container.
func passThrough(c container) func(*rewriter) {
	return func(r *rewriter) {
		r.change(r.few(), func(n *node) []edit {
			if !n.isOperand() || n.is("decimal_integer_literal") && r.random.IntN(4) > 0 {
				return nil
			}
			// DDL is no access but a part of the schema, and a schema that is hidden is another database.
			if definesSchema.MatchString(n.file.root.text()) {
				return nil
			}
			typ, value := r.spelledType(n), n.text()
			if n.is("lambda_expression", "method_reference") {
				typ = cmp.Or(typ, n.targetType())
				value = "(" + typ + ") " + value
			}
			// With no type to spell, the compiler infers one. That is the same for a reference, but would box a number.
			isReference := n.field == "object" && r.isValue(n) || r.typeOf(n) != ""
			if typ == "" && (!isReference || strings.Contains(c.inline, "TYPE")) {
				return nil
			}
			var fill, helper string
			take := c.inline
			if c.fill != "" && typ != "" && n.isFixedBeforeStatement() && r.random.IntN(3) > 0 {
				fill, take = c.fill+" ", c.take
			}
			if strings.Contains(fill+take, "HELPER") {
				helper = "\n" + c.helper + "\n"
			}
			if isPrimitive(typ) {
				take = "((" + typ + ") " + take + ")"
			}
			expand := strings.NewReplacer("VALUE", value, "TYPE", cmp.Or(boxes[typ], typ), "BOX", r.newName("box"), "HELPER", r.newName("Helper")).Replace
			edits := []edit{replace(n, expand(take)), insertAfter(n.file.root, expand(helper))}
			if fill != "" {
				edits = append(edits, insertBefore(n.statement(), expand(fill)))
			}
			return edits
		})
	}
}

// isFixedBeforeStatement reports whether an operand can be read before its statement, and then has the same value.
func (n *node) isFixedBeforeStatement() bool {
	statement, v := n.statement(), n.variable
	return statement != nil && (n.is("string_literal") || v.isLocal() && !v.isAssigned() && v.name.end <= statement.start)
}
