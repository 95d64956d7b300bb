package tune

import (
	"cmp"
	"maps"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/satfolio/satfolio/engines"
	"github.com/satfolio/satfolio/engines/registry"
	"github.com/satfolio/satfolio/portfolio"
)

// A Mix is a point of the search space. Its methods change no copy of it.
type Mix struct {
	members    []member // none stands for the default mix
	noSimplify bool
	without    []string
	noShare    bool
	volume     float64
}

// A member is an entry of the option "engines".
type member struct {
	name   string
	params map[string]string // those that are set, "share" among them
}

// described has the engines by name.
var described = sync.OnceValue(func() map[string]engines.Description {
	all := map[string]engines.Description{}
	for _, d := range registry.All() {
		all[d.Name] = d
	}
	return all
})

// MixOf returns the mix of valid options.
func MixOf(o portfolio.Options) Mix {
	m := Mix{
		noSimplify: o.NoSimplify,
		without:    slices.Sorted(slices.Values(o.Without)),
		noShare:    o.NoShare,
		volume:     o.ShareVolume,
	}
	for _, spec := range o.Engines {
		parts := strings.Split(strings.ToLower(strings.Join(strings.Fields(spec), "")), ":")
		e := member{name: parts[0]}
		for _, setting := range parts[1:] {
			name, value, _ := strings.Cut(setting, "=")
			e = e.with(name, value)
		}
		m.members = append(m.members, e)
	}
	return m
}

func (e member) with(name, value string) member {
	params := map[string]string{}
	maps.Copy(params, e.params)
	params[name] = value
	return member{e.name, params}
}

func (e member) share() float64 {
	share, _ := strconv.ParseFloat(cmp.Or(e.params["share"], "1"), 64)
	return share
}

func (e member) withShare(share float64) member {
	e = e.with("share", formatRound(min(max(share, 0.01), 100)))
	if e.params["share"] == "1" {
		delete(e.params, "share")
	}
	return e
}

// formatRound keeps two digits, since no trial could tell more.
func formatRound(x float64) string {
	x, _ = strconv.ParseFloat(strconv.FormatFloat(x, 'g', 2, 64), 64)
	return strconv.FormatFloat(x, 'f', -1, 64)
}

func (e member) String() string {
	text := e.name
	for _, name := range slices.Sorted(maps.Keys(e.params)) {
		text += ":" + name + "=" + e.params[name]
	}
	return text
}

// Options returns the mix as options by key, without those that are at their default.
func (m Mix) Options() map[string]string {
	var specs []string
	for _, e := range m.members {
		specs = append(specs, e.String())
	}
	options := map[string]string{
		"engines": strings.Join(specs, ","), "no-simplify": strconv.FormatBool(m.noSimplify), "without": strings.Join(m.without,
			","),
		"no-share": strconv.FormatBool(m.noShare), "share-volume": strconv.FormatFloat(m.volume, 'f', -1, 64),
	}
	maps.DeleteFunc(options, func(_, value string) bool { return value == "" || value == "false" || value == "0" })
	return options
}

// String returns the mix as flags.
func (m Mix) String() string {
	var flags []string
	options := m.Options()
	for _, key := range slices.Sorted(maps.Keys(options)) {
		flags = append(flags, strings.TrimSuffix("--"+key+" "+options[key], " true"))
	}
	return cmp.Or(strings.Join(flags, " "), "--preset default")
}

// Equal reports whether two mixes have the same options.
func (m Mix) Equal(other Mix) bool { return m.String() == other.String() }

// complete reports whether the mix decides every formula, given the time.
func (m Mix) complete() bool {
	return m.members == nil || slices.ContainsFunc(m.members, func(e member) bool { return described()[e.name].Complete })
}

// keepingComplete keeps a complete start's promise. That the user's formulas have all had models so far
// does not make the next one satisfiable.
func (m Mix) keepingComplete(start Mix, threads int) Mix {
	if start.complete() && !m.complete() {
		m.members = append(m.filled(threads), member{name: "cdcl"}.withShare(0.03))
	}
	return m
}

// filled returns a copy of the members with one at least for each worker, as the portfolio
// would repeat them.
func (m Mix) filled(threads int) []member {
	members := slices.Clone(m.members)
	for i := 0; len(members) < threads; i++ {
		members = append(members, members[i])
	}
	return members
}
