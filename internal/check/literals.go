package check

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"
)

// appendLiterals reads literals as solvers, programming languages and spreadsheets list them. It leaves out zeros.
func appendLiterals(model []int, list string) ([]int, error) {
	if model == nil {
		model = []int{}
	}
	if words := strings.Fields(list); len(words) > 1 && strings.Contains(list, ",") {
		if i := slices.IndexFunc(words, mayHaveThousands); i >= 0 {
			return nil, fmt.Errorf("%.40q may be one literal or two; leave out thousands separators", words[i])
		}
	}
	separates := func(char rune) bool { return unicode.IsSpace(char) || strings.ContainsRune(`,;[](){}"'`, char) }
	for word := range strings.FieldsFuncSeq(list, separates) {
		x, err := strconv.ParseFloat(word, 64)
		if err != nil || x != math.Trunc(x) || math.Abs(x) > math.MaxInt32 || len(word) > 1 && word[0] == '0' && word[1] != '.' ||
			x == 0 && word[0] == '-' || hasThreeDecimals(word) {
			return nil, fmt.Errorf("%.40q is not a literal", word)
		}
		if x != 0 {
			model = append(model, int(x))
		}
	}
	return model, nil
}

func mayHaveThousands(word string) bool {
	word = strings.TrimRight(word, `,;])}"`)
	comma := strings.LastIndexByte(word, ',')
	return comma > 0 && len(word)-comma == len(",000") && word[comma+1] != '-' && strings.Count(word, ",") <= 2
}

// hasThreeDecimals is true of 1.000, which is a thousand in much of the world.
func hasThreeDecimals(word string) bool { return strings.HasSuffix(word, ".000") }

// checkDistinct tells a model from a list of values, a table or several models.
func checkDistinct(model []int) error {
	vars := make([]int32, len(model))
	for i, n := range model {
		vars[i] = int32(max(n, -n))
	}
	slices.Sort(vars)
	for i := 1; i < len(vars); i++ {
		if vars[i] == vars[i-1] {
			return fmt.Errorf(`variable %d stands twice; give one model, as literals such as "1 -2 3" and not as values`, vars[i])
		}
	}
	return nil
}
