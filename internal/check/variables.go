package check

// A literal is 2*variable, plus 1 if negated.
type literal uint32

// variables are numbered in the order that the checker meets them, so that its memory follows the size
// of its input.
type variables struct {
	small  []literal // by DIMACS variable: its positive literal + 1
	large  map[int32]literal
	names  []int32 // by literal: in DIMACS
	marked []bool  // by literal; all false between uses

	scratch []literal
}

func (vs *variables) literals() int { return len(vs.names) }

func (vs *variables) translate(dimacs int32) literal {
	const smallVariables = 1 << 24 // higher numbers go in a map, so that a single one cannot take gigabytes
	sign := literal(uint32(dimacs) >> 31)
	v := max(dimacs, -dimacs)
	if v >= smallVariables {
		if vs.large == nil {
			vs.large = map[int32]literal{}
		}
		if vs.large[v] == 0 {
			vs.large[v] = vs.add(v)
		}
		return vs.large[v] - 1 + sign
	}
	if int(v) >= len(vs.small) {
		vs.small = append(vs.small, make([]literal, int(v)+1-len(vs.small))...)
	}
	if vs.small[v] == 0 {
		vs.small[v] = vs.add(v)
	}
	return vs.small[v] - 1 + sign
}

func (vs *variables) add(dimacs int32) literal {
	vs.names = append(vs.names, dimacs, -dimacs)
	vs.marked = append(vs.marked, false, false)
	return literal(len(vs.names) - 1)
}

// mark translates a clause, without its repeats, and marks its literals. It is valid until the next.
func (vs *variables) mark(dimacs []int32) []literal {
	lits := vs.scratch[:0]
	for _, n := range dimacs {
		if l := vs.translate(n); !vs.marked[l] {
			vs.marked[l] = true
			lits = append(lits, l)
		}
	}
	vs.scratch = lits
	return lits
}

func (vs *variables) unmark(lits []literal) {
	for _, l := range lits {
		vs.marked[l] = false
	}
}

// clause is mark without the marks.
func (vs *variables) clause(dimacs []int32) []literal {
	lits := vs.mark(dimacs)
	vs.unmark(lits)
	return lits
}
