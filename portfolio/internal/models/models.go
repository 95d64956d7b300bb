// Package models works on models as callers see them: lists of DIMACS literals, sorted by
// variable, that may leave variables out.
package models

import (
	"fmt"
	"slices"

	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/internal/clauses/varmap"
)

// SortStart checks a model to start from, and returns a copy with each variable once, in order.
func SortStart(start []int) ([]int, error) {
	if err := cnf.CheckLiterals(start); err != nil {
		return nil, fmt.Errorf("the start model: %w", err)
	}
	sorted := slices.Compact(slices.SortedFunc(slices.Values(start), varmap.ByVariable))
	for i := 1; i < len(sorted); i++ {
		if sorted[i] == -sorted[i-1] {
			return nil, fmt.Errorf("the start model has both %d and %d", sorted[i-1], sorted[i])
		}
	}
	return sorted, nil
}

// MergeStart counts the changes from start to model. Variables that only the start has are in
// no clause, so they join the model with the values that they had.
func MergeStart(model, start []int) (merged []int, changes int) {
	merged = model
	for _, n := range start {
		i, found := slices.BinarySearchFunc(model, n, varmap.ByVariable)
		if !found {
			merged = append(merged, n)
		} else if model[i] != n {
			changes++
		}
	}
	slices.SortFunc(merged, varmap.ByVariable)
	return merged, changes
}

// Fill makes the variables that a model leaves out false.
func Fill(model []int, vars int) []int {
	if len(model) == vars {
		return model
	}
	full := make([]int, vars)
	for i := range full {
		full[i] = -i - 1
	}
	for _, n := range model {
		full[max(n, -n)-1] = n
	}
	return full
}
