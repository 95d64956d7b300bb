package relay

import (
	"context"

	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/share"
)

// A Link joins one node's run of a portfolio to those of other nodes. It reaches the portfolio
// in the context, since it is no part of the library's promise.
type Link struct {
	Node, Nodes int

	// Carry relays between the port and the nodes that work on the very same formula, until ctx ends.
	Carry func(ctx context.Context, f *cnf.Formula, port *share.Port)
}

type linkKey struct{}

// WithLink returns a context that has the link.
func WithLink(ctx context.Context, link *Link) context.Context {
	return context.WithValue(ctx, linkKey{}, link)
}

// LinkOf returns the context's link, or nil.
func LinkOf(ctx context.Context) *Link {
	link, _ := ctx.Value(linkKey{}).(*Link)
	return link
}
