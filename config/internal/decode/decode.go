// Package decode turns a config file in YAML, TOML or JSON into text by key.
package decode

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/pelletier/go-toml/v2"
	"github.com/spf13/viper"

	"github.com/satfolio/satfolio/config/option"
	"github.com/satfolio/satfolio/internal/base/suggest"
	"github.com/satfolio/satfolio/internal/base/textfile"
)

const (
	formatKey   = "format"
	maxFileSize = 1 << 20
)

// File returns the values in a file, spelled as on a command line, without those that stand for the
// default.
func File(path string) (values map[string]string, err error) {
	all := option.Keys(new(option.Settings))
	file, err := read(path, all)
	if err != nil {
		return nil, err
	}
	values = map[string]string{}
	for _, k := range all {
		text, err := spell(k.Value, file.Get(k.Name))
		if err == nil && k.Value.IsText() {
			err = checkCharacters(text)
		}
		if err != nil {
			return nil, fmt.Errorf("%s: %w", k.Name, err)
		} else if strings.TrimSpace(text) != "" {
			values[k.Name] = text
		}
	}
	return values, nil
}

// checkCharacters refuses a path or a secret that was not read as it was typed, such as "C:\temp".
func checkCharacters(text string) error {
	for _, r := range strings.TrimSpace(text) {
		if unicode.IsControl(r) {
			return fmt.Errorf(`it has the control character %q; between double quotes, write a backslash as \\`, r)
		} else if r == unicode.ReplacementChar {
			return errors.New("it has a character that is not UTF-8; save the file as UTF-8")
		}
	}
	return nil
}

// spell turns what a parser has made of a value into text, so that files and flags follow one set of rules.
func spell(value option.Value, given any) (string, error) {
	const largestExact = 1 << 53 // of a float64
	switch given := given.(type) {
	case nil:
		return "", nil
	case float64:
		if math.Abs(given) >= largestExact {
			return "", fmt.Errorf("%v is too large to be read exactly; put it in quotes", given)
		}
		return strconv.FormatFloat(given, 'f', -1, 64), nil
	case map[string]any:
		return "", errors.New("takes a plain value or a list, not keys of its own")
	case []any:
		return spellList(value, given)
	}
	return fmt.Sprint(given), nil
}

func spellList(value option.Value, given []any) (string, error) {
	if !value.IsList() {
		return "", errors.New("takes one value, not a list")
	}
	var items []string
	for _, item := range given {
		if item == nil {
			return "", errors.New("an entry of the list is empty")
		} else if _, isText := item.(string); !isText && value.IsNames() {
			return "", fmt.Errorf("%v is not text; write each entry like walksat:noise=0.4, with no space after a colon", item)
		}
		text := fmt.Sprint(item)
		if number, isNumber := item.(float64); isNumber {
			text = strconv.FormatFloat(number, 'f', -1, 64)
		}
		items = append(items, text)
	}
	return strings.Join(items, ","), nil
}

func read(path string, all []option.Key) (file *viper.Viper, err error) {
	input, err := os.Open(path)
	if err != nil {
		return nil, errors.Unwrap(err) // the caller names the path
	}
	defer input.Close()
	text, whole, err := textfile.Read(input, maxFileSize)
	if !whole {
		return nil, errors.New("too large for a config file; is it a formula?")
	} else if err != nil {
		return nil, cmp.Or(errors.Unwrap(err), err)
	}
	kind := strings.ToLower(strings.TrimPrefix(filepath.Ext(path), "."))
	if kind != "json" && kind != "toml" {
		kind = "yaml"
	}
	file = viper.New()
	if err := decode(file, kind, text, all); err != nil {
		return nil, fmt.Errorf("not a %s file of options: %w%s", strings.ToUpper(kind), err, hint(kind, text))
	}
	return file, cmp.Or(checkKeys(file, all), checkRepeats(kind, text))
}

// slips are what people often write and a parser's message does not name. Each is for some kinds of file.
var slips = []struct{ kinds, pattern, hint string }{
	{"json toml yaml", "(?m)^```", "remove the lines that start with ```"},
	{"json toml yaml", `[“”]`, `write straight quotes, as in "10m"`},
	{"json", `^\s*$`, "it is empty, and the least is {}"},
	{"json", `(?m)(^|\s)(//|/\*|#)`, "JSON has no comments"},
	{"json", `,\s*[]}]`, "remove the comma before a closing bracket"},
	{"json", `:\s*-?(NaN|Infinity|None)\b`, "write null for the default"},
	{"json", `(?m)(^|\{)\s*['\w-]+\s*:`, "keys and texts go between double quotes"},
	{"json toml yaml", `"[A-Za-z]:\\[^\\]`, `between double quotes, write a backslash as \\`},
	{"toml", `(?m)=\s*[\d.]+[A-Za-z]`, `a value with a unit goes between quotes, as in timeout = "10m"`},
	{"yaml", `(?m)^\t`, "indent with spaces, not tabs"},
	{"yaml", `(?m)^[\w-]+:\S`, "put a space after each key's colon"},
	{"yaml", `(?m)^[\w-]+ *=`, "a file is read as TOML only if its name ends in .toml"},
}

// hint is for a file that its parser has refused.
func hint(kind string, text []byte) string {
	for _, slip := range slips {
		if strings.Contains(slip.kinds, kind) && regexp.MustCompile(slip.pattern).Match(text) {
			return "; " + slip.hint
		}
	}
	return ""
}

func checkKeys(file *viper.Viper, all []option.Key) error {
	if format := file.GetString(formatKey); format != "" && format != strconv.Itoa(option.FileFormat) {
		return fmt.Errorf("the file has format %v, and this satfolio reads format %d; upgrade satfolio",
			format, option.FileFormat)
	}
	if file.InConfig(option.FileKey) {
		return errors.New("a config file cannot name another; remove the key \"config\"")
	}
	known := append([]string{formatKey}, option.Names(all)...)
	for _, name := range slices.Sorted(slices.Values(file.AllKeys())) {
		if !slices.Contains(known, name) {
			return suggest.Unknown("key", name, known)
		}
	}
	return nil
}

// checkRepeats is for a valid file. JSON allows a key twice, and TOML in two cases.
func checkRepeats(kind string, text []byte) error {
	var names []string
	switch kind {
	case "json":
		decoder := json.NewDecoder(bytes.NewReader(text))
		for _, err := decoder.Token(); err == nil && decoder.More(); err = decoder.Decode(new(json.RawMessage)) {
			name, _ := decoder.Token()
			names = append(names, fmt.Sprint(name))
		}
	case "toml":
		var options map[string]any
		_ = toml.Unmarshal(text, &options)
		names = slices.Collect(maps.Keys(options))
	}
	seen := map[string]bool{}
	for _, name := range names {
		name = strings.ToLower(name)
		if seen[name] {
			return fmt.Errorf("the key %q is there twice; keep one", name)
		}
		seen[name] = true
	}
	return nil
}

// decode puts a file's options into viper. Its error has the line, where the parser knows it.
func decode(file *viper.Viper, kind string, text []byte, all []option.Key) error {
	if kind == "yaml" {
		options, err := decodeYAML(text, all)
		return cmp.Or(err, file.MergeConfigMap(options))
	}
	file.SetConfigType(kind)
	err := file.ReadConfig(bytes.NewReader(text))
	var inJSON *json.SyntaxError
	var inTOML interface{ Position() (line, column int) }
	err = cmp.Or(errors.Unwrap(err), err)
	switch {
	case errors.As(err, &inJSON):
		return fmt.Errorf("line %d: %w", 1+bytes.Count(text[:max(0, inJSON.Offset-1)], []byte("\n")), err)
	case errors.As(err, &inTOML):
		line, _ := inTOML.Position()
		return fmt.Errorf("line %d: %w", line, err)
	}
	return err
}
