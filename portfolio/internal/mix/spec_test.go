package mix

import (
	"strings"
	"testing"
)

func TestBadEngineListsAreExplained(t *testing.T) {
	for spec, want := range map[string]string{
		"cdlc":             `did you mean "cdcl"?`,
		"walksat:nose=0.4": `did you mean "noise"?`,
		"walksat:noise=2":  "it takes 0 to 1",
		"walksat:noise":    "needs a value",
		"cdcl:chrono=1.5":  "whole",
		"cdcl:decay=NaN":   "cannot be",
		"cdcl:share=0":     "share cannot be",
	} {
		if _, err := Parse([]string{spec}, nil); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", spec, err, want)
		}
	}
}
