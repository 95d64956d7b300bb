package check

import "slices"

// A propagator does unit propagation over the store, with the clauses that are
// already in the core before all others. That keeps the core, and so the number
// of lemmas to check, small (Heule, Hunt and Wetzler, 2013).
type propagator struct {
	store
	values   []int8     // by literal: 1 is true, -1 false
	reasons  []clauseID // by variable; 0 for an assumption
	places   []int32    // by variable: where on the trail
	traced   []bool     // by variable: its reasons are all in the core
	trail    []literal
	watches  [2][][]watcher // for the core and for the rest, by literal
	heads    [2]int         // how much of the trail each has propagated
	resumeAt int            // how far the rest's list at its head has been visited
	stack    []literal
}

const (
	coreTier = iota
	restTier
)

type watcher struct {
	clause  clauseID
	blocker literal
}

// growToStore extends the arrays to the variables that the store has met.
func (p *propagator) growToStore() {
	for len(p.values) < len(p.marked) {
		p.values = append(p.values, 0, 0)
		p.reasons = append(p.reasons, 0)
		p.places = append(p.places, 0)
		p.traced = append(p.traced, false)
		p.watches[coreTier], p.watches[restTier] = append(p.watches[coreTier], nil,
			nil), append(p.watches[restTier], nil, nil)
	}
}

func (p *propagator) assign(l literal, reason clauseID) {
	p.values[l], p.values[l^1] = 1, -1
	p.reasons[l/2] = reason
	p.places[l/2] = int32(len(p.trail))
	p.trail = append(p.trail, l)
}

// backtrack undoes the trail to an earlier length, at which it was fully propagated.
func (p *propagator) backtrack(length int) {
	for _, l := range p.trail[length:] {
		p.values[l] = 0
		p.values[l^1] = 0
		p.traced[l/2] = false
	}
	p.trail = p.trail[:length]
	p.heads = [2]int{length, length}
	p.resumeAt = 0
}

// watch attaches a clause by the two literals that would be false for the shortest
// time. It assigns the first if the clause is unit, and reports false if it is falsified.
func (p *propagator) watch(c clauseID) bool {
	lits := p.lits(c)
	for front := range min(2, len(lits)) {
		for i := front + 1; i < len(lits) && p.values[lits[front]] < 0; i++ {
			if p.values[lits[i]] >= 0 || p.places[lits[i]/2] > p.places[lits[front]/2] {
				lits[front], lits[i] = lits[i], lits[front]
			}
		}
	}
	if len(lits) >= 2 {
		p.set(c, watched)
		p.list(c, restTier)
	}
	if len(lits) == 0 || p.values[lits[0]] < 0 {
		return false
	}
	if p.values[lits[0]] == 0 && (len(lits) == 1 || p.values[lits[1]] < 0) {
		p.assign(lits[0], c)
	}
	return true
}

func (p *propagator) list(c clauseID, tier int) {
	lists := p.watches[tier]
	lits := p.lits(c)
	lists[lits[0]] = append(lists[lits[0]], watcher{c, lits[1]})
	lists[lits[1]] = append(lists[lits[1]], watcher{c, lits[0]})
}

// stale reports whether a watcher in the tier's lists has been left behind.
func (p *propagator) stale(c clauseID, tier int) bool {
	return p.words[c+flagsField]&(watched|core) != [2]literal{watched | core, watched}[tier]
}

// dropStaleWatchers drops all stale watchers.
func (p *propagator) dropStaleWatchers() {
	for tier, lists := range p.watches {
		for l, list := range lists {
			lists[l] = slices.DeleteFunc(list, func(w watcher) bool { return p.stale(w.clause, tier) })
		}
	}
}

// propagate returns a falsified clause, or 0.
func (p *propagator) propagate() clauseID {
	for {
		for ; p.heads[coreTier] < len(p.trail); p.heads[coreTier]++ {
			if conflict, _ := p.visit(coreTier, p.trail[p.heads[coreTier]]^1, 0); conflict != 0 {
				return conflict
			}
		}
		if p.heads[restTier] == len(p.trail) {
			return 0
		}
		conflict, resumeAt := p.visit(restTier, p.trail[p.heads[restTier]]^1, p.resumeAt)
		if conflict != 0 {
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
func (p *propagator) visit(tier int, falsified literal, i int) (conflict clauseID, resumeAt int) {
	lists := p.watches[tier]
	values := p.values
	list := lists[falsified]
watchers:
	for i < len(list) && conflict == 0 && resumeAt == 0 {
		w := list[i]
		if values[w.blocker] > 0 {
			i++
			continue
		}
		if p.stale(w.clause, tier) {
			list[i] = list[len(list)-1]
			list = list[:len(list)-1]
			continue
		}
		lits := p.lits(w.clause)
		other := lits[0] ^ lits[1] ^ falsified
		if values[other] > 0 {
			list[i].blocker = other
			i++
			continue
		}
		resume := &p.words[w.clause+resumeField]
		j := int(*resume)
		for range len(lits) - 2 {
			if j == len(lits) {
				j = 2
			}
			if l := lits[j]; values[l] >= 0 {
				lits[0] = other
				lits[1] = l
				lits[j] = falsified
				*resume = literal(j)
				lists[l] = append(lists[l], watcher{w.clause, other})
				list[i] = list[len(list)-1]
				list = list[:len(list)-1]
				continue watchers
			}
			j++
		}
		i++
		if values[other] < 0 {
			conflict = w.clause
			continue
		}
		p.assign(other, w.clause)
		if tier == restTier {
			resumeAt = i
		}
	}
	lists[falsified] = list
	return conflict, resumeAt
}

// need puts a clause in the core, and returns its literals.
func (p *propagator) need(c clauseID) []literal {
	if !p.is(c, core) {
		p.set(c, core)
		if p.is(c, watched) {
			p.list(c, coreTier)
		}
	}
	return p.lits(c)
}

// trace puts in the core every clause that the values of these literals rest on.
func (p *propagator) trace(lits ...literal) {
	p.stack = append(p.stack[:0], lits...)
	for len(p.stack) > 0 {
		v := p.stack[len(p.stack)-1] / 2
		p.stack = p.stack[:len(p.stack)-1]
		if p.traced[v] {
			continue
		}
		p.traced[v] = true
		if p.reasons[v] != 0 {
			p.stack = append(p.stack, p.need(p.reasons[v])...)
		}
	}
}
