package portfolio

import (
	"context"
	"slices"

	"github.com/satfolio/satfolio/share"
)

// A race may be one node's part of a larger one. Every node makes the mix for all the nodes'
// workers and runs its own stretch of it. The first pass depends only on the input and the seed,
// so they all come to the same simplified formula.

// allThreads counts the workers of all nodes.
func (r *race) allThreads() int {
	if r.link == nil {
		return r.options.Threads
	}
	return r.link.Nodes * r.options.Threads
}

func (r *race) ownPart(entries []entry) []entry {
	if r.link == nil {
		return entries
	}
	for i := range entries {
		entries[i].worker -= r.link.Node * r.options.Threads
	}
	return slices.DeleteFunc(entries, func(e entry) bool { return e.worker < 0 || e.worker >= r.options.Threads })
}

// connectToNodes is connect with one more port, which the link reads and writes.
func (r *race) connectToNodes(runners []*runner, st *stage) {
	ports := share.ConnectPart(len(runners)+1, r.link.Nodes*len(runners), st.formula.NumVars(), r.options.ShareVolume)
	join(runners, ports)
	r.carry = func(ctx context.Context) { r.link.Relay(ctx, st.formula, ports[len(runners)]) }
}
