package broker

import (
	"context"
	"crypto/rand"
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/satfolio/satfolio/cmd/internal/daemon/execute"
	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/internal/clauses/relay"
	"github.com/satfolio/satfolio/portfolio"
	"github.com/satfolio/satfolio/share"
)

// A node sends at most one message in each interval: 800 kB a second.
const (
	sendInterval = 20 * time.Millisecond
	messageBytes = 16_000
	unitBytes    = 8 // at most, so that units leave room for clauses
	senderBytes  = 8
)

// Link returns a node's link to the others. What cannot be sent or received is only lost speed.
func Link(n execute.Node) (link *portfolio.Link, closeLink func(), err error) {
	conn, err := Connect(n.Broker, nats.RetryOnFailedConnect(true), nats.NoEcho())
	if err != nil {
		return nil, nil, err
	}
	relayClauses := func(ctx context.Context, f *cnf.Formula, port *share.Port) {
		// Only nodes with the same formula hear each other, whatever made them differ.
		subject := fmt.Sprintf("satfolio.share.%s.%.16x", n.Job, fingerprint(ctx, f))
		c := nodeRelay{
			conn:    conn,
			subject: subject,
			port:    port,
			vars:    f.NumVars(),
			sender:  rand.Text()[:senderBytes],
			heard:   map[string]bool{},
		}
		c.run(ctx)
	}
	return &portfolio.Link{Node: n.Number, Nodes: n.Nodes, Relay: relayClauses}, conn.Close, nil
}

func fingerprint(ctx context.Context, f *cnf.Formula) []byte {
	hash := sha256.New()
	words := binary.LittleEndian.AppendUint32(nil, uint32(f.NumVars()))
	for clause := range f.Clauses() {
		words = binary.LittleEndian.AppendUint32(words, uint32(len(clause)))
		for _, l := range clause {
			words = binary.LittleEndian.AppendUint32(words, uint32(l))
		}
		if len(words) > 1<<16 {
			hash.Write(words)
			if ctx.Err() != nil {
				break
			}
			words = words[:0]
		}
	}
	hash.Write(words)
	return hash.Sum(nil)
}

type nodeRelay struct {
	conn    *nats.Conn
	subject string
	port    *share.Port
	vars    int

	sender string
	heard  map[string]bool
	units  []cnf.Lit // all of this node's
	sent   int       // of those
}

func (c *nodeRelay) run(ctx context.Context) {
	arrivals := make(chan *nats.Msg, 1024) // beyond that they are dropped
	subscription, err := c.conn.ChanSubscribe(c.subject, arrivals)
	if err != nil {
		return
	}
	defer func() { _ = subscription.Unsubscribe() }()
	for tick := time.Tick(sendInterval); ctx.Err() == nil; {
		select {
		case <-ctx.Done():
		case <-tick:
			c.send()
		case m := <-arrivals:
			c.receive(m.Data)
		}
	}
}

func (c *nodeRelay) send() {
	b := relay.Collect(c.port)
	c.units = append(c.units, b.Units...)
	size := messageBytes
	if limit := c.conn.MaxPayload(); limit > 0 {
		size = min(size, int(limit))
	}
	b.Units = c.units[c.sent:min(len(c.units), c.sent+size/unitBytes)]
	if len(b.Units)+len(b.Clauses) > 0 && c.conn.Publish(c.subject, b.Append([]byte(c.sender), size)) == nil {
		c.sent += len(b.Units)
	}
}

func (c *nodeRelay) receive(message []byte) {
	b, err := relay.Parse(message[min(len(message), senderBytes):], c.vars)
	if err != nil {
		return
	}
	if sender := string(message[:senderBytes]); !c.heard[sender] {
		c.heard[sender], c.sent = true, 0 // a newcomer has missed the units so far
	}
	b.Deliver(c.port)
}
