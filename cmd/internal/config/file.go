package config

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/pelletier/go-toml/v2"
	"github.com/spf13/viper"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/satfolio/satfolio/internal/suggest"
)

const (
	// fileFormat is the version of the config file. A file without the key is version 1.
	fileFormat  = 1
	formatKey   = "format"
	maxFileSize = 1 << 20
)

// readFile also returns the keys that stand twice, where the file's syntax allows that.
func readFile(layers *viper.Viper, path string, all []key) (repeated []string, err error) {
	text, err := readText(path)
	if pathError := new(fs.PathError); errors.As(err, &pathError) {
		return nil, pathError.Err
	} else if err != nil {
		return nil, err
	}
	kind := strings.ToLower(strings.TrimPrefix(filepath.Ext(path), "."))
	if kind != "json" && kind != "toml" {
		kind = "yaml"
	}
	if err := decode(layers, kind, text, all); err != nil {
		return nil, fmt.Errorf("not a %s file of options: %w", strings.ToUpper(kind), err)
	}
	return repeatedKeys(kind, text), checkKeys(layers, all)
}

func checkKeys(layers *viper.Viper, all []key) error {
	if format := layers.GetString(formatKey); format != "" && format != strconv.Itoa(fileFormat) {
		return fmt.Errorf("the file has format %v, and this satfolio reads format %d; upgrade satfolio", format, fileFormat)
	}
	if layers.InConfig(fileKey) {
		return errors.New("a config file cannot name another; remove the key \"config\"")
	}
	known := []string{formatKey}
	for _, k := range all {
		known = append(known, k.name)
	}
	for _, name := range slices.Sorted(slices.Values(layers.AllKeys())) {
		if !slices.Contains(known, name) {
			return suggest.Unknown("key", name, known)
		}
	}
	return nil
}

// repeatedKeys is for a valid file. JSON allows a key twice, and TOML in two cases.
func repeatedKeys(kind string, text []byte) (repeated []string) {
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
	seen := map[string]int{}
	for _, name := range names {
		name = strings.ToLower(name)
		seen[name]++
		if seen[name] == 2 {
			repeated = append(repeated, name)
		}
	}
	return repeated
}

// decode puts a file's options into layers. Its error has the line, where the parser knows it.
func decode(layers *viper.Viper, kind string, text []byte, all []key) error {
	if kind == "yaml" {
		options, err := decodeYAML(text, all)
		return cmp.Or(err, layers.MergeConfigMap(options))
	}
	layers.SetConfigType(kind)
	err := layers.ReadConfig(bytes.NewReader(text))
	var inJSON *json.SyntaxError
	var inTOML interface{ Position() (line, column int) }
	switch err = cmp.Or(errors.Unwrap(err), err); {
	case errors.As(err, &inJSON):
		return fmt.Errorf("line %d: %w", 1+bytes.Count(text[:max(0, inJSON.Offset-1)], []byte("\n")), err)
	case errors.As(err, &inTOML):
		line, _ := inTOML.Position()
		return fmt.Errorf("line %d: %w", line, err)
	}
	return err
}

func readText(path string) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	text, whole, err := ReadText(file, maxFileSize)
	if !whole {
		return nil, errors.New("too large for a config file; is it a formula?")
	}
	return text, err
}

// ReadText returns a file of options as UTF-8 with LF line ends, whatever an editor made of it.
// whole is false if it is longer than limit.
func ReadText(r io.Reader, limit int) (text []byte, whole bool, err error) {
	text, err = io.ReadAll(io.LimitReader(transform.NewReader(r, unicode.BOMOverride(unicode.UTF8.NewDecoder())), int64(limit)+1))
	mended := strings.NewReplacer("\r\n", "\n", "\r", "\n", "\u00a0", " ").Replace(string(text))
	return []byte(strings.TrimRight(mended, "\x1a\x00")), len(text) <= limit, err
}

// Write prints the settings as a commented YAML file that Load reads back.
func (s Settings) Write(w io.Writer) error {
	var out bytes.Buffer
	fmt.Fprintf(&out, "# satfolio options. 0 or \"\" stands for the default.\n%s: %d\n", formatKey, fileFormat)
	for _, k := range keys(&s) {
		if k.name == fileKey || k.value.Type() == secretType || k.value.Type() == urlType {
			continue
		}
		text := k.value.String()
		if k.value.isList() || k.value.isText() {
			text = strconv.Quote(text)
		}
		fmt.Fprintf(&out, "\n# %s\n%s: %s\n", k.help, k.name, text)
	}
	_, err := out.WriteTo(w)
	return err
}
