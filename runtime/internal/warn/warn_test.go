package warn

import (
	"errors"
	"fmt"
	"log/slog"
	"strings"
	"testing"
	"testing/synctest"
	"time"
)

func newLog() (*slog.Logger, *strings.Builder) {
	var text strings.Builder
	withoutTime := func(_ []string, a slog.Attr) slog.Attr {
		if a.Key == slog.TimeKey {
			return slog.Attr{}
		}
		return a
	}
	return slog.New(slog.NewTextHandler(&text, &slog.HandlerOptions{ReplaceAttr: withoutTime})), &text
}

func TestAnOutageTakesTwoLines(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		logger, text := newLog()
		a, down := NewActivity(logger, "append"), errors.New("down")
		a.Report(nil)
		var began time.Time
		for range 30 {
			began = time.Now()
			a.Report(down)
			time.Sleep(100 * time.Millisecond)
		}
		if n, err := a.Failures(); n != 30 || !errors.Is(err, down) {
			t.Errorf("got %d failures and %v", n, err)
		}
		a.Report(nil)
		a.ReportOverlapping(began, down)
		a.Report(nil)
		const want = `level=WARN msg="cannot append, and will try again" cause=down
level=INFO msg="can append again" failures=30 outage_seconds=3
`
		if text.String() != want {
			t.Errorf("the log has:\n%s", text)
		}
		if a.Report(down); strings.Count(text.String(), "WARN") != 2 {
			t.Errorf("a second outage is not logged:\n%s", text)
		}
	})
}

func TestLikeWarningsComeOnceAMinute(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		logger, text := newLog()
		var throttle Throttle
		for range 61 {
			throttle.Warn(logger, "a", "refused", "key", "a")
			time.Sleep(time.Second)
		}
		throttle.Warn(logger, "b", "refused", "key", "b")
		if want := "level=WARN msg=refused key=a\nlevel=WARN msg=refused key=a omitted=59\nlevel=WARN msg=refused key=b\n"; text.String() != want {
			t.Errorf("the log has:\n%s", text)
		}
		for i := range 3 * maxKeys {
			throttle.Warn(logger, fmt.Sprint(i), "refused")
		}
		if len(throttle.series) > maxKeys+1 {
			t.Errorf("it remembers %d keys", len(throttle.series))
		}
		time.Sleep(throttleInterval)
		if throttle.Warn(logger, "c", "refused"); len(throttle.series) != 1 {
			t.Errorf("it still remembers %d keys", len(throttle.series))
		}
	})
}
