package race

import (
	"slices"

	"github.com/satfolio/satfolio/engines"
)

// TechniqueStats says what one technique has done in all instances of one engine.
type TechniqueStats struct {
	Engine string
	engines.Technique
}

// techniques returns the counts of all engines that have had its place in the mix.
func (r *Runner) techniques() (all []TechniqueStats) {
	all = r.closedTechniques
	if counter, counts := r.instance.(engines.Counter); counts {
		for _, t := range counter.Techniques() {
			all = append(slices.Clip(all), TechniqueStats{r.entry.Engine.Name, t})
		}
	}
	return all
}

// sumTechniques leaves out those that were never tried.
func sumTechniques(runners []*Runner) (sums []TechniqueStats) {
	for _, runner := range runners {
		for _, t := range runner.techniques() {
			i := slices.IndexFunc(sums, func(sum TechniqueStats) bool { return sum.Engine == t.Engine && sum.Name == t.Name })
			switch {
			case i >= 0:
				sum := &sums[i]
				sum.Tried, sum.Achieved, sum.Ticks, sum.Time = sum.Tried+t.Tried, sum.Achieved+t.Achieved, sum.Ticks+t.Ticks, sum.Time+t.Time
			case t.Tried+t.Achieved+t.Ticks > 0:
				sums = append(sums, t)
			}
		}
	}
	return sums
}
