package parity

import (
	"encoding/binary"
	"iter"
	"math/bits"

	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/internal/base/ticks"
)

// A Matrix is a system of XORs, 64 columns to a word, in reduced row echelon form: each
// row has a basic column that no other row has. The last column is the right-hand side.
type Matrix struct {
	Vars  []cnf.Var // by column
	rows  []row
	basic []int // by row
	watch []int // by row: a column that was in it, not basic and unassigned when last seen

	unassigned, isTrue row
	meter              *ticks.Meter
}

type row []uint64

func (r row) has(column int) bool { return r[column>>6]>>(column&63)&1 != 0 }
func (r row) flip(column int)     { r[column>>6] ^= 1 << (column & 63) }

// firstUnassigned returns the first such column of r, other than skip, or -1.
func (m *Matrix) firstUnassigned(r row, skip int) int {
	m.meter.Spent += int64(len(r) / 16)
	for i, word := range r {
		word &= m.unassigned[i]
		if i == skip>>6 {
			word &^= 1 << (skip & 63)
		}
		if word != 0 {
			return i<<6 + bits.TrailingZeros64(word)
		}
	}
	return -1
}

// Eliminate brings the XORs into reduced form. It returns nil if they contradict each other.
func Eliminate(xors []XOR, meter *ticks.Meter) *Matrix {
	m := &Matrix{meter: meter}
	columns := map[cnf.Var]int{}
	for _, x := range xors {
		for _, v := range x.Vars {
			if _, known := columns[v]; !known {
				columns[v] = len(m.Vars)
				m.Vars = append(m.Vars, v)
			}
		}
	}
	words := len(m.Vars)/64 + 1
	m.unassigned = make(row, words)
	m.isTrue = make(row, words)
	for column := range m.Vars {
		m.unassigned.flip(column)
	}
	for _, x := range xors {
		r := make(row, words)
		for _, v := range x.Vars {
			r.flip(columns[v])
		}
		if x.Odd {
			r.flip(len(m.Vars))
		}
		meter.Spend(1 + len(m.basic)/16)
		for i, column := range m.basic {
			if r.has(column) {
				m.add(r, m.rows[i])
			}
		}
		if column := m.firstUnassigned(r, -1); column >= 0 {
			m.rows = append(m.rows, r)
			m.basic = append(m.basic, 0)
			m.watch = append(m.watch, column)
			m.pivot(len(m.rows)-1, column)
		} else if r.has(len(m.Vars)) {
			return nil
		}
	}
	return m
}

// Bytes estimates the memory of a matrix for so many XORs over so many variables.
func Bytes(xors, vars int) int64 { return int64(xors) * int64(vars/8+64) }

func (m *Matrix) add(to, from row) {
	for i, word := range from[:len(to)] {
		to[i] ^= word
	}
	m.meter.Spent += int64(1 + len(to)/16)
}

// pivot makes a column of row i its basic one.
func (m *Matrix) pivot(i, column int) {
	m.basic[i] = column
	for j, r := range m.rows {
		if r.has(column) && j != i {
			m.add(r, m.rows[i])
		}
	}
	m.spendOnRows()
}

// spendOnRows pays for a look at each row. Short rows share cache lines, and all fit the cache.
func (m *Matrix) spendOnRows() {
	m.meter.Spend(1 + len(m.rows)*min(4+len(m.isTrue), 32)/64)
}

// Consequences yields the units and, as binary clauses, the equivalences that rows of one
// and two variables are, or that two rows give which differ only in their basic columns.
func (m *Matrix) Consequences() iter.Seq[[]cnf.Lit] {
	return func(yield func([]cnf.Lit) bool) {
		equal := func(a, b cnf.Lit) bool { return yield([]cnf.Lit{a, b.Not()}) && yield([]cnf.Lit{a.Not(), b}) }
		alike := map[string]cnf.Lit{} // by the rest of the row: the literal that equals its sum
		for i, r := range m.rows {
			sum := m.Vars[m.basic[i]].Lit(!r.has(len(m.Vars)))
			var key []byte
			var rest []cnf.Var
			for column := range m.columns(r) {
				if column != m.basic[i] {
					key = binary.AppendUvarint(key, uint64(column))
					rest = append(rest, m.Vars[column])
				}
			}
			m.meter.Spend(1 + len(rest))
			twin, found := alike[string(key)]
			switch {
			case len(rest) == 0 && !yield([]cnf.Lit{sum.Not()}),
				len(rest) == 1 && !equal(sum, rest[0].Lit(true)),
				len(rest) > 1 && found && !equal(sum, twin):
				return
			}
			alike[string(key)] = sum
		}
	}
}

func (m *Matrix) columns(r row) iter.Seq[int] {
	return func(yield func(int) bool) {
		for i, word := range r {
			for ; word != 0; word &= word - 1 {
				if column := i<<6 + bits.TrailingZeros64(word); column < len(m.Vars) && !yield(column) {
					return
				}
			}
		}
	}
}

// Implied yields, as clauses, what the XORs force under values, which are by literal and
// positive for true. All of a clause's literals are false, except that the first may be
// unassigned. A clause is valid until the next.
//
// An assigned basic column is first exchanged for an unassigned one. Then no sum of rows
// forces anything that a single row does not, and nothing has to be undone when the search
// backtracks (Han and Jiang, 2012; Laitinen, Junttila and Niemelä, 2012).
func (m *Matrix) Implied(values []int8, scratch *[]cnf.Lit) iter.Seq[[]cnf.Lit] {
	return func(yield func([]cnf.Lit) bool) {
		m.load(values)
		for i, r := range m.rows {
			if !m.unassigned.has(m.basic[i]) {
				if column := m.firstUnassigned(r, -1); column >= 0 {
					m.pivot(i, column)
				}
			}
		}
		for i, r := range m.rows {
			basic := m.basic[i]
			if watch := m.watch[i]; watch != basic && m.unassigned.has(watch) && r.has(watch) {
				continue
			}
			if column := m.firstUnassigned(r, basic); column >= 0 {
				m.watch[i] = column
				continue
			}
			sum := uint64(0)
			for w, word := range r {
				sum ^= word & m.isTrue[w]
			}
			odd := bits.OnesCount64(sum)%2 == 1 // with the right-hand side
			if !odd && !m.unassigned.has(basic) {
				continue
			}
			clause := (*scratch)[:0]
			clause = append(clause, m.Vars[basic].Lit(odd != m.isTrue.has(basic)))
			for column := range m.columns(r) {
				if column != basic {
					clause = append(clause, m.Vars[column].Lit(!m.isTrue.has(column)))
				}
			}
			*scratch = clause
			if !yield(clause) {
				return
			}
		}
		m.spendOnRows()
	}
}

func (m *Matrix) load(values []int8) {
	clear(m.unassigned)
	clear(m.isTrue)
	for column, v := range m.Vars {
		value := uint64(uint8(values[2*v])) // 0, 1 or 255
		m.unassigned[column>>6] |= (value&1 ^ 1) << (column & 63)
		m.isTrue[column>>6] |= (value & 1 &^ (value >> 7)) << (column & 63)
	}
	m.isTrue.flip(len(m.Vars))
	m.meter.Spent += int64(len(m.Vars) / 8)
}
