package config

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/satfolio/satfolio/portfolio"
)

// A key is one option. This table is its only definition.
type key struct {
	name, short string
	value       value
	help        string
	scope       Scope
}

// A Scope is a set of groups of options. A command has flags for those that concern it, and
// ignores the others in a file or the environment.
type Scope uint

// The groups.
const (
	Solving    Scope = 1 << iota // a Run
	Reading                      // what counts as the formula
	Asking                       // the rest of what only a job's submitter decides
	Printing                     // how the answer is shown
	Serving                      // the daemon
	Guarding                     // HTTP, of the daemon or a worker
	Working                      // a cluster's worker
	Logging                      // the daemon and the workers
	Joining                      // how a cluster is reached
	Clustering                   // how it is set up
	Everything = ^Scope(0)
)

func keys(s *Settings) []key {
	return slices.Concat(
		in(Solving, []key{option(fileKey, path(new(string)), "read options from a YAML, TOML or JSON file")}),
		jobKeys(&s.Job),
		in(Printing, printingKeys(s)),
		in(Serving, servingKeys(&s.Serve)),
		in(Guarding, guardingKeys(&s.Serve)),
		in(Working, workingKeys(s)),
		in(Logging, loggingKeys(s)),
		in(Joining, joiningKeys(s)),
		in(Clustering, clusteringKeys(s)),
	)
}

func jobKeys(j *Job) []key {
	return slices.Concat(in(Solving, runKeys(&j.Run)), questionKeys(&j.Question), in(Asking, []key{
		option("nodes", whole(&j.Nodes, maxNodes), "in a cluster, solve each formula on this many workers together (default: 1)"),
		option("verbose v", toggle(&j.Verbose), "give more detail"),
	}))
}

func questionKeys(q *Question) []key {
	lenient := option("lenient", toggle(&q.Lenient), "accept a file with fewer clauses than its header declares")
	return slices.Concat(in(Reading, []key{lenient}), in(Asking, askingKeys(q)))
}

func in(scope Scope, group []key) []key {
	for i := range group {
		group[i].scope = scope
	}
	return group
}

func option(name string, v value, help string) key {
	name, short, _ := strings.Cut(name, " ")
	return key{name: name, short: short, value: v, help: help}
}

func runKeys(s *Run) []key {
	return []key{
		option("threads", whole(&s.Solve.Threads, portfolio.MaxThreads), "workers (default: the cores that the affinity mask and cgroup quota allow)"),
		option("timeout", duration(&s.Timeout), "wall-clock limit, such as 90, 1.5s or 10m (default: none)"),
		option("memory", size(&s.Memory), "memory limit, such as 500MB or 4GiB (default: most of what is free)"),
		option("preset", choice(&s.preset, "preset", Presets()), "a built-in mix: "+strings.Join(Presets(), ", ")),
		option("engines", list(&s.Solve.Engines, func(specs []string) portfolio.Options { return portfolio.Options{Engines: specs} }),
			"only these engines, such as cdcl,walksat:noise=0.4 (see: satfolio engines)"),
		option("seed", whole(&s.Solve.Seed, math.MaxUint64), "seed of all random choices (default: 0)"),
		option("deterministic", toggle(&s.Solve.Deterministic), "the same model and counts on every run with this seed and number of threads"),
		option("verify", toggle(&s.Verify), "check the proof before answering UNSAT"),
		option("no-simplify", toggle(&s.Solve.NoSimplify), "do not simplify, before or during the search"),
		option("without", list(&s.Solve.Without, func(names []string) portfolio.Options { return portfolio.Options{Without: names} }),
			"turn techniques off, such as sweep,vivify (see: satfolio engines)"),
		option("no-share", toggle(&s.Solve.NoShare), "engines exchange no clauses"),
		option("share-volume", number(&s.Solve.ShareVolume), "literals that an engine receives for each clause it learns (default: 4)"),
		option("no-pin", toggle(&s.Solve.NoPin), "do not pin workers to cores"),
		option("strict", toggle(&s.Strict), "make every warning an error"),
		option("max-input", size(&s.MaxInput), "limit on the input's unpacked size (default: 32GiB)"),
	}
}

func askingKeys(q *Question) []key {
	return []key{
		option("assume", numbers(&q.Assume, literalsType), `literals that must be true, such as "1 -2"; UNSAT then lists those that failed`),
		option("start-from", path(&q.StartFrom), "repair this model: a solver's output, a JSON result or bare literals"),
		option("max-changes", optionalCount(&q.MaxChanges), "accept only a model that changes at most this many of its variables"),
		option("min-changes", toggle(&q.MinChanges), "find a model that changes as few as possible"),
		option("models", countOrAll(&q.Models), "list this many models, or all"),
		option("project", numbers(&q.Project, variablesType), `list the models over these variables only, such as "1 2 10-20"`),
		option("proof", path(&q.Proof), "write a DRAT proof to this file"),
		option("proof-format", choice(&q.proofFormat, "proof format", []string{"binary", "text"}), "binary or text (default: binary)"),
		option("no-model n", toggle(&q.NoModel), "leave the model out"),
	}
}

func printingKeys(s *Settings) []key {
	return []key{
		option("json", toggle(&s.JSON), "print each result as one JSON object"),
		option("quiet q", toggle(&s.Quiet), "print no c lines, no progress, and only warnings in a log"),
		option("exit-zero", toggle(&s.ExitZero), "exit with 0 on any answer, not 10 or 20"),
	}
}

func servingKeys(s *Serve) []key {
	return []key{
		option("listen", text(&s.Listen, addressType), "serve health, metrics, the API and the page on this address, such as 127.0.0.1:8080"),
		option("max-body", size(&s.MaxBody), "limit on a job submitted over HTTP (default: 256MiB)"),
		option("max-queue", whole(&s.MaxQueue, math.MaxInt32), "refuse jobs over HTTP while this many are unfinished (default: 10000)"),
		option("keep", duration(&s.Keep), "delete results and finished inputs after this long, such as 720h (default: never)"),
	}
}

func guardingKeys(s *Serve) []key {
	return []key{
		option("token", text(&s.Token, secretType), "what HTTP clients must present; needed on any address but loopback (better set as SATFOLIO_TOKEN)"),
	}
}

func workingKeys(s *Settings) []key {
	return []key{
		option("worker-listen", text(&s.WorkerListen, addressType), "serve a worker's health and metrics on this address, such as 127.0.0.1:8081"),
	}
}

func loggingKeys(s *Settings) []key {
	return []key{option("log-format", choice(&s.LogFormat, "log format", []string{"text", "json"}), "text or json (default: text)")}
}

func joiningKeys(s *Settings) []key {
	return []key{
		option("nats", text(&s.Broker.URL, urlType), "use the cluster of this NATS broker; several URLs go between commas"),
		option("nats-creds", path(&s.Broker.Credentials), "a NATS credentials file"),
		option("nats-nkey", path(&s.Broker.NKey), "a file with an NKey seed"),
		option("nats-ca", path(&s.Broker.CA), "the certificate authorities to trust, for TLS"),
		option("nats-cert", path(&s.Broker.Certificate), "a client certificate, for TLS"),
		option("nats-key", path(&s.Broker.Key), "the client certificate's private key"),
	}
}

func clusteringKeys(s *Settings) []key {
	return []key{
		option("replicas", whole(&s.Cluster.Replicas, 5), "copies that the broker keeps of the queue and its files (default: as it is, or 1)"),
		option("lease", duration(&s.Cluster.Lease), "a silent worker's job is taken over after this long (default: as it is, or 30s)"),
		option("attempts", whole(&s.Cluster.Attempts, 1000), "a job is ERROR once this many workers have died on it (default: 5)"),
		option("retention", duration(&s.Cluster.Retention), "the broker keeps a finished job for this long (default: 24h)"),
	}
}

// load sets the key from what a flag, a variable or a file gave, which is nil if
// none did. Everything goes through text, so that all three follow one set of rules.
func (k key) load(given any) error {
	switch given := given.(type) {
	case nil:
		return nil
	case float64:
		if math.Abs(given) >= 1<<53 {
			return fmt.Errorf("%v is too large to be read exactly; put it in quotes", given)
		}
		return k.value.Set(strconv.FormatFloat(given, 'f', -1, 64))
	case map[string]any:
		return errors.New("takes a plain value or a list, not keys of its own")
	case []any:
		if !k.value.isList() {
			return errors.New("takes one value, not a list")
		}
		var items []string
		for _, item := range given {
			text, isText := item.(string)
			if number, isNumber := item.(float64); isNumber {
				text = strconv.FormatFloat(number, 'f', -1, 64)
			} else if !isText {
				text = fmt.Sprint(item)
			}
			if !isText && k.value.Type() == listType {
				return fmt.Errorf("%v is not text; write each entry like walksat:noise=0.4, with no space after a colon", item)
			}
			items = append(items, text)
		}
		return k.value.Set(strings.Join(items, ","))
	default:
		if k.value.standsForDefault(fmt.Sprint(given)) {
			return nil
		}
		return k.value.Set(fmt.Sprint(given))
	}
}
