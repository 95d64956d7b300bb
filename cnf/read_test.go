package cnf_test

import (
	"archive/tar"
	"bytes"
	"compress/gzip"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/klauspost/compress/zstd"
	"github.com/ulikunitz/xz"
	"github.com/ulikunitz/xz/lzma"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/satfolio/satfolio/cnf"
)

const clean = "p cnf 3 2\n1 -2 0\n2 3 0\n"

func read(input string, options cnf.ReadOptions) (*cnf.Formula, error) {
	return cnf.Read(context.Background(), strings.NewReader(input), options)
}

func written(t testing.TB, f *cnf.Formula) string {
	t.Helper()
	var text strings.Builder
	must(t, cnf.Write(&text, f))
	return text.String()
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// wantFormula reads input whole and then a byte at a time, which puts a buffer's
// edge inside every word.
func wantFormula(t *testing.T, input, want, warning string) {
	t.Helper()
	for _, r := range []io.Reader{strings.NewReader(input), iotest.OneByteReader(strings.NewReader(input))} {
		f, err := cnf.Read(t.Context(), r, cnf.ReadOptions{})
		must(t, err)
		if got := written(t, f); got != want {
			t.Errorf("read %q, want %q", got, want)
		}
		got := strings.Join(f.Warnings(), "\n")
		if !strings.Contains(got, warning) || (warning == "") != (got == "") {
			t.Errorf("warned %q, want %q", got, warning)
		}
	}
}

func TestLayoutAndStrayMarksChangeNothing(t *testing.T) {
	for name, input := range map[string]string{
		"mixed line ends":      "c a\rp cnf 3 2\r\n1 -2 0\r\r\n2 3 0\n\r",
		"form feed":            "\fp\tcnf\v3 2\n1\f-2\t0\n2 3 0",
		"no-break space":       "p\u00a0cnf 3 2\n1\u00a0-2 0\n2\xa03\u20030\n",
		"zero-width marks":     "\ufeff\ufeffc a\n\ufeffp cnf 3 2\u200b\n\u200e1 -2\u200b 0\n\ufeff2 3 0\n",
		"DOS end of file":      "p cnf 3 2\n1 -2 0\n2 3 0\x1a",
		"plus and zeros":       "p cnf 03 2\n+1 -02 0\n2 000000000003 00\n",
		"comments after":       "p cnf 3 2 c sizes\n1 -2 0 c 5 0\n2 c why\n3 0 comment",
		"comment of any bytes": "c \x00\xff\u2028 %\n" + clean,
		"long comment":         "c " + strings.Repeat("9 ", 40_000) + "\n" + clean,
		"SATLIB trailer":       clean + "%\n0\n\nc end\n",
	} {
		t.Run(name, func(t *testing.T) { wantFormula(t, input, clean, "") })
	}
}

func TestIrregularFilesAreReadWithAWarning(t *testing.T) {
	for input, warning := range map[string]string{
		"p cnf 3 2\n1 \u22122 0\n2 3 0\n":   "line 2: the dash",
		"p cnf 3 2\n1 -2 0\n2\n3\n":         "line 4: the last clause lacks",
		"p cnf 1 2\n1 -2 0\n2 3 0\n":        "line 2: variable 2 is beyond the 1",
		"p cnf 3 1\n1 -2 0\n2 3 0\n":        "declares 1 clauses but the file has 2",
		"p cnf 3 2\nc old\r1 -2 0\n2 3 0\n": "line 2: a lone CR",
		"1 -2 0\n2 3 0\n":                   "no \"p cnf\" header",
		clean + "0 0\n":                     "line 4: a lone 0",
		clean + "\x00\x00\n":                "zero bytes",
		clean + "%\n0\nthe end\n":           "line 4: % ends the input",
	} {
		wantFormula(t, input, clean, warning)
		_, err := read(input, cnf.ReadOptions{Strict: true})
		if err == nil || !strings.Contains(err.Error(), "--strict") {
			t.Errorf("strict reading of %q: %v", input, err)
		}
	}
}

func TestAFileCutAnywhereIsRefusedOrReadWhole(t *testing.T) {
	const whole = "p cnf 12 3\n-1 0\nx2 3 0\n-3 12 10 0\n"
	for length := range len(whole) {
		for _, padding := range []string{"", "\x00\x00\x00\x00", " \x00\n"} {
			f, err := read(whole[:length]+padding, cnf.ReadOptions{XORs: true})
			if err == nil && written(t, f) != "p cnf 12 3\n-1 0\n-3 12 10 0\nx2 3 0\n" {
				t.Errorf("%q is read as %q", whole[:length]+padding, written(t, f))
			}
		}
	}
}

func TestWhatMayBeAnotherFormulaIsReadOnlyLeniently(t *testing.T) {
	for input, cause := range map[string]string{
		"p cnf 12 2\n-1 0\n1":             "line 3: the file ends inside a clause",
		"-1 0\n1 2 ":                      "line 2: the file ends inside a clause",
		"p inccnf\n-1 0\na 0\n1":          "line 4: the file ends inside a clause",
		"-1 0\n1 2 0\n\x00\x00":           "line 3: the file ends in zero bytes",
		clean + "%\n0\n-3 0\n":            "% ",
		"-1 0\n% next\n1 0\n":             "% ",
		"p cnf 1 1\nc was\r-1 0\n1 0\n":   "line 2: a lone CR",
		"p cnf 2 2\n1 2 0\na 1 0\n-1 0\n": "no query takes in",
		"1 1 0\n1 -1 0\n":                 "MaxSAT",
		"70 1 -2 0\n2 -1 0\n":             "MaxSAT",
		strings.Repeat("1 -2 3 0\n", 11):  "MaxSAT",
	} {
		options := cnf.ReadOptions{Query: func(*cnf.Formula, []int) error { return nil }}
		if _, err := read(input, options); err == nil || !strings.Contains(err.Error(), cause) || !strings.Contains(err.Error(), "--lenient") {
			t.Errorf("%q: got %v, want %q", input, err, cause)
		}
		options.Lenient = true
		if f, err := read(input, options); err != nil || !strings.Contains(strings.Join(f.Warnings(), "\n"), cause) {
			t.Errorf("%q, leniently: %v", input, err)
		}
	}
}

func TestEachCubeHasAllTheClauses(t *testing.T) {
	var heard []string
	_, err := read("p cnf 2 3\n1 2 0\na 1 0\n-1 0\na 0\n-2 0\n", cnf.ReadOptions{Cubes: true, Strict: true,
		Query: func(f *cnf.Formula, cube []int) error {
			heard = append(heard, fmt.Sprint(f.NumClauses(), cube))
			return nil
		}})
	if err != nil || !slices.Equal(heard, []string{"3 [1]", "3 []"}) {
		t.Errorf("heard %q: %v", heard, err)
	}
}

func TestErrorsNamePlaceAndCause(t *testing.T) {
	var tarball bytes.Buffer
	must(t, tar.NewWriter(&tarball).WriteHeader(&tar.Header{Name: "clean.cnf"}))
	for input, want := range map[string]string{
		"c only this\n":                    "the file is empty",
		"p cnf 3\n1 0\n":                   "line 1: the header lacks the number of clauses",
		"p cnf -3 1\n":                     `line 1: "-3" is not a number of variables`,
		"p cnf 3 1 9\n1 0\n":               `9 follows the header's`,
		"p cnf 3 1 1 1\n":                  `line 1: "1" follows`,
		"p cnf 1 99999999999999999999\n":   "beyond the limit",
		"p edge 3 1\n":                     `"edge" is not supported`,
		clean + clean:                      "line 4: a second header",
		"1 0\np cnf 1 1\n":                 "line 2: the header comes after",
		"p cnf 3 1\r\r\n1 -0\n":            `line 3: "-0" is not a literal`,
		"p cnf 2 2\n1 0 0\n-1 2 0\n":       "line 2: a lone 0",
		"p cnf 3 1\n1-2 0\n":               `found "1-2"`,
		"p cnf 3 1\n1 - 2 0\n":             `found "-"`,
		"p cnf 3 1\n1,2,0\n":               `found "1,2,0"`,
		"p cnf 3 1\n1 cat 0\n":             `found "cat"`,
		"p cnf 30 1\n1\u200b2 0\n":         `found "1\u200b2"`,
		"p cnf 3 1\n1 \x1b[2J 0\n":         `found "\x1b[2J"`,
		"p cnf 3 1\n4294967297 0\n":        "line 2: the literal",
		"p cnf 3 2\n1 0\n\x00\x002 0\n":    "line 3: zero bytes",
		"p cnf 3 1\nx1 2 0\n":              "XOR",
		"c new format\nh 1 2 0\n":          "MaxSAT",
		"1 2\n-1 2\n":                      "line 1: no 0",
		"% title\n" + clean:                "start comments with c",
		"PK\x03\x04rest":                   "zip archive",
		tarball.String():                   "tar archive",
		strings.Repeat("0", 70) + "1 2 0 ": "expected a literal",
	} {
		_, err := read(input, cnf.ReadOptions{Name: "f.cnf"})
		if err == nil || !strings.HasPrefix(err.Error(), "f.cnf: ") || !strings.Contains(err.Error(), want) {
			t.Errorf("reading %.40q: got %v, want %q", input, err, want)
		}
	}
}

func TestWideEncodingsWithAndWithoutMark(t *testing.T) {
	for _, wide := range []encoding.Encoding{
		unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
		utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM), utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM),
	} {
		for _, mark := range []string{"", "\ufeff"} {
			input, err := wide.NewEncoder().String(mark + "c Größe\r\n" + clean)
			must(t, err)
			wantFormula(t, input, clean, "")
			wantFormula(t, pack(t, "gzip", input), clean, "")
		}
	}
}

func pack(t *testing.T, format, text string) string {
	t.Helper()
	var out bytes.Buffer
	var w io.WriteCloser
	var err error
	switch format {
	case "gzip":
		w = gzip.NewWriter(&out)
	case "xz":
		w, err = xz.WriterConfig{BlockSize: 8, DictCap: 1 << 12}.NewWriter(&out)
	case "lzma":
		w, err = lzma.NewWriter(&out)
	case "zstd":
		w, err = zstd.NewWriter(&out)
	}
	must(t, err)
	_, err = io.WriteString(w, text)
	must(t, errors.Join(err, w.Close()))
	return out.String()
}

func TestJoinedNestedAndPaddedArchives(t *testing.T) {
	for _, format := range []string{"gzip", "xz", "zstd"} {
		wantFormula(t, pack(t, format, clean[:13])+pack(t, format, clean[13:]), clean, "")
		wantFormula(t, pack(t, format, pack(t, "lzma", clean)), clean, "")
		if _, err := read(pack(t, format, clean)+"-1 0\nand some more text", cnf.ReadOptions{}); err == nil {
			t.Errorf("text after a %s stream was dropped in silence", format)
		}
	}
	wantFormula(t, pack(t, "gzip", clean)+"\x00\x00\x00", clean, "")
	wantFormula(t, pack(t, "xz", clean)+"\x00\x00\x00\x00", clean, "")
}

func TestArchiveCutAnywhereIsAnError(t *testing.T) {
	bzipped, err := os.ReadFile("testdata/inputs/clean.cnf.bz2")
	must(t, err)
	// Without a header, only the archive can tell that clauses are missing.
	const body = "1 -2 0 \n2 3 0  \n-3 1 0 \n%\n0\n"
	for _, whole := range []string{
		pack(t, "gzip", body),
		pack(t, "xz", body),
		pack(t, "zstd", body),
		pack(t, "lzma", body),
		string(bzipped),
	} {
		for length := 6; length < len(whole); length++ {
			_, err := read(whole[:length], cnf.ReadOptions{Lenient: true})
			if err == nil || !strings.Contains(err.Error(), "cut short") {
				t.Errorf("%q cut to %d of %d bytes: %v", whole[:3], length, len(whole), err)
			}
		}
	}
}

func TestLargeFormulaSurvivesWritingAndReading(t *testing.T) {
	var f cnf.Formula
	long := make([]int, 100_000)
	for i := range long {
		long[i] = -i - 1
		must(t, f.Add(i+1, -(i*7%5000+1), i%3+1))
	}
	must(t, f.Add(long...))
	must(t, f.Add())
	path := filepath.Join(t.TempDir(), "large.cnf")
	must(t, os.WriteFile(path, []byte(written(t, &f)), 0o600))
	again, err := cnf.ReadFile(path)
	must(t, err)
	if !slices.EqualFunc(slices.Collect(f.Clauses()), slices.Collect(again.Clauses()), slices.Equal) {
		t.Error("the clauses differ")
	}
}

func TestAddRefusesWhatIsNoLiteral(t *testing.T) {
	var f cnf.Formula
	for _, n := range []int{0, cnf.MaxVariables + 1, -cnf.MaxVariables - 1} {
		if err := f.Add(1, n); err == nil || f.NumClauses()+f.NumVars() != 0 {
			t.Errorf("adding %d: %v", n, err)
		}
	}
}

func TestMemoryFollowsTheBodyAndNotTheHeader(t *testing.T) {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	_, err := read("p cnf 200000000 2000000000\n200000000 0\n", cnf.ReadOptions{Lenient: true})
	runtime.ReadMemStats(&after)
	must(t, err)
	if used := after.TotalAlloc - before.TotalAlloc; used > 4<<20 {
		t.Errorf("allocated %d bytes", used)
	}
}

func TestLimitsStopTheReader(t *testing.T) {
	text := strings.Repeat("-1 2 3 0\n", 100_000)
	if _, err := read(pack(t, "gzip", text), cnf.ReadOptions{MaxBytes: 100_000}); err == nil ||
		!strings.Contains(err.Error(), "--max-input") {
		t.Errorf("size limit: %v", err)
	}
	if _, err := read(text, cnf.ReadOptions{Memory: 100_000}); !errors.Is(err, cnf.ErrMemory) {
		t.Errorf("memory limit: %v", err)
	}
}

func TestCancellingLeavesABlockedRead(t *testing.T) {
	r, w := io.Pipe()
	defer w.Close()
	ctx, cancel := context.WithCancel(t.Context())
	go func() {
		_, _ = fmt.Fprint(w, clean)
		cancel()
	}()
	if _, err := cnf.Read(ctx, r, cnf.ReadOptions{}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

// FuzzRead holds that any input gives an error or a formula that is written and
// read back the same, and that where the text is split makes no difference.
func FuzzRead(f *testing.F) {
	samples, err := filepath.Glob("testdata/inputs/*cnf*")
	must(f, err)
	for _, path := range samples {
		data, err := os.ReadFile(path)
		must(f, err)
		f.Add(data)
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		formula, err := read(string(data), cnf.ReadOptions{MaxBytes: 1 << 16})
		if err != nil {
			return
		}
		text := written(t, formula)
		wantFormula(t, text, text, "")
		trickled, err := cnf.Read(t.Context(), iotest.OneByteReader(bytes.NewReader(data)), cnf.ReadOptions{})
		must(t, err)
		if written(t, trickled) != text || !slices.Equal(trickled.Warnings(), formula.Warnings()) {
			t.Error("reading a byte at a time gives another result")
		}
	})
}

func FuzzQueries(f *testing.F) {
	f.Add("p inccnf\n1 2 0\na -1 0\n0\na 0\n")
	f.Add("p cnf 2 1\r\n1 2 0\r\na 3\r\n-2 0")
	f.Fuzz(func(t *testing.T, text string) {
		var heard [2][]string
		for i, r := range []io.Reader{strings.NewReader(text), iotest.OneByteReader(strings.NewReader(text))} {
			_, err := cnf.Read(t.Context(), r,
				cnf.ReadOptions{MaxBytes: 1 << 16, Query: func(f *cnf.Formula, assumptions []int) error {
					if slices.ContainsFunc(assumptions, func(n int) bool {
						return n == 0 || max(n, -n) > f.NumVars()
					}) {
						t.Errorf("%v with %d variables", assumptions, f.NumVars())
					}
					heard[i] = append(heard[i], fmt.Sprint(f.NumClauses(), assumptions))
					return nil
				}})
			if err != nil {
				return
			}
		}
		if !slices.Equal(heard[0], heard[1]) {
			t.Errorf("%v, but a byte at a time %v", heard[0], heard[1])
		}
	})
}
