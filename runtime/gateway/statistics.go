package gateway

import (
	"maps"
	"slices"
	"strings"
	"sync"

	"github.com/prometheus/client_golang/prometheus"

	"elia/runtime"
)

// This file keeps the figures of each transaction, which both the status and the metrics report.
//
// A forwarded operation passes through two gateways, and each figure is kept by one of them. The
// server that runs the operation counts and times it. The server that the client is connected to
// counts its errors, since those include that the other is out of reach. So a sum over the cluster has each once.

// databaseError is the kind of every error that has no number of the gateway's own.
const databaseError = "database"

// TransactionStatus has the figures of one transaction since its server started.
type TransactionStatus struct {
	Name string `json:"name"`
	// Operations counts those that have begun, by class. Errors counts those that clients got, by kind.
	Operations map[string]uint64 `json:"operations"`
	Errors     map[string]uint64 `json:"errors"`
	// Duration is from an operation's announcement to its end. TokenWait is the part that a global one waited for the token.
	Duration  Timing `json:"duration"`
	TokenWait Timing `json:"token_wait"`
}

// Activity lists the transactions that have had an operation or an error, sorted by name.
type Activity struct {
	Transactions []TransactionStatus `json:"transactions"`
}

// Add adds the figures of another server.
func (a *Activity) Add(other Activity) {
	for _, t := range other.Transactions {
		i, found := slices.BinarySearchFunc(a.Transactions, t, compareNames)
		if !found {
			a.Transactions = slices.Insert(a.Transactions, i, TransactionStatus{Name: t.Name, Operations: map[string]uint64{}, Errors: map[string]uint64{}})
		}
		sum := &a.Transactions[i]
		for class, n := range t.Operations {
			sum.Operations[class] += n
		}
		for kind, n := range t.Errors {
			sum.Errors[kind] += n
		}
		sum.Duration.add(t.Duration)
		sum.TokenWait.add(t.TokenWait)
	}
}

func compareNames(a, b TransactionStatus) int { return strings.Compare(a.Name, b.Name) }

// transactionAccount is what a gateway keeps for the transactions of one name, in whichever plan.
type transactionAccount struct {
	name string
	// limits has no zero field but Turn, whose default is the node's.
	limits TransactionLimits

	// mu guards all below.
	mu                  sync.Mutex
	operations          [runtime.Global + 1]uint64
	errors              map[string]uint64
	duration, tokenWait Timing
}

// accounts has a *transactionAccount for each name that has been announced.
type accounts struct{ byName sync.Map }

// account returns the account of a transaction. The name becomes a label, so it must come from a plan.
func (g *Gateway) account(t *runtime.Transaction) *transactionAccount {
	account, known := g.accounts.byName.Load(t.Name)
	if !known {
		account, _ = g.accounts.byName.LoadOrStore(t.Name, &transactionAccount{name: t.Name, limits: g.limitsOf(t.Name), errors: map[string]uint64{}})
	}
	return account.(*transactionAccount)
}

func (a *transactionAccount) countError(kind string) {
	a.mu.Lock()
	defer a.mu.Unlock()
	a.errors[kind]++
}

func (a *transactionAccount) status() TransactionStatus {
	a.mu.Lock()
	defer a.mu.Unlock()
	s := TransactionStatus{Name: a.name, Operations: map[string]uint64{}, Errors: maps.Clone(a.errors), Duration: a.duration, TokenWait: a.tokenWait}
	for class, n := range a.operations {
		if n > 0 {
			s.Operations[runtime.Class(class).String()] = n
		}
	}
	return s
}

func (a *accounts) activity() Activity {
	all := []TransactionStatus{}
	for _, account := range a.byName.Range {
		if s := account.(*transactionAccount).status(); len(s.Operations) > 0 || len(s.Errors) > 0 {
			all = append(all, s)
		}
	}
	slices.SortFunc(all, compareNames)
	return Activity{all}
}

var (
	operationsMetric = prometheus.NewDesc("elia_transaction_operations_total", "Operations that began on this server.", []string{"transaction", "class"}, nil)
	errorsMetric     = prometheus.NewDesc("elia_transaction_errors_total", "Errors that this server's clients got in operations, the database's too.", []string{"transaction", "kind"}, nil)
	durationMetric   = prometheus.NewDesc("elia_transaction_duration_seconds", "How long operations took on this server, from announcement to end.", []string{"transaction"}, nil)
	tokenWaitMetric  = prometheus.NewDesc("elia_transaction_token_wait_seconds", "How long global operations waited for the token.", []string{"transaction"}, nil)
)

// Describe is half of [prometheus.Collector].
func (a *accounts) Describe(out chan<- *prometheus.Desc) {
	for _, metric := range []*prometheus.Desc{operationsMetric, errorsMetric, durationMetric, tokenWaitMetric} {
		out <- metric
	}
}

// Collect reports only what has happened, since a plan may have thousands of transactions.
func (a *accounts) Collect(out chan<- prometheus.Metric) {
	for _, t := range a.activity().Transactions {
		// Prometheus takes only UTF-8, and the plan of a Go program may hold any bytes.
		name := strings.ToValidUTF8(t.Name, "\uFFFD")
		for metric, counts := range map[*prometheus.Desc]map[string]uint64{operationsMetric: t.Operations, errorsMetric: t.Errors} {
			for label, n := range counts {
				out <- prometheus.MustNewConstMetric(metric, prometheus.CounterValue, float64(n), name, label)
			}
		}
		for metric, timing := range map[*prometheus.Desc]Timing{durationMetric: t.Duration, tokenWaitMetric: t.TokenWait} {
			if timing.Count > 0 {
				out <- prometheus.MustNewConstHistogram(metric, timing.Count, timing.SumSeconds, timing.cumulative(), name)
			}
		}
	}
}
