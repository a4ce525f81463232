package codegen

import (
	"strings"

	"elia/analyzer/model"
	"elia/optimizer"
)

// verdict describes a transaction whose first input, if any, is its key.
func verdict(signature string, class optimizer.Class, inputs ...model.Input) *optimizer.Verdict {
	qualified, _, _ := strings.Cut(signature, "(")
	parts := strings.Split(qualified, ".")
	v := &optimizer.Verdict{Class: class, Transaction: &model.Transaction{
		Name:      signature,
		Method:    strings.Join(parts[len(parts)-2:], "."),
		Signature: signature,
		Position:  model.Position{File: "src/Shop.java", Line: 12},
	}}
	if class >= optimizer.LocalGlobal {
		v.Transaction.Writes = []model.Access{{Table: "t"}}
	}
	if len(inputs) > 0 {
		v.Key, v.Guard = &inputs[0], inputs[1:]
	}
	return v
}

func input(name string, valueType model.ValueType, routing model.Routing) model.Input {
	return model.Input{Name: name, Type: valueType, Routing: routing}
}

func integer(name string) model.Input { return input(name, model.Integer, model.ByInteger) }

func from(source model.Source, input model.Input) model.Input {
	input.Source = source
	return input
}

// shopPlan has every class, source, type and routing.
func shopPlan() *optimizer.Plan {
	return &optimizer.Plan{Servers: 3, Transactions: []*optimizer.Verdict{
		verdict("shop.Catalog.countries()", optimizer.Commutative),
		verdict("shop.Catalog.reprice()", optimizer.Global),
		verdict("shop.Carts.view(int)", optimizer.Local, integer("cartId")),
		verdict("shop.Carts.view(String)", optimizer.Local, input("C_UNAME", model.String, model.ByText)),
		verdict("shop.Orders.place(Order)", optimizer.Global, integer("order.userId")),
		verdict("shop.Bids.store(HttpServletRequest)", optimizer.LocalGlobal,
			from(model.FromRequest, input("user-id", model.String, model.ByInteger)),
			from(model.FromSession, integer("user-id"))),
		verdict("shop.Users.register(String)", optimizer.Global, input("email", model.String, model.ByUnicodeText)),
		verdict("shop.Tokens.find(byte[])", optimizer.Local, input("token", model.Bytes, model.ByBytes)),
		verdict("shop.Coupons.issue(long)", optimizer.LocalGlobal,
			integer("code"), input("code", model.Integer, model.ByText)),
	}}
}

// awkwardPlan has the names that could break a router, and every way to make a key.
func awkwardPlan() *optimizer.Plan {
	plan := &optimizer.Plan{Servers: 1}
	for _, signature := range []string{
		"a.B.c()", "a.B.c(int)", "a.B.c(int[])", "b.B.c()", "a.B.C()", "B.c()", "a.B.a_b()", "a.B.aB()", "a.B.a$b()",
		"$.table()", "_.servers()", "$.$()", "_._()", "_1.x()", "用户.查找()", "ß.ǅ()", "Ελιά.βρες()", "go.func()",
		"runtime.route()", "a.B.x\u0301()", "a.B.x\uFEFF()", "a.B.x\x00()",
	} {
		plan.Transactions = append(plan.Transactions, verdict(signature, optimizer.Commutative))
	}
	var inputs []model.Input
	for _, name := range awkwardInputs {
		inputs = append(inputs, integer(name))
	}
	for _, valueType := range []model.ValueType{model.Integer, model.String, model.Bytes} {
		for _, routing := range []model.Routing{model.ByInteger, model.ByText, model.ByUnicodeText, model.ByBytes} {
			inputs = append(inputs, input("value", valueType, routing))
		}
	}
	plan.Transactions = append(plan.Transactions, verdict("a.Inputs.all()", optimizer.LocalGlobal, inputs...))
	return plan
}

var awkwardInputs = []string{
	"", "_", "-", "1", "a b", "a-b", "aB", "aB2", "type", "typeInput", "func", "string", "byte", "int64", "make", "nil",
	"runtime", "strconv", "Table", "Servers", "名前", "İ", "ϒ", `say "hi" \`, "``x''", "a\nvar X = 1", "a\rb", "*/ x /*",
	"\n//go:build ignore", "+build x", "%d", "\x00", "\xff", "\uFEFF", "\u2028",
}
