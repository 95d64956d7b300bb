// Package storetest gives the cluster's tests a broker in their own process.
package storetest

import (
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats-server/v2/test"

	"github.com/satfolio/satfolio/config/option"
)

// Broker starts a server on loopback that holds so many bytes, and returns settings that name it.
func Broker(t testing.TB, bytes int64) (settings option.Settings) {
	s := test.RunServer(&server.Options{Host: "127.0.0.1", Port: server.RANDOM_PORT, NoLog: true, NoSigs: true,
		JetStream: true, StoreDir: t.TempDir(), JetStreamMaxStore: bytes, JetStreamMaxMemory: 1 << 20})
	t.Cleanup(s.Shutdown)
	settings.Broker.URL = s.ClientURL()
	return settings
}

// Until waits for a condition.
func Until(t testing.TB, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); !holds(); time.Sleep(5 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("waited in vain for %s", what)
		}
	}
}
