package gateway

import (
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promauto"

	"elia/runtime"
)

type metrics struct {
	operations         [runtime.Global + 1]prometheus.Counter
	forwarded, retried prometheus.Counter
	errors, breaches   *prometheus.CounterVec
	tokenWait          prometheus.Histogram
}

func newMetrics(g *Gateway) metrics {
	factory := promauto.With(g.config.Metrics)
	counter := func(name, help string) prometheus.CounterOpts { return prometheus.CounterOpts{Name: name, Help: help} }
	m := metrics{
		forwarded: factory.NewCounter(counter("elia_forwarded_total", "Announcements that were sent on to another server.")),
		retried:   factory.NewCounter(counter("elia_deadlock_retries_total", "Transactions that were run again after a deadlock, unseen by the client.")),
		errors:    factory.NewCounterVec(counter("elia_errors_total", "Errors of the gateway's own that clients got."), []string{"kind"}),
		breaches: factory.NewCounterVec(counter("elia_guard_breaches_total", "Statements that touched data which their server does not own, or would have."),
			[]string{"transaction", "table", "action"}),
		tokenWait: factory.NewHistogram(prometheus.HistogramOpts{
			Name: "elia_token_wait_seconds", Help: "How long global operations waited for their turn.", Buckets: prometheus.ExponentialBuckets(0.001, 2, 16),
		}),
	}
	operations := factory.NewCounterVec(counter("elia_operations_total", "Operations that began on this server."), []string{"class"})
	for _, class := range []runtime.Class{runtime.Commutative, runtime.Local, runtime.Global} {
		m.operations[class] = operations.WithLabelValues(class.String())
	}
	// A counter that exists from the start lets an alert see its first increase.
	for _, kind := range errorKinds {
		m.errors.WithLabelValues(kind.name)
	}
	for _, gauge := range []struct {
		name, help string
		value      func(runtime.Status) float64
	}{
		{"elia_apply_lag_seconds", "How long the oldest turn that is not applied has waited.", func(s runtime.Status) float64 { return s.Lag.Seconds() }},
		{"elia_apply_lag_turns", "Turns that are read from the log and not applied.", func(s runtime.Status) float64 { return float64(s.Unapplied) }},
		{"elia_position", "The latest turn that this server has reached.", func(s runtime.Status) float64 { return float64(s.Position) }},
		{"elia_queued_operations", "Global operations that wait for the token.", func(s runtime.Status) float64 { return float64(s.Queued) }},
		{"elia_connections", "Connections of clients and peers.", func(runtime.Status) float64 { return float64(g.connections()) }},
		{"elia_database_connections", "Connections to the database that clients and peers have.", func(runtime.Status) float64 { return float64(g.pool.links()) }},
		{"elia_database_queue", "Statements that wait for such a connection.", func(runtime.Status) float64 { return float64(g.pool.queue()) }},
		{"elia_token_holder", "The server that has the token, or -1 if it is free.", holderNumber},
		{"elia_token_held_seconds", "How long that server has had the token, or 0.", heldSeconds},
	} {
		factory.NewGaugeFunc(prometheus.GaugeOpts{Name: gauge.name, Help: gauge.help}, func() float64 { return gauge.value(g.config.Node.Status()) })
	}
	if g.config.Metrics != nil {
		g.config.Metrics.MustRegister(&g.accounts)
	}
	return m
}

func holderNumber(s runtime.Status) float64 {
	if s.Holder == nil {
		return -1
	}
	return float64(s.Holder.Server)
}

func heldSeconds(s runtime.Status) float64 {
	if s.Holder == nil {
		return 0
	}
	return time.Since(s.Holder.Since).Seconds()
}
