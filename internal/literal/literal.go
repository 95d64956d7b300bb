// Package literal checks the DIMACS literals that a program hands to the library.
package literal

import "fmt"

// Check returns an error unless each number is a variable up to highest, or its negative.
func Check(numbers []int, highest int) error {
	for _, n := range numbers {
		if n == 0 || n > highest || n < -highest {
			return fmt.Errorf("%d is not a literal; use 1 to %d or their negatives, and no closing 0", n, highest)
		}
	}
	return nil
}
