package experiment

import "time"

// table2 has the paper's round trips in milliseconds, for Germany, Japan, the US, Brazil and Australia.
var table2 = [5][5]time.Duration{
	{20, 253, 92, 193, 314},
	{253, 20, 153, 282, 188},
	{92, 153, 20, 145, 229},
	{193, 282, 145, 20, 322},
	{314, 188, 229, 322, 20},
}

func roundTrip(a, b int) time.Duration { return table2[a][b] * time.Millisecond }

// least returns the one of the first n sites with the lowest cost.
func least(n int, cost func(site int) time.Duration) (best int) {
	for site := range n {
		if cost(site) < cost(best) {
			best = site
		}
	}
	return best
}

func nearest(client, n int) int {
	return least(n, func(site int) time.Duration { return roundTrip(client, site) })
}

// farthest is the longest round trip from a site to one of the first n.
func farthest(site, n int) time.Duration {
	return roundTrip(site, least(n, func(other int) time.Duration { return -roundTrip(site, other) }))
}

// middle is where the log goes.
func middle(n int) int { return least(n, func(site int) time.Duration { return farthest(site, n) }) }
