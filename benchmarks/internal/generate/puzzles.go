package generate

import "github.com/satfolio/satfolio/cnf"

// Pigeonhole says that one more pigeon than there are holes each has a hole of its
// own. It is unsatisfiable, and hard for resolution (Haken, 1985).
func Pigeonhole(holes int) *cnf.Formula {
	b := newBuilder(0)
	sits := b.grid(holes+1, holes)
	for _, pigeon := range sits {
		b.clause(pigeon...)
	}
	for hole := range holes {
		var pigeons []cnf.Lit
		for _, pigeon := range sits {
			pigeons = append(pigeons, pigeon[hole])
		}
		b.atMostOne(pigeons)
	}
	return &b.Formula
}

// Queens places n queens on an n by n board so that none attacks another. Variable
// n*row+column+1 is a queen on that square. It is satisfiable unless n is 2 or 3.
func Queens(n int) *cnf.Formula {
	b := newBuilder(0)
	lines := make([][]cnf.Lit, 5*n) // the columns, then both kinds of diagonal
	for r, row := range b.grid(n, n) {
		b.clause(row...)
		b.atMostOne(row)
		for c, square := range row {
			for _, line := range []int{c, n + r + c, 4*n + r - c} {
				lines[line] = append(lines[line], square)
			}
		}
	}
	for _, line := range lines {
		b.atMostOne(line)
	}
	return &b.Formula
}

// Colouring colours a random graph, of two or more vertices, so that the ends of
// each edge differ.
func Colouring(vertices, edges, colours int, seed uint64) *cnf.Formula {
	b := newBuilder(seed)
	has := b.grid(vertices, colours)
	for _, vertex := range has {
		b.clause(vertex...)
		b.atMostOne(vertex)
	}
	for range edges {
		from := b.rng.Below(vertices)
		to := (from + 1 + b.rng.Below(vertices-1)) % vertices
		for colour := range colours {
			b.clause(has[from][colour].Not(), has[to][colour].Not())
		}
	}
	return &b.Formula
}
