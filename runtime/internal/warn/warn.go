// Package warn keeps a lasting failure from filling the log. An [Activity] is for work that is tried
// until it succeeds, and a [Throttle] for events after which nothing tells of a recovery.
package warn

import (
	"log/slog"
	"sync"
	"time"
)

// Activity logs one warning when some work starts to fail, and one line when it succeeds again.
type Activity struct {
	logger *slog.Logger
	what   string

	mu sync.Mutex
	// failures counts the attempts that have failed since the last success, and err is the error of the latest.
	failures int
	err      error
	// changedAt is when the work last began to fail or recovered.
	changedAt time.Time
}

// NewActivity returns the Activity for some work. what follows "cannot", as "read the log" does.
func NewActivity(logger *slog.Logger, what string) *Activity {
	return &Activity{logger: logger, what: what}
}

// Report records the outcome of an attempt. err is nil for a success.
func (a *Activity) Report(err error) { a.ReportOverlapping(time.Now(), err) }

// ReportOverlapping is Report for work whose attempts run side by side. It ignores one that began
// before the latest change, since an attempt from an outage may time out well after the recovery.
func (a *Activity) ReportOverlapping(began time.Time, err error) {
	a.mu.Lock()
	defer a.mu.Unlock()
	switch {
	case began.Before(a.changedAt):
	case err != nil:
		if a.failures == 0 {
			a.changedAt = time.Now()
			a.logger.Warn("cannot "+a.what+", and will try again", "cause", err)
		}
		a.failures, a.err = a.failures+1, err
	case a.failures > 0:
		a.logger.Info("can "+a.what+" again", "failures", a.failures, "outage_seconds", Seconds(time.Since(a.changedAt)))
		a.failures, a.err, a.changedAt = 0, nil, time.Now()
	}
}

// Failures returns how many attempts in a row have failed, and the error of the latest.
func (a *Activity) Failures() (int, error) {
	a.mu.Lock()
	defer a.mu.Unlock()
	return a.failures, a.err
}

// Seconds is a duration as log lines give it: a number that reads the same in text and in JSON.
func Seconds(d time.Duration) float64 { return float64(d.Microseconds()) / 1e6 }

const (
	// throttleInterval is the least time between two warnings with one key.
	throttleInterval = time.Minute
	// maxKeys bounds the memory of a Throttle. Further keys share one entry until older ones expire.
	maxKeys = 1024
)

// Throttle logs the first of a series of like warnings, and then at most one a minute. The zero value is ready for use.
type Throttle struct {
	mu     sync.Mutex
	series map[string]*series
}

type series struct {
	loggedAt time.Time
	// omitted counts the warnings since then.
	omitted int
}

// Warn logs a warning, unless one with the same message and key was logged within the last minute.
// The attribute "omitted" says how many were left out before it.
func (t *Throttle) Warn(logger *slog.Logger, key, message string, args ...any) {
	omitted, due := t.count(message + "\x00" + key)
	if omitted > 0 {
		args = append(args, "omitted", omitted)
	}
	if due {
		logger.Warn(message, args...)
	}
}

func (t *Throttle) count(key string) (omitted int, due bool) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.series == nil {
		t.series = map[string]*series{}
	}
	if t.series[key] == nil && len(t.series) >= maxKeys {
		for old, s := range t.series {
			if time.Since(s.loggedAt) >= throttleInterval {
				delete(t.series, old)
			}
		}
		if len(t.series) >= maxKeys {
			key = ""
		}
	}
	s := t.series[key]
	if s != nil && time.Since(s.loggedAt) < throttleInterval {
		s.omitted++
		return 0, false
	}
	t.series[key] = &series{loggedAt: time.Now()}
	if s == nil {
		return 0, true
	}
	return s.omitted, true
}
