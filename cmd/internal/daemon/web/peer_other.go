//go:build !linux

package web

import (
	"errors"
	"net"
)

// Only Linux tells who is at the other end of a connection, so here there is always a token.
const knowsPeers = false

type peer struct{}

func peerOf(net.Conn) (peer, error)       { return peer{}, errors.ErrUnsupported }
func (peer) isOwner() bool                { return false }
func (peer) may(permission, string) error { return errors.ErrUnsupported }
