package simplify

// A budget is the count of the meter at which a technique stops.
type budget int64

func (s *Simplifier) budget(ticks int64) budget { return budget(s.Meter.Spent + ticks) }

func (s *Simplifier) within(b budget) bool { return s.Meter.Spent < int64(b) && !s.refuted }

// A renewableBudget is a budget for a technique that either pays well or not at all. It allows only
// so many ticks since the last success, up to a ceiling.
type renewableBudget struct {
	limit, ceiling budget
	grant          int64
}

// renewable allows the given part of a budget at a time.
func (s *Simplifier) renewable(ceiling budget, part float64) renewableBudget {
	c := renewableBudget{ceiling: ceiling, grant: int64(part * float64(int64(ceiling)-s.Meter.Spent))}
	s.renew(&c)
	return c
}

func (s *Simplifier) renew(c *renewableBudget) { c.limit = min(c.ceiling, s.budget(c.grant)) }
