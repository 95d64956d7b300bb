package web

import (
	"log/slog"
	"net"
	"net/http"
	"testing"
	"time"

	"github.com/satfolio/satfolio/benchmarks/testkit"
	"github.com/satfolio/satfolio/cmd/internal/daemon"
	"github.com/satfolio/satfolio/config/option"
)

// An idleWorker has no jobs, and listens on the address that it is.
type idleWorker string

func (idleWorker) Status() daemon.Status  { return daemon.Status{} }
func (w idleWorker) Limits() option.Serve { return option.Serve{Listen: string(w)} }

func TestTheRequestThatEndsAWorkerIsAnswered(t *testing.T) {
	free, err := net.Listen("tcp", "127.0.0.1:0")
	testkit.Must(t, err)
	address := free.Addr().String()
	testkit.Must(t, free.Close())

	drained, stopped := make(chan struct{}), make(chan struct{})
	stop, err := ServeWorker(idleWorker(address), func() {
		close(drained)
		// The worker gets ahead of the reply.
		select {
		case <-stopped:
		case <-time.After(50 * time.Millisecond):
		}
	}, slog.New(slog.DiscardHandler))
	testkit.Must(t, err)
	go func() {
		<-drained
		stop()
		close(stopped)
	}()

	request, err := http.NewRequestWithContext(t.Context(), http.MethodPost, "http://"+address+"/drain", nil)
	testkit.Must(t, err)
	response, err := http.DefaultClient.Do(request)
	testkit.Must(t, err)
	testkit.Must(t, response.Body.Close())
	if response.StatusCode != http.StatusAccepted {
		t.Errorf("the reply is %s", response.Status)
	}
	<-stopped
}
