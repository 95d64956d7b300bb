package extension

import (
	"cmp"
	"math"
	"slices"

	"github.com/satfolio/satfolio/cnf"
)

// Cook (1976) takes one pigeon and one hole away at a time: whoever sat in that hole moves to where that
// pigeon sat. New variables say where each pigeon then is. As in Grosof, Zhang and Heule (2022), a hole's
// at-most-one is a chain and not a clause for each pair, so n pigeons take about n³ steps. Only the holes of
// the pigeon that leaves are touched, so a sparse graph takes far fewer.

// A Seat is a literal that puts a pigeon in a hole.
type Seat struct {
	Lit  cnf.Lit
	Hole int
}

// A hole has its pigeons in order. Each one's literal implies its prefix, and a prefix implies the next
// one and excludes the next literal. So any two literals conflict by unit propagation.
type hole []member

type member struct {
	pigeon      int
	lit, prefix cnf.Lit
}

type pigeonhole struct {
	*Builder
	seats   [][]Seat // by pigeon: its clause, with one literal for each hole
	holes   []hole
	waiting []int // the pigeons that are left
}

// RefutePigeons reports whether it has logged a refutation within its limit. Each pigeon's literals must
// be a clause, and they must name fewer holes than there are pigeons, with numbers below holes. A literal must make all others in
// its hole false by unit propagation.
func (b *Builder) RefutePigeons(pigeons [][]Seat, holes int) bool {
	p := pigeonhole{Builder: b, seats: make([][]Seat, len(pigeons)), holes: make([]hole, holes)}
	from := b.Next()
	for pigeon, seats := range pigeons {
		p.admit(pigeon, seats)
	}
	b.Forget(from, b.Next())
	for !b.refuted && !b.Exhausted() && len(p.waiting) > 0 {
		p.removeOne()
	}
	return b.refuted
}

// admit adds a pigeon to the chains of its holes.
func (p *pigeonhole) admit(pigeon int, seats []Seat) {
	seats = slices.SortedStableFunc(slices.Values(seats), func(a, b Seat) int { return cmp.Compare(a.Hole, b.Hole) })
	for len(seats) > 0 {
		number, before := seats[0].Hole, bottom
		h := &p.holes[number]
		if len(*h) > 0 {
			before = (*h)[len(*h)-1].prefix
		}
		lit := bottom
		for ; len(seats) > 0 && seats[0].Hole == number; seats = seats[1:] {
			p.Add(before.Not(), seats[0].Lit.Not())
			lit = p.or(lit, seats[0].Lit)
		}
		p.Add(before.Not(), lit.Not())
		*h = append(*h, member{pigeon, lit, p.or(before, lit)})
		p.seats[pigeon] = append(p.seats[pigeon], Seat{lit, number})
	}
	p.Add(literalsOf(p.seats[pigeon])...)
	p.waiting = append(p.waiting, pigeon)
}

func literalsOf(seats []Seat) []cnf.Lit {
	lits := make([]cnf.Lit, len(seats))
	for i, seat := range seats {
		lits[i] = seat.Lit
	}
	return lits
}

// removeOne takes the pigeon with the fewest holes, and of those the hole with the fewest pigeons. As in
// the elimination of sparse matrices, that keeps the graph sparse for longest.
func (p *pigeonhole) removeOne() {
	leaving := slices.MinFunc(p.waiting, func(a, b int) int { return len(p.seats[a]) - len(p.seats[b]) })
	p.waiting = slices.DeleteFunc(p.waiting, func(pigeon int) bool { return pigeon == leaving })
	p.meter.Spend(len(p.waiting) / 4)
	closing := slices.MinFunc(p.seats[leaving], func(a, b Seat) int { return len(p.holes[a.Hole]) - len(p.holes[b.Hole]) }).Hole
	var oldClauses [][]cnf.Lit
	for _, m := range p.holes[closing] {
		oldClauses = append(oldClauses, literalsOf(p.seats[m.pigeon]))
	}
	from := p.Next()
	for _, seat := range p.seats[leaving] {
		if seat.Hole != closing && !p.Exhausted() {
			p.refill(seat, leaving, p.holes[closing])
		}
	}
	if p.Exhausted() {
		return
	}
	for _, m := range p.holes[closing] {
		if m.pigeon != leaving {
			p.seats[m.pigeon] = slices.DeleteFunc(p.seats[m.pigeon], func(s Seat) bool { return s.Hole == closing })
			p.Add(literalsOf(p.seats[m.pigeon])...)
		}
	}
	for _, clause := range oldClauses {
		p.Delete(clause...)
	}
	p.Forget(from, p.Next())
}

// refill makes a new chain for a hole of the leaving pigeon. If that sat there, it is the chain of the
// closing hole, and otherwise its own.
func (p *pigeonhole) refill(vacated Seat, leaving int, closing hole) {
	own := p.holes[vacated.Hole]
	var refilled hole
	ownPrefix, closingPrefix, before := bottom, bottom, bottom
	for len(own) > 0 || len(closing) > 0 {
		pigeon := min(own.nextPigeon(), closing.nextPigeon())
		lit, moving := bottom, closing.nextPigeon() == pigeon
		if own.nextPigeon() == pigeon {
			lit, ownPrefix = own[0].lit, own[0].prefix
			own = own[1:]
		}
		if moving {
			if pigeon != leaving {
				lit = p.move(pigeon, vacated, closing[0].lit, lit)
			}
			closingPrefix = closing[0].prefix
			closing = closing[1:]
		}
		if pigeon == leaving {
			continue
		}
		prefix := p.IfThenElse(vacated.Lit, closingPrefix, ownPrefix)
		p.ByCases(vacated.Lit, lit.Not(), prefix)
		p.ByCases(vacated.Lit, before.Not(), prefix)
		p.ByCases(vacated.Lit, before.Not(), lit.Not())
		refilled = append(refilled, member{pigeon, lit, prefix})
		before = prefix
	}
	p.holes[vacated.Hole] = refilled
}

func (h hole) nextPigeon() int {
	if len(h) == 0 {
		return math.MaxInt
	}
	return h[0].pigeon
}

// move returns the literal that a pigeon sits in the vacated hole afterwards, given those that it sat in the
// closing hole, and there.
func (p *pigeonhole) move(pigeon int, vacated Seat, inClosing, there cnf.Lit) cnf.Lit {
	seat := Seat{p.IfThenElse(vacated.Lit, inClosing, there), vacated.Hole}
	p.Add(there.Not(), seat.Lit)
	if i := slices.IndexFunc(p.seats[pigeon], func(s Seat) bool { return s.Hole == seat.Hole }); i >= 0 {
		p.seats[pigeon][i] = seat
	} else {
		p.seats[pigeon] = append(p.seats[pigeon], seat)
	}
	return seat.Lit
}
