package main

import "testing"

func TestGoVersionsBecomeOnesThatPipTakes(t *testing.T) {
	for version, want := range map[string]string{"1.2.0": "1.2.0", "0.0.0-20260102-abc123+dirty": "0.0.0+20260102.abc123.dirty"} {
		if got := pythonVersion(version); got != want {
			t.Errorf("%s becomes %s, want %s", version, got, want)
		}
	}
}
