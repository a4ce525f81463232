package codegen

import (
	"fmt"

	"github.com/dave/jennifer/jen"

	"elia/analyzer/model"
	"elia/optimizer"
)

// A routing is how the runtime spells a [model.Routing].
type routing struct {
	constant string
	// constructor makes a key from a value of the type that it takes.
	constructor string
	takes       model.ValueType
}

var routings = map[model.Routing]routing{
	model.ByInteger:     {"ByInteger", "Decimal", model.String},
	model.ByText:        {"ByText", "Text", model.String},
	model.ByUnicodeText: {"ByUnicodeText", "UnicodeText", model.String},
	model.ByBytes:       {"ByBytes", "Bytes", model.Bytes},
}

var goTypes = map[model.ValueType]string{model.Integer: "int64", model.String: "string", model.Bytes: "[]byte"}

// routedInputs returns the key and then the guard, the order in which the runtime takes them.
func routedInputs(verdict *optimizer.Verdict) []model.Input {
	if verdict.Key == nil {
		return verdict.Guard
	}
	return append([]model.Input{*verdict.Key}, verdict.Guard...)
}

func checkInputs(plan *optimizer.Plan) error {
	for _, verdict := range plan.Transactions {
		for _, input := range routedInputs(verdict) {
			if _, ok := routings[input.Routing]; !ok {
				return fmt.Errorf("%s: input %q has the unknown routing %q", verdict.Transaction.Name, input.Name, input.Routing)
			}
		}
	}
	return nil
}

// keyExpression makes the key of the input that the named parameter holds.
func keyExpression(input model.Input, parameter string) jen.Code {
	value, valueType := jen.Id(parameter), input.Type
	if valueType == model.Integer {
		if input.Routing == model.ByInteger {
			return jen.Qual(runtimePath, "Int").Call(value)
		}
		// The column holds the digits. Unlike FormatInt, this keeps them on the stack.
		buffer := jen.Make(jen.Index().Byte(), jen.Lit(0), jen.Lit(len("-9223372036854775808")))
		value, valueType = jen.Qual("strconv", "AppendInt").Call(buffer, value, jen.Lit(10)), model.Bytes
	}
	routing := routings[input.Routing]
	if valueType != routing.takes {
		value = jen.Id(goTypes[routing.takes]).Call(value)
	}
	return jen.Qual(runtimePath, routing.constructor).Call(value)
}
