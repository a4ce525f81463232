package codegen

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/dave/jennifer/jen"

	"elia/analyzer/model"
	"elia/optimizer"
)

// A parameter carries one value of an operation.
type parameter struct {
	name  string
	input model.Input
}

// addFunction adds the function that routes the transaction at the given place in the table.
func addFunction(file *jen.File, name string, index int, verdict *optimizer.Verdict) {
	var parameters []parameter
	arguments := []jen.Code{jen.Lit(index)}
	for _, input := range routedInputs(verdict) {
		// A value that meets columns of two routings is two inputs, but is passed once.
		i := slices.IndexFunc(parameters, func(p parameter) bool {
			return p.input.Name == input.Name && p.input.Source == input.Source && p.input.Type == input.Type
		})
		if i < 0 {
			i = len(parameters)
			parameters = append(parameters, parameter{parameterName(input.Name, parameters), input})
		}
		arguments = append(arguments, keyExpression(input, parameters[i].name))
	}

	file.Line()
	for _, line := range documentation(name, verdict, parameters) {
		file.Comment("//" + line)
	}
	file.Func().Id(name).ParamsFunc(func(list *jen.Group) {
		for _, p := range parameters {
			list.Id(p.name).Id(goTypes[p.input.Type])
		}
	}).Qual(runtimePath, "Route").Block(
		jen.Return(jen.Id(tableName).Dot("Route").Call(arguments...)),
	)
}

var sourceWords = map[model.Source]string{
	model.FromParameter: "parameter",
	model.FromRequest:   "request parameter",
	model.FromSession:   "session attribute",
}

// documentation returns the lines of a function's comment. The application's names are escaped,
// because a line break would turn them into code. Those of inputs also stand in an indented
// block, where gofmt does not curl their quotes.
func documentation(name string, verdict *optimizer.Verdict, parameters []parameter) []string {
	signature := strconv.Quote(verdict.Transaction.Signature)
	text := []string{
		fmt.Sprintf(" %s routes %s.", name, signature[1:len(signature)-1]),
		" " + summary(verdict),
	}
	if len(parameters) > 0 {
		text = append(text, "")
	}
	for i, p := range parameters {
		role := "guard"
		if i == 0 && verdict.Key != nil {
			role = "key"
		}
		text = append(text, fmt.Sprintf("\t%-5s  %s: %s %q", role, p.name, sourceWords[p.input.Source], p.input.Name))
	}
	return text
}

func summary(verdict *optimizer.Verdict) string {
	switch {
	case verdict.Key == nil:
		return fmt.Sprintf("It is %s and runs on any server.", verdict.Class)
	case verdict.Class == optimizer.LocalGlobal:
		return "It runs on its key's server: local if its guard routes there too, global if not."
	}
	return fmt.Sprintf("It is %s and runs on its key's server.", verdict.Class)
}
