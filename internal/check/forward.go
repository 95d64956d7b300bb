package check

import "context"

// A rootUnit is a literal that unit propagation makes true without any assumption.
type rootUnit struct {
	lit    literal
	reason clauseID
	after  clauseID // the clause whose addition has led to it
	clause clauseID // that has only this literal
}

// propagateForward adds clauses until one is falsified, which it returns. Otherwise it returns 0.
func (p *dratProof) propagateForward(ctx context.Context) (conflict clauseID, err error) {
	prop := newPropagator(&p.store, p.literals())
	deletions := p.deletions
	for c := clauseID(1); c <= p.last() && conflict == 0; c++ {
		if c%pollInterval == 1 && ctx.Err() != nil {
			return 0, context.Cause(ctx)
		}
		for ; len(deletions) > 0 && p.deletedAt[deletions[0]] <= c; deletions = deletions[1:] {
			prop.detach(deletions[0])
		}
		if err := prop.tidy(); err != nil {
			return 0, err
		}
		p.lastLemma = c
		conflict = p.addAtRoot(prop, c)
	}
	p.deletions = p.deletions[:len(p.deletions)-len(deletions)]
	return conflict, ctx.Err()
}

func (p *dratProof) addAtRoot(prop *propagator, c clauseID) (conflict clauseID) {
	lits := prop.attach(c, coreTier)
	switch {
	case len(lits) == 0 || prop.values[lits[0]] < 0:
		return c
	case prop.values[lits[0]] > 0 || len(lits) > 1 && prop.values[lits[1]] >= 0:
		return 0
	}
	prop.assign(lits[0], noReason)
	p.units = append(p.units, rootUnit{lit: lits[0], reason: c, after: c})
	falsified := prop.propagate()
	for _, l := range prop.trail[len(p.units):] {
		p.units = append(p.units, rootUnit{lit: l, reason: prop.id(prop.vars[l/2].reason), after: c})
	}
	if falsified == noReason {
		return 0
	}
	return prop.id(falsified)
}

// storeUnits gives each unit a clause of its own, as LRAT needs, and adds the empty clause last.
func (p *dratProof) storeUnits(derive bool) (err error) {
	for i := range p.units {
		u := &p.units[i]
		u.clause = u.reason
		if len(p.lits(u.reason)) > 1 {
			if u.clause, err = p.store.add([]literal{u.lit}); err != nil {
				return err
			}
		}
	}
	empty, err := p.store.add(nil)
	if err != nil || !derive {
		return err
	}
	units := p.units
	for c := clauseID(1); c <= p.lastLemma; c++ {
		if c > p.originals() {
			p.order = append(p.order, c)
		}
		for ; len(units) > 0 && units[0].after == c; units = units[1:] {
			if units[0].clause != units[0].reason {
				p.order = append(p.order, units[0].clause)
			}
		}
	}
	p.order = append(p.order, empty)
	p.hints = make([][]clauseID, empty+1)
	return nil
}
