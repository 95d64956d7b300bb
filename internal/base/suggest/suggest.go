// Package suggest words the error for a name that is not known.
package suggest

import (
	"fmt"
	"slices"
	"strings"

	"github.com/agnivade/levenshtein"
)

// Nearest returns the known name nearest to name, and whether name looks like a
// slip of the hand for it.
func Nearest(name string, known []string) (nearest string, slip bool) {
	const longest = 64 // bounds the work on a name that is really a stray paragraph
	name = strings.ToLower(name[:min(len(name), longest)])
	least := 0
	for i, candidate := range known {
		distance := levenshtein.ComputeDistance(name, strings.ToLower(candidate))
		if distance == 2 && slices.Equal(letters(name), letters(strings.ToLower(candidate))) {
			distance = 1 // two letters swapped, or one moved
		}
		if i == 0 || distance < least {
			nearest = candidate
			least = distance
		}
	}
	return nearest, nearest != "" && least <= 2
}

func letters(name string) []byte { return slices.Sorted(slices.Values([]byte(name))) }

// Unknown returns an error such as: unknown engine "cdlc"; did you mean "cdcl"?
func Unknown(kind, name string, known []string) error {
	nearest, slip := Nearest(name, known)
	switch {
	case nearest == "":
		return fmt.Errorf("unknown %s %q; there are none", kind, name)
	case slip:
		return fmt.Errorf("unknown %s %q; did you mean %q?", kind, name, nearest)
	default:
		return fmt.Errorf("unknown %s %q; the nearest is %q, out of: %s",
			kind, name, nearest, strings.Join(known, ", "))
	}
}
