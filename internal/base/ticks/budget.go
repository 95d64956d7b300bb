package ticks

// A Budget is the count of a meter at which some work stops.
type Budget int64

// Budget returns one of so many ticks from now.
func (m *Meter) Budget(ticks int64) Budget { return Budget(m.Spent + ticks) }

// Within reports whether a budget has ticks left.
func (m *Meter) Within(b Budget) bool { return m.Spent < int64(b) }

// A Renewable is a budget for a technique that either pays well or not at all. It allows only
// so many ticks since the last success, up to a ceiling.
type Renewable struct {
	Limit, Ceiling Budget
	Grant          int64
}

// Renewable allows the given part of a budget at a time.
func (m *Meter) Renewable(ceiling Budget, part float64) Renewable {
	r := Renewable{Ceiling: ceiling, Grant: int64(part * float64(int64(ceiling)-m.Spent))}
	m.Renew(&r)
	return r
}

// Renew is for a success.
func (m *Meter) Renew(r *Renewable) { r.Limit = min(r.Ceiling, m.Budget(r.Grant)) }
