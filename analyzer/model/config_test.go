package model

import "testing"

func TestMatchMethod(t *testing.T) {
	for pattern, want := range map[string]bool{
		"Carts.add":                true,
		"shop.api.Carts.add":       true,
		"api.*.add":                true,
		"*":                        true,
		"Carts.add(int[],String)":  true,
		"Carts.add(int[], String)": true,
		"Carts.add(int)":           false,
		"arts.add":                 false,
		"add":                      false,
		"Carts.ad":                 false,
		"Carts.add*add":            false,
	} {
		if MatchMethod(pattern, "shop.api.Carts.add(int[], String)") != want {
			t.Errorf("%s: want %v", pattern, want)
		}
	}
}
