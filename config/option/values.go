package option

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/dustin/go-humanize"

	"github.com/satfolio/satfolio/engines"
	"github.com/satfolio/satfolio/internal/base/suggest"
	"github.com/satfolio/satfolio/portfolio"
)

// A Value reads and prints one field of the settings. It is a pflag.Value, and Set
// accepts whatever String returns.
type Value struct {
	kind  string
	set   func(string) error
	print func() string
}

// Type names the kind of value, as the help shows it.
func (v Value) Type() string { return v.kind }

// Set reads a text into the field.
func (v Value) Set(text string) error { return v.set(strings.TrimSpace(text)) }

func (v Value) String() string { return v.print() }

// IsList reports whether the value has items between commas.
func (v Value) IsList() bool {
	return v.kind == listType || v.kind == literalsType || v.kind == variablesType
}

// IsNames reports whether those are names, and not numbers.
func (v Value) IsNames() bool { return v.kind == listType }

// IsText reports whether any text is a value.
func (v Value) IsText() bool {
	return v.kind == fileType || v.kind == addressType || v.kind == secretType || v.kind == urlType
}

// IsPath reports whether the value names a file.
func (v Value) IsPath() bool { return v.kind == fileType }

// IsSecret reports whether the value must not be printed. A URL may hold a password.
func (v Value) IsSecret() bool { return v.kind == secretType || v.kind == urlType }

// Add reads a text as Set does, but adds to a list.
func (v Value) Add(text string) error {
	before := v.String()
	if err := v.Set(text); err != nil || !v.IsList() {
		return err
	}
	return v.Set(before + "," + v.String())
}

// The kinds of value that are told apart.
const (
	listType      = "LIST"
	literalsType  = "LITERALS"
	variablesType = "VARIABLES"
	fileType      = "FILE"
	addressType   = "ADDRESS"
	secretType    = "SECRET"
	urlType       = "URL"
)

// StandsForDefault reports whether text is empty, where that is no value of its own.
func (v Value) StandsForDefault(text string) bool {
	return strings.TrimSpace(text) == "" && !v.IsList() && !v.IsText()
}

func bind[T any](field *T, kind string, parse func(string) (T, error), format func(T) string) Value {
	return Value{
		kind:  kind,
		set:   func(text string) (err error) { *field, err = parse(text); return err },
		print: func() string { return format(*field) },
	}
}

func plain[T any](v T) string { return fmt.Sprint(v) }

func toggle(field *bool) Value { return bind(field, "bool", ParseBool, plain) }

// ParseBool reads true or false in any of the spellings that an engine's switch takes.
func ParseBool(text string) (bool, error) {
	value, err := engines.Parameter{Kind: engines.Switch}.Parse(text)
	if err != nil {
		return false, fmt.Errorf("%.40q is neither true nor false", text)
	}
	return value != 0, nil
}

func whole[T int | int64 | uint64](field *T, most T) Value {
	return bind(field, "N", func(text string) (T, error) {
		n, err := strconv.ParseUint(text, 10, 64)
		if err != nil || n > uint64(most) {
			return 0, fmt.Errorf("%q is not a whole number from 0 to %d", text, most)
		}
		return T(n), nil
	}, plain)
}

func number(field *float64) Value {
	return bind(field, "X", func(text string) (float64, error) {
		x, err := strconv.ParseFloat(text, 64)
		if err != nil || !(x >= 0) || math.IsInf(x, 0) {
			return 0, fmt.Errorf("%q is not a number such as 2.5", text)
		}
		return x, nil
	}, plain)
}

// Literals returns a flag that reads literals as the options do.
func Literals(field *[]int) Value { return numbers(field, literalsType) }

// Threads returns a flag that reads a number of threads as the options do.
func Threads(field *int) Value { return whole(field, portfolio.MaxThreads) }

// Duration reads seconds as a plain number, or a time with units.
func Duration(field *time.Duration) Value {
	return bind(field, "D", func(text string) (time.Duration, error) {
		spelled := strings.ReplaceAll(text, " ", "")
		if seconds, err := strconv.ParseFloat(text, 64); err == nil {
			spelled = strconv.FormatFloat(seconds, 'f', -1, 64) + "s"
		}
		d, err := time.ParseDuration(spelled)
		if err != nil || d < 0 {
			return 0, fmt.Errorf("%q is not a duration; write seconds as a plain number, or use the units ms, s, m and h, as in 500ms, 10m or 1h30m",
				text)
		}
		return d, nil
	}, plain)
}

// Size reads a number of bytes, with a unit unless it is large.
func Size(field *int64) Value {
	return bind(field, "SIZE", func(text string) (int64, error) {
		n, err := humanize.ParseBytes(text)
		// A comma may be a decimal point or a separator of thousands.
		if err != nil || n > math.MaxInt64 || strings.Contains(text, ",") {
			return 0, fmt.Errorf("%q is not a size such as 500MB or 1.5GiB", text)
		}
		if n > 0 && n < 1e6 && strings.Trim(text, "0123456789.") == "" {
			return 0, fmt.Errorf("%s would be bytes; give a unit, as in %[1]sMB", text)
		}
		return int64(n), nil
	}, formatSize)
}

func formatSize(n int64) string {
	for _, unit := range []struct {
		name  string
		bytes int64
	}{{"GB", 1e9}, {"GiB", 1 << 30}, {"MB", 1e6}, {"MiB", 1 << 20}, {"B", 1}} {
		if n > 0 && n%unit.bytes == 0 {
			return fmt.Sprint(n/unit.bytes, unit.name)
		}
	}
	return "0"
}

func text(field *string, kind string) Value {
	return bind(field, kind, func(text string) (string, error) { return text, nil }, plain)
}

// path refuses true and false, since "proof: true" is right in a job file and would name a file here.
func path(field *string) Value {
	return bind(field, fileType, func(text string) (string, error) {
		if text == "true" || text == "false" {
			return "", fmt.Errorf("it takes a file's name, not %s; a file that is called so is ./%[1]s", text)
		}
		return text, nil
	}, plain)
}

// choice takes one of the names, the first of which is the default.
func choice(field *string, kind string, names []string) Value {
	return bind(field, "NAME", func(text string) (string, error) {
		if !slices.Contains(names, strings.ToLower(text)) {
			return "", suggest.Unknown(kind, text, names)
		}
		return strings.ToLower(text), nil
	}, func(name string) string { return cmp.Or(name, names[0]) })
}

// list takes items between commas, and validates the options that they stand for.
func list(field *[]string, options func([]string) portfolio.Options) Value {
	return bind(field, listType, func(text string) (items []string, err error) {
		for item := range strings.SplitSeq(text, ",") {
			item = strings.TrimSpace(item)
			if item != "" {
				items = append(items, item)
			}
		}
		return items, options(items).Validate()
	}, func(items []string) string { return strings.Join(items, ",") })
}
