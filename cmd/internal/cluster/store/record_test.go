package store

import (
	"context"
	"fmt"
	"log/slog"
	"net"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"

	"github.com/satfolio/satfolio/benchmarks/testkit"
	"github.com/satfolio/satfolio/config/option"
)

// joinThreeReplicas starts three servers on loopback.
func joinThreeReplicas(t *testing.T) *Store {
	var ports []int
	var routes, urls []string
	for range 3 {
		listener, err := net.Listen("tcp", "127.0.0.1:0")
		testkit.Must(t, err)
		ports = append(ports, listener.Addr().(*net.TCPAddr).Port)
		routes = append(routes, "nats://"+listener.Addr().String())
		testkit.Must(t, listener.Close())
	}
	for _, port := range ports {
		s, err := server.NewServer(&server.Options{
			ServerName: fmt.Sprint("n", port), Host: "127.0.0.1", Port: server.RANDOM_PORT, NoSigs: true,
			JetStream: true, StoreDir: t.TempDir(),
			Cluster: server.ClusterOpts{Name: "test", Host: "127.0.0.1", Port: port},
			Routes:  server.RoutesFromStr(strings.Join(routes, ",")),
		})
		testkit.Must(t, err)
		s.Start()
		t.Cleanup(s.Shutdown)
		if !s.ReadyForConnections(time.Minute) {
			t.Fatal("a server has not started")
		}
		urls = append(urls, s.ClientURL())
	}
	c, err := Join(option.Settings{Broker: option.Broker{URL: strings.Join(urls, ",")}, Cluster: option.Cluster{Replicas: 3}}, slog.New(slog.DiscardHandler))
	testkit.Must(t, err)
	t.Cleanup(c.Close)
	return c
}

func TestWritersOfOneRecordOnThreeReplicasAllGetThrough(t *testing.T) {
	const writers, edits = 8, 10
	c := joinThreeReplicas(t)
	testkit.Must(t, c.create(t.Context(), &Record{ID: "a", Formula: new(Blob), Nodes: make([]Node, 1)}))
	var group sync.WaitGroup
	for range writers {
		group.Go(func() {
			for range edits {
				// One attempt is all that collecting a result and evicting a formula have.
				err := c.attempt(t.Context(), time.Minute, func(ctx context.Context, s *handles) error {
					_, err := update(ctx, s, "a", func(r *Record) bool {
						r.Priority++
						return true
					})
					return err
				})
				if err != nil {
					t.Error(err)
					return
				}
			}
		})
	}
	group.Wait()
	if r, err := c.Get(t.Context(), "a"); err != nil || r.Priority != writers*edits {
		t.Errorf("%+v, %v", r, err)
	}
}
