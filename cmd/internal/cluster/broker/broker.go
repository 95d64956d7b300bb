// Package broker connects to NATS, and carries clauses between the nodes of one job.
package broker

import (
	"errors"
	"fmt"
	"net/url"
	"strings"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/satfolio/satfolio/config/option"
)

// Connect returns a connection that outlasts any outage. Nothing is buffered during one, so an
// operation either reaches the broker or fails. No error names the URL, which may hold a password.
func Connect(b option.Broker, more ...nats.Option) (*nats.Conn, error) {
	options := []nats.Option{
		nats.Name("satfolio"),
		nats.MaxReconnects(-1),
		nats.ReconnectWait(500 * time.Millisecond),
		nats.ReconnectBufSize(-1),
		nats.PingInterval(10 * time.Second),
		nats.IgnoreAuthErrorAbort(),
		nats.ErrorHandler(func(*nats.Conn, *nats.Subscription, error) {}),
	}
	if b.Credentials != "" {
		options = append(options, nats.UserCredentials(b.Credentials))
	}
	if b.NKey != "" {
		option, err := nats.NkeyOptionFromSeed(b.NKey)
		if err != nil {
			return nil, fmt.Errorf("--nats-nkey: %w", err)
		}
		options = append(options, option)
	}
	if b.CA != "" {
		options = append(options, nats.RootCAs(b.CA))
	}
	if b.Certificate != "" || b.Key != "" {
		options = append(options, nats.ClientCert(b.Certificate, b.Key))
	}
	for address := range strings.SplitSeq(b.URL, ",") {
		// With a stray / or # in a password, the rest of it would pass for the host.
		address = strings.TrimSpace(address)
		if !strings.Contains(address, "://") {
			address = "nats://" + address
		}
		if parsed, err := url.Parse(address); err != nil || parsed.Host == "" ||
			strings.Contains(parsed.Path+parsed.RawQuery+parsed.Fragment, "@") {
			return nil, errors.New("--nats is not a URL such as nats://127.0.0.1:4222; in a password, write special characters as %XX")
		}
	}
	conn, err := nats.Connect(b.URL, append(options, more...)...)
	if err != nil {
		return nil, fmt.Errorf("the broker cannot be reached: %w; check --nats, and that nats-server -js runs there", err)
	}
	return conn, nil
}
