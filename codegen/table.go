package codegen

import (
	"github.com/dave/jennifer/jen"

	"elia/analyzer/model"
	"elia/optimizer"
)

// These name the runtime's constant for each value of the compiler's.
var (
	classConstants = map[optimizer.Class]string{
		optimizer.Commutative: "Commutative",
		optimizer.Local:       "Local",
		optimizer.LocalGlobal: "LocalGlobal",
		optimizer.Global:      "Global",
	}
	sourceConstants = map[model.Source]string{
		model.FromParameter: "FromParameter",
		model.FromRequest:   "FromRequest",
		model.FromSession:   "FromSession",
	}
)

// lines is a composite literal with one element a line.
var lines = jen.Options{Open: "{", Close: "}", Separator: ",", Multi: true}

func addTable(file *jen.File, plan *optimizer.Plan) {
	var transactions []jen.Code
	for _, verdict := range plan.Transactions {
		transactions = append(transactions, transactionLiteral(verdict))
	}
	file.Line()
	file.Comment(tableName + " is the whole plan. The functions of this package read it, so do not change it.")
	file.Var().Id(tableName).Op("=").Qual(runtimePath, "Table").Custom(lines,
		field("Servers", jen.Id(serversName)),
		field("Transactions", jen.Index().Qual(runtimePath, "Transaction").Custom(lines, transactions...)),
	)
}

func transactionLiteral(verdict *optimizer.Verdict) jen.Code {
	fields := []jen.Code{
		field("Name", jen.Lit(verdict.Transaction.Name)),
		field("Class", jen.Qual(runtimePath, classConstants[verdict.Class])),
	}
	if verdict.Key != nil {
		fields = append(fields, field("Key", jen.Op("&").Qual(runtimePath, "Input").Add(inputLiteral(*verdict.Key))))
	}
	if len(verdict.Guard) > 0 {
		var guard []jen.Code
		for _, input := range verdict.Guard {
			guard = append(guard, inputLiteral(input))
		}
		fields = append(fields, field("Guard", jen.Index().Qual(runtimePath, "Input").Custom(lines, guard...)))
	}
	if verdict.Transaction.ReadOnly() {
		fields = append(fields, field("ReadOnly", jen.True()))
	}
	return jen.Custom(lines, fields...)
}

func inputLiteral(input model.Input) jen.Code {
	return jen.Values(
		field("Name", jen.Lit(input.Name)),
		field("Source", jen.Qual(runtimePath, sourceConstants[input.Source])),
		field("Routing", jen.Qual(runtimePath, routings[input.Routing].constant)),
	)
}

func field(name string, value jen.Code) jen.Code { return jen.Id(name).Op(":").Add(value) }
