package main

import (
	"flag"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"

	"github.com/satfolio/satfolio/benchmarks/testkit"
)

var brokerProgram = flag.String("broker", "test-nats-server", "a nats-server to test with, in place of that of the Go module")

// A testBroker is one server on loopback. It keeps its port and its store when it is started again.
type testBroker struct {
	running
	address, configPath string
}

func (s site) freeAddress() string {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	testkit.Must(s, err)
	defer listener.Close()
	return listener.Addr().String()
}

func (s site) newBroker(moreConfig string) *testBroker { return s.newBrokerHolding("1GB", moreConfig) }

func (s site) newBrokerHolding(size, moreConfig string) *testBroker {
	dir := s.TempDir()
	b := &testBroker{running: running{site: s}, address: s.freeAddress(), configPath: filepath.Join(dir, "nats.conf")}
	testkit.Must(s, os.WriteFile(b.configPath, fmt.Appendf(nil, "listen: %q\njetstream { store_dir: %q, max_file_store: %s }\n%s", b.address, dir, size, moreConfig), 0o600))
	b.restart()
	return b
}

func (b *testBroker) restart() {
	b.running = b.start(exec.Command(*brokerProgram, "-c", b.configPath))
	b.awaitLog("Server is ready")
}

func (b *testBroker) url() string { return "nats://" + b.address }

// newBrokers returns a cluster of three, and their URLs.
func (s site) newBrokers() (brokers []*testBroker, urls string) {
	routes := []string{s.freeAddress(), s.freeAddress(), s.freeAddress()}
	for i, route := range routes {
		brokers = append(brokers, s.newBroker(fmt.Sprintf(`server_name: n%d
			cluster { name: test, listen: %q, routes: ["nats://%s"] }`, i, route, strings.Join(routes, `", "nats://`))))
		urls += "," + brokers[i].url()
	}
	return brokers, urls[1:]
}

func (s site) worker(url string, flags ...string) running {
	command := exec.Command("satfolio", append([]string{"worker", "--nats", url, "--threads", "1", "--lease", "2"}, flags...)...)
	command.Env = append(os.Environ(), "XDG_CACHE_HOME="+s.TempDir())
	w := s.start(command)
	w.awaitLog("working")
	return w
}
