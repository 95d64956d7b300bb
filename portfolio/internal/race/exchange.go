package race

import (
	"context"

	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/engines"
	"github.com/satfolio/satfolio/share"
)

// An Exchange is what a round must do for engines to share clauses, beyond what they do
// themselves through their ports. Within one process and without lockstep, that is nothing.
type Exchange struct {
	workerPorts  []*share.Port         // in a deterministic run: by worker, the port for the other workers
	relayToNodes func(context.Context) // on several nodes: runs for as long as a round
}

// Connect gives the runners that may share a port and a team. In a deterministic run no memory is common to
// two workers: each has ports of its own, and one more that relays for the other workers. With a link,
// one more port stands for the other nodes.
func Connect(runners []*Runner, f *cnf.Formula, config *Config) Exchange {
	var sharing []*Runner
	for _, r := range runners {
		// What an engine cannot justify must not reach the others.
		if !config.NoShare && (config.Proof == nil || r.log != nil) {
			sharing = append(sharing, r)
		}
	}
	vars := f.NumVars()
	if link := config.Link; link.Relay != nil && !config.NoShare {
		ports := share.ConnectPart(len(sharing)+1, link.Nodes*len(sharing), vars, config.ShareVolume)
		attach(sharing, ports)
		return Exchange{relayToNodes: func(ctx context.Context) { link.Relay(ctx, f, ports[len(sharing)]) }}
	}
	if !config.Deterministic || config.Threads == 1 {
		attach(sharing, share.Connect(len(sharing), vars, config.ShareVolume))
		return Exchange{}
	}
	byWorker := make([][]*Runner, config.Threads)
	for _, r := range sharing {
		byWorker[r.entry.Worker] = append(byWorker[r.entry.Worker], r)
	}
	var exchange Exchange
	for _, group := range byWorker {
		ports := share.ConnectPart(len(group)+1, len(sharing), vars, config.ShareVolume)
		attach(group, ports)
		exchange.workerPorts = append(exchange.workerPorts, ports[len(group)])
	}
	return exchange
}

// attach gives each runner its port, and the instances of each engine one team.
func attach(runners []*Runner, ports []*share.Port) {
	teams := map[string]*engines.Team{}
	for i, r := range runners {
		name := r.entry.Engine.Name
		if teams[name] == nil {
			teams[name] = new(engines.Team)
		}
		r.setup.Port = ports[i]
		if r.log != nil {
			ports[i].Track(r.log)
		}
		r.setup.Team = teams[name]
	}
}
