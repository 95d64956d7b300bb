package tune

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"strconv"

	"github.com/satfolio/satfolio/engines"
	"github.com/satfolio/satfolio/internal/simplify"
	"github.com/satfolio/satfolio/share"
)

// vary returns the mix with the given number of random changes, and now and then one more.
func (s *search) vary(m Mix, changes int) Mix {
	if s.rng.IntN(3) == 0 {
		changes++
	}
	kinds := []func(Mix) Mix{
		s.varyParameter,
		s.varyShare,
		s.addEngine,
		s.dropEngine,
		s.replaceEngine,
		s.varySimplification,
		s.varySharing,
	}
	for range changes {
		m = kinds[s.draw([]float64{45, 8, 8, 10, 9, 15, 5})](m)
	}
	return m
}

// draw returns an index with a chance in proportion to its weight.
func (s *search) draw(weights []float64) (chosen int) {
	var total float64
	for i, weight := range weights {
		total += weight
		if s.rng.Float64()*total < weight {
			chosen = i
		}
	}
	return chosen
}

// spelledOut returns a copy of the members. For the default mix they are the engines that it
// was seen to run, in about the same shares.
func (s *search) spelledOut(m Mix) []member {
	if m.members != nil {
		return m.filled(s.Threads)
	}
	members := []member{{name: "cdcl"}}
	weights := []float64{s.startShares["cdcl"] + 1e-9}
	for _, name := range slices.Sorted(maps.Keys(s.startShares)) {
		if name != "cdcl" {
			members = append(members, member{name: name})
			weights = append(weights, s.startShares[name])
		}
	}
	return layOut(members, weights, s.Threads)
}

// varyParameter changes a parameter of an engine that gets much time, as a rule in all its
// instances. Descriptions list the parameters that matter most first.
func (s *search) varyParameter(m Mix) Mix {
	m.members = s.spelledOut(m)
	var shares, ranks []float64
	for _, e := range m.members {
		shares = append(shares, min(1, e.share()))
	}
	chosen := s.draw(shares)
	e := m.members[chosen]
	parameters := described()[e.name].Parameters
	if len(parameters) == 0 {
		return m
	}
	for i := range parameters {
		ranks = append(ranks, 1/float64(i+3))
	}
	p := parameters[s.draw(ranks)]
	everywhere := s.rng.IntN(4) > 0
	value := s.step(p, e.params[p.Name])
	for i, other := range m.members {
		if i == chosen || everywhere && other.name == e.name {
			m.members[i] = other.with(p.Name, value)
		}
	}
	return m
}

// step returns a value near the present one, which is the default if text is empty.
func (s *search) step(p engines.Parameter, text string) string {
	x, err := p.Parse(text)
	if err != nil {
		x = p.Default
	}
	switch {
	case p.Kind == engines.Switch:
		return p.Format(1 - x)
	case p.Kind == engines.Choice:
		return p.Format(float64((int(x) + 1 + s.rng.IntN(len(p.Choices)-1)) % len(p.Choices)))
	case x <= 0:
		return s.anyValue(p)
	case p.Max <= 2 && x > p.Min && x < p.Max:
		// On a short range the step is in the odds, so it is fine near either end.
		odds := (x - p.Min) / (p.Max - x) * math.Exp(0.7*s.rng.NormFloat64())
		return formatWithin(p, p.Min+(p.Max-p.Min)*odds/(1+odds))
	}
	return formatWithin(p, x*math.Exp(s.rng.NormFloat64()*min(1.2, 0.1*math.Log(p.Max/max(p.Min, 0.01)))))
}

// anyValue draws evenly from a short range, and evenly in the logarithm from a long one.
func (s *search) anyValue(p engines.Parameter) string {
	const (
		long    = 100 // the width of a range beyond which only the order of magnitude matters
		largest = 1e7 // above the least value; a larger interval or limit never comes into play in a trial
	)
	switch {
	case p.Kind == engines.Switch:
		return p.Format(float64(s.rng.IntN(2)))
	case p.Kind == engines.Choice:
		return p.Choices[s.rng.IntN(len(p.Choices))]
	case p.Max-p.Min > long:
		return formatWithin(p, p.Min+math.Pow(min(p.Max-p.Min, largest), s.rng.Float64()))
	}
	return formatWithin(p, p.Min+(p.Max-p.Min)*s.rng.Float64())
}

func formatWithin(p engines.Parameter, x float64) string {
	x, _ = strconv.ParseFloat(strconv.FormatFloat(x, 'g', 3, 64), 64)
	if p.Kind == engines.Integer {
		x = math.Round(x)
	}
	return p.Format(min(max(x, p.Min), p.Max))
}

// varyShare changes that of an engine that takes turns with another, if there is one.
func (s *search) varyShare(m Mix) Mix {
	m.members = s.spelledOut(m)
	if len(m.members) > s.Threads {
		e := &m.members[s.Threads+s.rng.IntN(len(m.members)-s.Threads)]
		*e = e.withShare(e.share() * []float64{0.3, 3}[s.rng.IntN(2)])
	}
	return m
}

// someEngine prefers those that did well in the screening.
func (s *search) someEngine() member {
	if len(s.promising) > 0 && s.rng.IntN(5) > 0 {
		return s.promising[min(s.rng.IntN(len(s.promising)), s.rng.IntN(len(s.promising)))]
	}
	return s.anyEngine()
}

func (s *search) anyEngine() member {
	return member{name: slices.Sorted(maps.Keys(described()))[s.rng.IntN(len(described()))]}
}

func (s *search) addEngine(m Mix) Mix {
	m.members = append(s.spelledOut(m), s.someEngine().withShare([]float64{0.2, 1}[s.rng.IntN(2)]))
	return m
}

func (s *search) dropEngine(m Mix) Mix {
	members := s.spelledOut(m)
	name := members[s.rng.IntN(len(members))].name
	members = slices.DeleteFunc(members, func(e member) bool { return e.name == name })
	if len(members) > 0 {
		m.members = members
	}
	return m
}

func (s *search) replaceEngine(m Mix) Mix {
	m.members = s.spelledOut(m)
	e := &m.members[s.rng.IntN(len(m.members))]
	*e = s.someEngine().withShare(e.share())
	return m
}

func (s *search) varySimplification(m Mix) Mix {
	if m.noSimplify || s.rng.IntN(4) == 0 {
		m.noSimplify = !m.noSimplify
		return m
	}
	names := []string{"eliminate", "inprocess", "inprocess", "vivify"} // those that change most come up more often
	for _, d := range simplify.Describe() {
		names = append(names, d.Name)
	}
	name := names[s.rng.IntN(len(names))]
	if i, found := slices.BinarySearch(m.without, name); found {
		m.without = slices.Delete(slices.Clone(m.without), i, i+1)
	} else {
		m.without = slices.Insert(slices.Clone(m.without), i, name)
	}
	return m
}

func (s *search) varySharing(m Mix) Mix {
	if m.noShare || s.rng.IntN(5) == 0 {
		m.noShare = !m.noShare
	} else {
		m.volume = min(1000, cmp.Or(m.volume, share.DefaultVolume)*[]float64{0.25, 4}[s.rng.IntN(2)])
	}
	return m
}
