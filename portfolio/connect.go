package portfolio

import (
	"cmp"
	"slices"

	"github.com/satfolio/satfolio/engines"
	"github.com/satfolio/satfolio/share"
)

// connect gives each runner a port and a team. In a deterministic run no memory is common to
// two workers: each has ports of its own, and one more that relays for the other workers.
// Those are returned, by worker.
func connect(runners []*runner, vars int, options *Options) (relays []*share.Port) {
	sharing := slices.DeleteFunc(slices.Clone(runners), func(r *runner) bool {
		r.setup.Port = share.Connect(1, 0, 0)[0]
		// What an engine cannot justify must not reach the others.
		return options.NoShare || options.Proof != nil && !r.engine.Justifies
	})
	if !options.Deterministic || options.Threads == 1 {
		join(sharing, share.Connect(len(sharing), vars, options.ShareVolume))
		return nil
	}
	byWorker := make([][]*runner, options.Threads)
	for _, r := range sharing {
		byWorker[r.worker] = append(byWorker[r.worker], r)
	}
	for _, group := range byWorker {
		ports := share.ConnectPart(len(group)+1, len(sharing), vars, options.ShareVolume)
		join(group, ports)
		relays = append(relays, ports[len(group)])
	}
	return relays
}

func join(runners []*runner, ports []*share.Port) {
	teams := map[string]*engines.Team{}
	for i, r := range runners {
		teams[r.engine.Name] = cmp.Or(teams[r.engine.Name], new(engines.Team))
		r.setup.Port, r.setup.Team = ports[i], teams[r.engine.Name]
	}
}
