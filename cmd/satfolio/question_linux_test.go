package main

import (
	"encoding/json"
	"fmt"
	"net/url"
	"os"
	"os/exec"
	"slices"
	"testing"

	"github.com/satfolio/satfolio/benchmarks/testkit"
)

// essence is the part of a result that only its question decides.
func (r result) essence() string {
	models := make([]string, len(r.Models))
	for i, model := range r.Models {
		models[i] = fmt.Sprint(model)
	}
	slices.Sort(models)
	return fmt.Sprint(r.Status, r.Model, models, r.FailedAssumptions)
}

func (s site) output(environment []string, args ...string) (r result) {
	s.Helper()
	command := exec.CommandContext(s.Context(), "satfolio", append(args, "--json")...)
	command.Env = append(os.Environ(), environment...)
	text, err := command.Output()
	if json.Unmarshal(text, &r) != nil {
		s.Fatalf("%v: %s, %v", args, text, err)
	}
	return r
}

// The worker has another question in its environment, and one more in its config file.
func TestAQuestionGetsTheSameAnswerByEveryRoute(t *testing.T) {
	t.Parallel()
	local := newSite(t)
	fed := newSite(t)
	broker := fed.newBroker("").url()
	fed.put("worker.yaml", "models: all\nproject: 1\nlenient: true\nproof: p.drat")
	worker := exec.Command("satfolio", "worker", "--nats", broker, "--threads", "1", "--config", fed.path("worker.yaml"))
	worker.Env = append(os.Environ(), "XDG_CACHE_HOME="+t.TempDir(), "SATFOLIO_ASSUME=-1 -2", "SATFOLIO_NO_MODEL=true")
	fed.start(worker).awaitLog("SATFOLIO_ASSUME is ignored")
	daemons := []api{local.serveHTTP(), fed.serveHTTP("--nats", broker)}
	const oneModel, threeModels, short = "p cnf 2 2\n1 0\n-2 0\n", "p cnf 2 1\n1 2 0\n", "p cnf 2 3\n1 0\n-2 0\n"
	for i, c := range []struct{ formula, key, value, variable string }{
		{oneModel, "seed", "1", "SEED"},
		{oneModel, "assume", "2", "ASSUME"},
		{oneModel, "no-model", "true", "NO_MODEL"},
		{threeModels, "assume", "-2", "ASSUME"},
		{threeModels, "models", "all", "MODELS"},
		{short, "lenient", "true", "LENIENT"},
		{short, "seed", "1", "SEED"},
	} {
		name := fmt.Sprint(i, ".cnf")
		flag := "--" + c.key + "=" + c.value
		variable := []string{"SATFOLIO_" + c.variable + "=" + c.value}
		local.put(name, c.formula)
		path := local.path(name)
		want := local.output(nil, path, flag).essence()
		routes := map[string]result{
			"the environment":         local.output(variable, path),
			"submit --nats":           local.output(nil, "submit", "--nats", broker, "--wait", path, flag),
			"that by the environment": local.output(variable, "submit", "--nats", broker, "--wait", path),
		}
		for _, d := range daemons {
			routes["submit "+d.dir] = d.output(nil, "submit", d.dir, "--wait", path, flag)
			routes["retry "+d.dir] = d.output(nil, "retry", d.dir, "--wait", name)
			routes["submit by the environment "+d.dir] = d.output(variable, "submit", d.dir, "--wait", path)
			d.want(202, "POST", "/api/jobs?name=http"+name+"&"+url.Values{c.key: {c.value}}.Encode(), c.formula)
			routes["HTTP "+d.dir] = d.result("http" + name)
			d.put("files/"+name, c.formula)
			d.put("a.job", fmt.Sprintf("file: %s\n%s: %s", name, c.key, c.value))
			routes["a job file "+d.dir] = d.output(nil, "submit", d.dir, "--wait", d.path("a.job"))
		}
		for route, r := range routes {
			if r.essence() != want {
				t.Errorf("%s by %s: %s, want %s; %s", flag, route, r.essence(), want, r.Error)
			}
		}
	}
}

func (s site) result(name string) (r result) {
	s.Helper()
	s.await("out/" + name + ".json")
	text, err := os.ReadFile(s.path("out/" + name + ".json"))
	testkit.Must(s, err)
	testkit.Must(s, json.Unmarshal(text, &r))
	return r
}
