package experiment

import "testing"

func TestSimulationMeetsItsTwoLimits(t *testing.T) {
	// Eight servers of 100 operations a second; and a token that passes one operation in 20/2 + 4 ms.
	for _, c := range []struct {
		servers       int
		global, limit float64
	}{{8, 0.001, 800}, {64, 0.2, 1 / 0.014 / 0.2}} {
		if got := newSimulation(c.servers, c.global, 1).run(); got > 1.02*c.limit || got < 0.7*c.limit {
			t.Errorf("%+v: got %.0f operations a second", c, got)
		}
	}
}

func TestSites(t *testing.T) {
	const germany, japan, us, australia = 0, 1, 2, 4
	if nearest(australia, 3) != japan || nearest(us, 2) != germany || middle(5) != us || farthest(germany, 5) != roundTrip(australia, germany) {
		t.Error("the sites are not those of Table 2")
	}
}
