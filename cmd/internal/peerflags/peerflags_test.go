package peerflags_test

import (
	"cmp"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/pflag"

	"github.com/satfolio/satfolio/cmd/internal/cli"
	"github.com/satfolio/satfolio/cmd/internal/peerflags"
	"github.com/satfolio/satfolio/config/option"
)

func solveFlags() *pflag.FlagSet {
	flags := pflag.NewFlagSet("", pflag.ContinueOnError)
	cli.AddSolveFlags(flags)
	return flags
}

func TestArgumentsAreTranslated(t *testing.T) {
	for given, want := range map[string]string{
		"-t 5 a.cnf --conflicts=1e3 -d 2^4":             "--timeout=5 a.cnf --max-conflicts=1000 --max-decisions=16",
		"--conflicts=0 --time 3":                        "--max-conflicts=1 --timeout=3",
		"--verbose=2 --no-quiet --no-witness --no-lrat": "--verbose --quiet=false --no-model --lrat=false",
		"--relaxed -f -w -t --no-colors -O3":            "--lenient --force --write-result=-t",
		"--seed=1e2 --simplify=false --build":           "version",
		// These are satfolio's own, or the values of its own.
		"-qn --proof -t --assume -1 --no-simplify --seed=18446744073709551615 --seed 3": "",
		"--quiet= --strict --lrat --frobnicate -- --sat":                                "",
	} {
		translation, err := peerflags.Translate(strings.Fields(given), solveFlags())
		if err != nil || strings.Join(translation.Arguments, " ") != cmp.Or(want, given) {
			t.Errorf("%s: %+v, %v", given, translation, err)
		}
	}
}

func TestEveryFlagIsTakenAndNamesOnlyTechniquesThatExist(t *testing.T) {
	for _, name := range peerflags.Names() {
		translation, err := peerflags.Translate([]string{"--" + name + "=0"}, solveFlags())
		if err != nil || slices.Contains(translation.Arguments, "--"+name+"=0") && name != "seed" {
			t.Errorf("--%s=0: %+v, %v", name, translation, err)
			continue
		}
		var settings option.Settings
		translation.Adjust(&settings)
		if err := settings.Validate(); err != nil {
			t.Errorf("--%s=0: %v", name, err)
		}
	}
}

func TestWhatCannotBeHonouredIsAnError(t *testing.T) {
	for given, want := range map[string]string{
		"-t": "needs a value", "-c many": "not a number", "--time=-1": "not a number", "--shrink=soon": "neither a number",
		"--emafast=x": "neither a number", "--veripb": "only DRAT and LRAT", "-o out.cnf": "simplified formula",
	} {
		if _, err := peerflags.Translate(strings.Fields(given), solveFlags()); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", given, err, want)
		}
	}
}

// FuzzTranslate holds that no argument after "--" is touched.
func FuzzTranslate(f *testing.F) {
	f.Add("--no-shrink -O2 --time=2^3 a.cnf")
	f.Fuzz(func(t *testing.T, line string) {
		words := strings.Split(line, " ")
		_, _ = peerflags.Translate(words, solveFlags()) // any error will do, but no panic
		translation, err := peerflags.Translate(append([]string{"--"}, words...), solveFlags())
		if err != nil || !slices.Equal(translation.Arguments[1:], words) {
			t.Errorf("%q: %+v, %v", words, translation, err)
		}
	})
}
