package suggest

import "testing"

func TestSwappedLettersAreOneSlip(t *testing.T) {
	if nearest, slip := Nearest("slove", []string{"serve", "solve"}); nearest != "solve" || !slip {
		t.Errorf("suggested %q, as a slip: %v", nearest, slip)
	}
}
