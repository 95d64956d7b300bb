package check

import (
	"errors"
)

// A propagator does unit propagation on its own copy of the clauses that are present. Those that the
// refutation is known to need go before all others. That keeps the core, and so the number of
// lemmas to check, small (Heule, Hunt and Wetzler, 2013).
type propagator struct {
	store   *store
	arena   []literal
	refs    []ref // by clause; noReason if it is not in the arena
	garbage int   // words of the arena that no clause or no watcher needs

	values   []int8 // by literal: 1 is true, -1 false
	vars     []assignment
	trail    []literal
	watches  [2][][]watcher // by tier and literal
	heads    [2]int         // how much of the trail each tier has propagated
	resumeAt int            // how far the rest's list at its head has been visited
}

// A ref is a clause's place in the arena.
type ref uint32

const (
	noReason   ref = 0
	binaryFlag ref = 1 << 31 // in a watcher, whose blocker is then all the rest of the clause
)

// The words of a clause in the arena, before its literals.
const (
	idField     = iota
	tierField   // whose lists have its watchers; those in the other's are stale
	resumeField // where the last search for a literal to watch ended
	lengthField
	fields
)

const (
	coreTier = iota
	restTier
	noTier // it has been detached
)

type assignment struct {
	reason ref
	place  uint32 // on the trail
}

type watcher struct {
	clause  ref
	blocker literal
}

func newPropagator(s *store, literals int) *propagator {
	return &propagator{
		store:   s,
		arena:   make([]literal, 1),
		refs:    make([]ref, s.last()+1),
		values:  make([]int8, literals),
		vars:    make([]assignment, literals/2),
		watches: [2][][]watcher{make([][]watcher, literals), make([][]watcher, literals)},
	}
}

func (p *propagator) id(c ref) clauseID    { return clauseID(p.arena[c+idField]) }
func (p *propagator) tier(c ref) literal   { return p.arena[c+tierField] }
func (p *propagator) lits(c ref) []literal { return p.arena[c+fields:][:p.arena[c+lengthField]] }

func (p *propagator) assign(l literal, reason ref) {
	p.values[l], p.values[l^1] = 1, -1
	p.vars[l/2] = assignment{reason, uint32(len(p.trail))}
	p.trail = append(p.trail, l)
}

// backtrack undoes the trail to an earlier length, at which it was fully propagated.
func (p *propagator) backtrack(length int) {
	for _, l := range p.trail[length:] {
		p.values[l], p.values[l^1] = 0, 0
	}
	p.trail = p.trail[:length]
	p.heads = [2]int{length, length}
	p.resumeAt = 0
}

// attach watches a clause by the two literals that would be false for the shortest time. It
// returns the literals, with those first.
func (p *propagator) attach(id clauseID, tier literal) []literal {
	lits := p.store.lits(id)
	if len(lits) < 2 {
		return lits
	}
	c := ref(len(p.arena))
	p.arena = append(append(p.arena, literal(id), tier, 2, literal(len(lits))), lits...)
	p.refs[id] = c
	lits = p.lits(c)
	for front := range 2 {
		for i := front + 1; i < len(lits) && p.values[lits[front]] < 0; i++ {
			if p.values[lits[i]] >= 0 || p.vars[lits[i]/2].place > p.vars[lits[front]/2].place {
				lits[front], lits[i] = lits[i], lits[front]
			}
		}
	}
	p.watch(c)
	return lits
}

func (p *propagator) watch(c ref) {
	lists := p.watches[p.tier(c)]
	lits := p.lits(c)
	if len(lits) == 2 {
		c |= binaryFlag
	}
	lists[lits[0]] = append(lists[lits[0]], watcher{c, lits[1]})
	lists[lits[1]] = append(lists[lits[1]], watcher{c, lits[0]})
}

// leaveTier makes a clause's watchers stale. Those of a binary clause go at once, since propagation does
// not look at that.
func (p *propagator) leaveTier(c ref, next literal) {
	if lits := p.lits(c); len(lits) == 2 {
		lists := p.watches[p.tier(c)]
		for _, l := range lits {
			list := lists[l]
			i := len(list) - 1
			for list[i].clause != c|binaryFlag {
				i--
			}
			list[i] = list[len(list)-1]
			lists[l] = list[:len(list)-1]
		}
	}
	p.arena[c+tierField] = next
}

func (p *propagator) detach(id clauseID) {
	if c := p.refs[id]; c != noReason {
		p.leaveTier(c, noTier)
		p.refs[id] = noReason
		p.garbage += fields + len(p.lits(c))
	}
}

// promote moves a clause to the core, if it is present.
func (p *propagator) promote(id clauseID) {
	if c := p.refs[id]; c != noReason && p.tier(c) == restTier {
		p.leaveTier(c, coreTier)
		p.watch(c)
	}
}

// tidy closes the gaps in the arena and drops the stale watchers, if there are many. That voids the
// reasons on the trail.
func (p *propagator) tidy() error {
	if len(p.arena) >= int(binaryFlag-1) {
		return errors.New("the clauses that are present at once outgrow the 8 GiB that the checker can address")
	}
	if 2*p.garbage <= len(p.arena)+len(p.values) {
		return nil
	}
	for _, lists := range p.watches {
		for l := range lists {
			lists[l] = lists[l][:0]
		}
	}
	end := ref(1)
	for c := ref(1); int(c) < len(p.arena); {
		next := c + fields + ref(len(p.lits(c)))
		if p.tier(c) != noTier {
			copy(p.arena[end:], p.arena[c:next])
			p.refs[p.id(end)] = end
			p.watch(end)
			end += next - c
		}
		c = next
	}
	p.arena = p.arena[:end]
	p.garbage = 0
	return nil
}

// propagate returns a falsified clause, or noReason.
func (p *propagator) propagate() ref {
	for {
		for ; p.heads[coreTier] < len(p.trail); p.heads[coreTier]++ {
			if conflict, _ := p.visit(coreTier, p.trail[p.heads[coreTier]]^1, 0); conflict != noReason {
				return conflict
			}
		}
		if p.heads[restTier] == len(p.trail) {
			return noReason
		}
		conflict, resumeAt := p.visit(restTier, p.trail[p.heads[restTier]]^1, p.resumeAt)
		if conflict != noReason {
			return conflict
		}
		p.resumeAt = resumeAt
		if resumeAt == 0 {
			p.heads[restTier]++
		}
	}
}

// visit goes through the watchers of a false literal, from the given one on. Outside
// the core it stops at the first unit, and returns where to resume.
func (p *propagator) visit(tier, falsified literal, i int) (conflict ref, resumeAt int) {
	lists := p.watches[tier]
	values := p.values
	list := lists[falsified]
	for ; i < len(list); i++ {
		w := list[i]
		if values[w.blocker] > 0 {
			continue
		}
		other := w.blocker
		if w.clause&binaryFlag == 0 {
			var stays bool
			if other, stays = p.rewatch(w.clause, tier, falsified); !stays {
				list[i] = list[len(list)-1]
				list = list[:len(list)-1]
				i--
				continue
			}
			list[i].blocker = other
		}
		if values[other] < 0 {
			conflict = w.clause &^ binaryFlag
			break
		} else if values[other] == 0 {
			p.assign(other, w.clause&^binaryFlag)
			if tier == restTier {
				resumeAt = i + 1
				break
			}
		}
	}
	lists[falsified] = list
	return conflict, resumeAt
}

// rewatch looks for another literal to watch. If the watcher must stay, the clause is as true as other.
func (p *propagator) rewatch(c ref, tier, falsified literal) (other literal, stays bool) {
	words := p.arena[c:]
	if words[tierField] != tier {
		return 0, false
	}
	lits := words[fields:][:words[lengthField]]
	values := p.values
	other = lits[0] ^ lits[1] ^ falsified
	if values[other] > 0 {
		return other, true
	}
	resume := int(words[resumeField])
	i := resume
	for i < len(lits) && values[lits[i]] < 0 {
		i++
	}
	if i == len(lits) {
		for i = 2; i < resume && values[lits[i]] < 0; {
			i++
		}
		if i == resume {
			return other, true
		}
	}
	l := lits[i]
	lits[0], lits[1], lits[i] = other, l, falsified
	words[resumeField] = literal(i)
	p.watches[tier][l] = append(p.watches[tier][l], watcher{c, other})
	return 0, false
}
