package cnf_test

import (
	"strings"
	"testing"

	"github.com/satfolio/satfolio/cnf"
)

const softClauses = "3 1 0\n1 -2 0\n"

func TestHeaderlessMaxSATIsRefusedByItsName(t *testing.T) {
	names := []string{
		"soft.wcnf",
		"SOFT.WCNF",
		"soft.wcnf.xz",
		"soft.Wcnf.GZ",
		"files/soft.wcnf",
		"soft.wcnf.~1~",
		"soft.wcnf.zst.~12~",
		"soft.wcnf.1",
		"soft.wcnf.txt",
		"soft.pwcnf",
	}
	inputs := []string{
		softClauses,
		pack(t, "gzip", softClauses),
		"0 -1 0\n" + softClauses,
		"5 0\n",
		softClauses + "9223372036854775807 1 0\n",
	}
	for _, name := range names {
		for _, input := range inputs {
			_, err := read(input, cnf.ReadOptions{Name: name, Lenient: true})
			if err == nil || !strings.HasPrefix(err.Error(), name+": by its name, this is MaxSAT") {
				t.Errorf("%s with %q: %v", name, input, err)
			}
		}
	}
}

func TestHeaderlessMaxSATIsRefusedByItsComments(t *testing.T) {
	for comments, place := range map[string]string{
		"c Standarized MaxSat Instance\n":  "line 1",
		"c{\r\nc \"nsofts\": 2,\r\nc}\r\n": "line 2",
		"c from\nc  p wcnf 1 2 6\n":        "line 2",
	} {
		_, err := read(comments+softClauses, cnf.ReadOptions{})
		if err == nil || !strings.Contains(err.Error(), place+": by this comment, this is MaxSAT") {
			t.Errorf("%q: %v", comments, err)
		}
	}
}

func TestCNFIsReadWhateverItsNameAndComments(t *testing.T) {
	for _, test := range []struct {
		name, input string
		doubtful    bool
	}{
		{"header.wcnf", "c Standarized MaxSat Instance\np cnf 3 2\n" + softClauses, false},
		{"negative.wcnf", "c Standarized MaxSat Instance\n3 1 0\n-2 -1 0\n", false},
		{"negative.cnf", "3 1 0\n-2 -1 0\n", false},
		{"standard input", "c all soft\n" + softClauses, true},
		{"plain.cnf", "c not from a MaxSAT instance\n" + softClauses, true},
		{"converted.wcnf.cnf", softClauses, true},
		{"set.wcnf/plain", softClauses, true},
		{"no-quantifier.qdimacs", softClauses, true},
	} {
		f, err := read(test.input, cnf.ReadOptions{Name: test.name})
		must(t, err)
		warnings := strings.Join(f.Warnings(), "\n")
		if f.NumVars() != 3 || f.NumClauses() != 2 || strings.Contains(warnings, "MaxSAT") != test.doubtful {
			t.Errorf("%s: read %q with the warnings %q", test.name, written(t, f), warnings)
		}
	}
}

func TestRelativesOfDIMACSAreNamedWithoutAHeader(t *testing.T) {
	for input, format := range map[string]string{
		"3 1 0\n1000000000000 -1 0\n":                      "MaxSAT",
		"3 1 0\nh -1 0\n":                                  "MaxSAT",
		"a 1 0\ne 2 0\n1 2 0\n":                            "QBF",
		"* #variable= 2 #constraint= 1\n+1 x1 +1 x2 >= 1;": "OPB",
		"1 2 0\nk 2 1 2 3 0\n":                             "KNF",
		"{0} 1 2 0\n{1} -1 0\n":                            "GCNF",
		"aag 1 1 0 1 0\n2\n2\n":                            "AIGER",
		"(set-logic QF_BV)\n":                              "SMT-LIB",
	} {
		_, err := read(input, cnf.ReadOptions{})
		if err == nil || !strings.Contains(err.Error(), format) {
			t.Errorf("%q: got %v, want %s", input, err, format)
		}
	}
}
