package main

import (
	"fmt"
	"os"

	"github.com/nats-io/nats-server/v2/server"
)

// runBroker is the real server, as a process that a test can kill.
func runBroker() {
	options, err := server.ProcessConfigFile(os.Args[2])
	var s *server.Server
	if err == nil {
		s, err = server.NewServer(options)
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
	s.ConfigureLogger()
	s.Start()
	s.WaitForShutdown()
}
