package portfolio

import (
	"context"
	"errors"
	"fmt"

	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/share"
)

// A Link makes a call of Solve one node of a larger portfolio. Every node calls Solve with the
// same formula and options, but for Node, and runs its own part of the mix for Nodes times
// Threads workers. The caller cancels the other nodes when one has an answer.
//
// What arrives from other nodes is trusted. It is not repeatable, and cannot go into a proof.
type Link struct {
	Node  int // this one, counting from 0
	Nodes int

	// Relay sends what it imports from the port to the other nodes, and exports to the port what
	// they send, until ctx ends. It may lose anything, but must connect only nodes that have the
	// very same f. Solve calls it on a goroutine of its own: for the input, and then again if the
	// engines move on to a simplified formula.
	Relay func(ctx context.Context, f *cnf.Formula, port *share.Port)
}

func (o Options) checkLink() error {
	switch link := o.Link; {
	case link == nil:
		return nil
	case link.Node < 0 || link.Node >= link.Nodes:
		return fmt.Errorf("the link has node %d of %d; nodes count from 0", link.Node, link.Nodes)
	case link.Relay == nil:
		return errors.New("the link has no Relay function")
	case o.Proof != nil:
		return errors.New("a proof cannot justify the clauses of other nodes; leave out the link or the proof")
	}
	return nil
}
