// Package option defines every option once: its key, its values, and the field that it sets. The
// key is spelled the same as a flag, in the environment, in a config or job file, and over HTTP.
package option

import (
	"errors"
	"time"
)

// Settings are the values of all options.
type Settings struct {
	Job
	Serve   Serve
	Broker  Broker
	Cluster Cluster

	WorkerListen string // a worker's own, since it may share a config file with a daemon
	LogFormat    string

	JSON, Quiet, ExitZero bool

	// Warnings are about the configuration itself.
	Warnings []string

	// Ignored are the keys that the command does not take, where a user must hear of that: those of
	// a question, and verify.
	Ignored []Ignored
}

// An Ignored key is one that was set to no effect.
type Ignored struct {
	Key   string
	Place string // the flag, the variable, or the file and the key
}

// Serve holds the daemon's own options. 0 stands for the default.
type Serve struct {
	Listen, Token string
	MaxBody       int64
	MaxQueue      int
	Keep          time.Duration
}

// Broker says how to reach NATS. All but the URL are paths.
type Broker struct{ URL, Credentials, NKey, CA, Certificate, Key string }

// Cluster holds the options of a cluster. 0 stands for the default.
type Cluster struct {
	Replicas, Attempts int
	Lease, Retention   time.Duration
}

// Validate refuses options that cannot be combined, and says why.
func (s Settings) Validate() error {
	if s.Cluster.Lease > 0 && s.Cluster.Lease < time.Second {
		return errors.New("--lease must be at least a second")
	}
	return s.Job.Validate()
}
