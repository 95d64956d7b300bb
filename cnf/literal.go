package cnf

import (
	"fmt"
	"strconv"
)

// MaxVariables is the highest variable number that a formula may use.
const MaxVariables = 1<<28 - 1

// A Var is a variable, counted from 0: DIMACS variable 1 is Var 0.
type Var uint32

// A Lit is a variable or its negation, coded as 2*variable, plus 1 if negated,
// so that it can index an array.
type Lit uint32

// Lit returns the literal that is true when v has the given value.
func (v Var) Lit(value bool) Lit {
	if value {
		return Lit(2 * v)
	}
	return Lit(2*v + 1)
}

// FromInt returns the literal with the DIMACS number n, which must be neither 0
// nor beyond MaxVariables.
func FromInt(n int) Lit {
	if n < 0 {
		return Var(-n - 1).Lit(false)
	}
	return Var(n - 1).Lit(true)
}

// Var returns the literal's variable.
func (l Lit) Var() Var { return Var(l >> 1) }

// Not returns the opposite literal.
func (l Lit) Not() Lit { return l ^ 1 }

// Positive reports whether l is a variable and not the negation of one.
func (l Lit) Positive() bool { return l&1 == 0 }

// Int returns the literal's DIMACS number.
func (l Lit) Int() int {
	if l.Positive() {
		return int(l.Var()) + 1
	}
	return -int(l.Var()) - 1
}

// String returns the literal's DIMACS number.
func (l Lit) String() string { return strconv.Itoa(l.Int()) }

// CheckLiterals returns an error for the first number that is no DIMACS literal.
func CheckLiterals(numbers []int) error {
	for _, n := range numbers {
		if n == 0 || n > MaxVariables || n < -MaxVariables {
			return fmt.Errorf("%d is not a literal; use 1 to %d or their negatives, and no closing 0", n, MaxVariables)
		}
	}
	return nil
}
