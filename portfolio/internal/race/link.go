package race

import (
	"context"
	"slices"

	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/portfolio/internal/mix"
	"github.com/satfolio/satfolio/share"
)

// A Link makes a race one node's part of a larger one, as portfolio.Link documents. Every node
// makes the mix for all the nodes' workers and runs its own part of it. The first pass depends
// only on the input and the seed, so they all come to the same simplified formula.
//
// A nil Link is a node on its own.
type Link struct {
	Node  int
	Nodes int
	Relay func(ctx context.Context, f *cnf.Formula, port *share.Port)
}

// allWorkers counts the workers of all nodes.
func (l *Link) allWorkers(perNode int) int {
	if l == nil {
		return perNode
	}
	return l.Nodes * perNode
}

// ownEntries returns those that run on this node, with its own numbers for the workers.
func (l *Link) ownEntries(entries []mix.Entry, perNode int) []mix.Entry {
	if l == nil {
		return entries
	}
	for i := range entries {
		entries[i].Worker -= l.Node * perNode
	}
	return slices.DeleteFunc(entries, func(e mix.Entry) bool { return e.Worker < 0 || e.Worker >= perNode })
}

// connect is Connect with one more port, which stands for the other nodes.
func (l *Link) connect(runners []*Runner, f *cnf.Formula, config *Config) Exchange {
	if l == nil || config.NoShare {
		return Connect(runners, f.NumVars(), config)
	}
	ports := share.ConnectPart(len(runners)+1, l.Nodes*len(runners), f.NumVars(), config.ShareVolume)
	attach(runners, ports)
	return Exchange{relayToNodes: func(ctx context.Context) { l.Relay(ctx, f, ports[len(runners)]) }}
}
