// Package service is what a long-running command owes the system: a log, a reload on SIGHUP,
// and notices to systemd, which go nowhere if that is not there.
package service

import (
	"context"
	"log/slog"
	"os"
	"os/signal"
	"syscall"

	systemd "github.com/coreos/go-systemd/v22/daemon"

	"github.com/satfolio/satfolio/config/option"
)

// A Manager stands for whatever runs the service.
type Manager struct {
	Log *slog.Logger

	ctx      context.Context
	level    slog.LevelVar
	watchdog bool
}

// New returns a manager for a service that stops when ctx ends.
func New(ctx context.Context, settings option.Settings) *Manager {
	m := &Manager{ctx: ctx, watchdog: os.Getenv("WATCHDOG_USEC") != ""}
	options := &slog.HandlerOptions{Level: &m.level}
	m.Log = slog.New(slog.NewTextHandler(os.Stderr, options))
	if settings.LogFormat == "json" {
		m.Log = slog.New(slog.NewJSONHandler(os.Stderr, options))
	}
	m.setLevel(settings)
	signal.Ignore(syscall.SIGPIPE) // a log that nobody reads any more must not end the service
	context.AfterFunc(ctx, func() { m.notify(systemd.SdNotifyStopping) })
	return m
}

func (m *Manager) setLevel(settings option.Settings) {
	if settings.Quiet {
		m.level.Set(slog.LevelWarn)
	} else {
		m.level.Set(slog.LevelInfo)
	}
}

func (m *Manager) notify(state string) {
	if _, err := systemd.SdNotify(false, state); err != nil {
		m.Log.Warn("systemd cannot be notified", "error", err)
	}
}

// Ready says that the service has started.
func (m *Manager) Ready() { m.notify(systemd.SdNotifyReady) }

// Alive says that it does not hang.
func (m *Manager) Alive() {
	if m.watchdog {
		m.notify(systemd.SdNotifyWatchdog)
	}
}

// Reloads calls load on each SIGHUP, and passes on the settings if they are good.
func (m *Manager) Reloads(load func() (option.Settings, error)) <-chan option.Settings {
	hangups := make(chan os.Signal, 1)
	reloads := make(chan option.Settings)
	signal.Notify(hangups, syscall.SIGHUP)
	go func() {
		for range hangups {
			settings, err := load()
			if err != nil {
				m.Log.Error("the new configuration is bad; keeping the old one", "error", err)
				continue
			}
			m.setLevel(settings)
			select {
			case reloads <- settings:
			case <-m.ctx.Done():
				return
			}
		}
	}()
	return reloads
}
