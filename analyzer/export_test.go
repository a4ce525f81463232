package analyzer

// OpenWithBudgets lets the tests lower the interpreter's budgets.
var OpenWithBudgets = open
