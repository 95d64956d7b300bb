// Package web is the daemon's HTTP side: health, metrics, a JSON API and a page. It changes the
// folder only as any other client does.
package web

import (
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"strings"
	"sync"
	"time"

	"golang.org/x/net/netutil"

	"github.com/satfolio/satfolio/cmd/internal/config"
	"github.com/satfolio/satfolio/cmd/internal/daemon"
	"github.com/satfolio/satfolio/cmd/internal/folder"
)

// A Source is the daemon, as far as this package needs it.
type Source interface {
	Status() daemon.Status
	Limits() config.Serve
}

type server struct {
	Source
	folder   *folder.Folder
	loopback bool

	submitting sync.Mutex // guards the rest
	uploads    int        // under way
}

// Check refuses an address that others can reach without a token.
func Check(s config.Serve) error {
	if s.Listen == "" {
		return nil
	}
	host, _, err := net.SplitHostPort(s.Listen)
	if err != nil {
		return fmt.Errorf("--listen %q is not an address such as 127.0.0.1:8080", s.Listen)
	}
	if !isLoopback(host) && s.Token == "" {
		return fmt.Errorf("--listen %s can be reached from other machines, so it needs a token; set SATFOLIO_TOKEN, or listen on 127.0.0.1", s.Listen)
	}
	return nil
}

func isLoopback(host string) bool {
	return strings.EqualFold(host, "localhost") || net.ParseIP(strings.Trim(host, "[]")).IsLoopback()
}

// Start serves on the source's address, which must have passed Check, until stop is called.
func Start(source Source, f *folder.Folder, log *slog.Logger) (stop func(), err error) {
	listener, err := net.Listen("tcp", source.Limits().Listen)
	if err != nil {
		return nil, fmt.Errorf("%w; give another address with --listen", err)
	}
	s := &server{Source: source, folder: f, loopback: listener.Addr().(*net.TCPAddr).IP.IsLoopback()}
	web := &http.Server{
		Handler: s.handler(), ReadHeaderTimeout: 10 * time.Second, ReadTimeout: time.Hour, WriteTimeout: 2 * time.Hour,
		IdleTimeout: time.Minute, MaxHeaderBytes: 1 << 16, ErrorLog: slog.NewLogLogger(log.Handler(), slog.LevelWarn),
	}
	go func() {
		// Connections must not use up the descriptors that jobs need.
		const mostConnections = 128
		if err := web.Serve(netutil.LimitListener(listener, mostConnections)); !errors.Is(err, http.ErrServerClosed) {
			log.Error("HTTP has stopped", "error", err)
		}
	}()
	log.Info("listening", "url", "http://"+listener.Addr().String())
	return func() { _ = web.Close() }, nil
}

func (s *server) handler() http.Handler {
	routes := http.NewServeMux()
	routes.HandleFunc("GET /{$}", s.page)
	routes.HandleFunc("GET /style.css", style)
	routes.HandleFunc("POST /cancel", s.cancelFromPage)
	routes.HandleFunc("GET /healthz", s.health)
	routes.Handle("GET /metrics", metrics(s.Source))
	routes.HandleFunc("GET /api/jobs", s.list)
	routes.HandleFunc("POST /api/jobs", s.submit)
	routes.HandleFunc("GET /api/jobs/{name}", s.result)
	routes.HandleFunc("GET /api/jobs/{name}/proof", s.proof)
	routes.HandleFunc("DELETE /api/jobs/{name}", s.cancel)
	return s.guard(http.NewCrossOriginProtection().Handler(routes))
}
