package main

import (
	"encoding/json"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"elia/analyzer"
	"elia/analyzer/model"
)

func TestMeterWaitsAndErases(t *testing.T) {
	for runTime, want := range map[time.Duration]string{
		meterDelay / 2:  "",
		meterDelay * 10: "\reliac: parsing: 3 of 4\reliac: keys           \r                      \r",
	} {
		synctest.Test(t, func(t *testing.T) {
			var out strings.Builder
			m := newMeter()
			m.show(&out, 23)
			m.set("parsing", 3, 40)
			time.Sleep(runTime / 2)
			m.set("keys", 0, 0)
			time.Sleep(runTime / 2)
			if m.stop(); out.String() != want {
				t.Errorf("after %v: got %q", runTime, out.String())
			}
		})
	}
}

func TestCoverageIsPrintedAndProgressIsNotPiped(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := modelSession(t)
		quick := s.analyze
		s.analyze = func(o analyzer.Options) (*analyzer.Draft, error) {
			o.Progress("parsing", 1, 2)
			time.Sleep(time.Minute)
			app, err := quick(o)
			app.Application.Coverage = model.Coverage{Sites: 4, Resolved: 3}
			return app, err
		}
		s.run("analyze app", exitDone, "SQL call sites resolved: 3 of 4 (75.0%).")
		s.run("analyze app --format yaml", exitDone, "coverage: sites: 4 resolved: 3")
		s.run("analyze app --format json", exitDone)
		var plan struct{ Coverage model.Coverage }
		if err := json.Unmarshal([]byte(s.stdout), &plan); err != nil || plan.Coverage.Resolved != 3 || s.stderr != "" {
			t.Errorf("got %+v, %v, stderr %q", plan, err, s.stderr)
		}
	})
}
