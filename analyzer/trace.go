package analyzer

import (
	"fmt"
	"io"
	"slices"

	"elia/analyzer/internal/java/discover"
	"elia/analyzer/internal/java/flow"
	"elia/analyzer/internal/java/program"
	"elia/analyzer/model"
)

// traceFilter returns the test for the methods to trace, or nil if no trace is wanted.
func traceFilter(o Options) func(*program.Method) bool {
	if o.Trace.To == nil {
		return nil
	}
	return func(m *program.Method) bool { return model.MatchMethod(o.Trace.Method, m.Signature()) }
}

// findTransactions is discover.Find, and writes the trace if one is wanted. It does so at once, so that
// there is a trace even if the analysis then fails for want of transactions or a schema.
func findTransactions(o Options, in discover.Input) (discover.Result, error) {
	if o.Trace.To == nil {
		return discover.Find(in)
	}
	traced := slices.DeleteFunc(slices.Clone(in.Program.Methods), func(m *program.Method) bool { return !m.Traced })
	if len(traced) == 0 {
		return discover.Result{}, &model.InputError{
			Cause:  fmt.Sprintf("the pattern %q to trace matches no method", o.Trace.Method),
			Remedy: "Write it as Class.method, with or without the package. A * stands for any run of characters.",
		}
	}
	in.Tracer = &flow.Tracer{}
	found, err := discover.Find(in)
	if err != nil {
		return found, err
	}
	transactions := map[*program.Method]bool{}
	for _, t := range found.Transactions {
		transactions[t.Method] = true
	}
	if _, err := io.WriteString(o.Trace.To, in.Tracer.Report(traced, transactions)); err != nil {
		return found, fmt.Errorf("cannot write the trace: %w", err)
	}
	return found, nil
}
