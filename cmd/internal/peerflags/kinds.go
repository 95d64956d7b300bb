package peerflags

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
)

// The kinds of flag that the table is made of.

// same stands for these of satfolio's own.
func same(arguments ...string) flag {
	return set(func(t *Translation) { t.Arguments = append(t.Arguments, arguments...) })
}

// either is one flag for any value but 0, and another for that.
func either(on, off flag) flag {
	return flag{apply: func(t *Translation, given use) error {
		n, err := parseNumber(given.value)
		if err != nil {
			return err
		} else if n == 0 {
			return off.apply(t, given)
		}
		return on.apply(t, given)
	}}
}

func toggle(name string) flag { return either(same("--"+name), same("--"+name+"=false")) }

func both(first, second flag) flag {
	return flag{apply: func(t *Translation, given use) error {
		return errors.Join(first.apply(t, given), second.apply(t, given))
	}}
}

func whenOn(f flag) flag { return either(f, same()) }

func set(change func(*Translation)) flag {
	return flag{apply: func(t *Translation, _ use) error {
		change(t)
		return nil
	}}
}

func adjust(change func(*settings)) flag {
	return set(func(t *Translation) { t.adjustments = append(t.adjustments, change) })
}

// technique is on by default, so only 0 changes anything.
func technique(names ...string) flag {
	return either(same(), without(names...))
}

// without adds to the techniques that a config file or the environment has turned off.
func without(names ...string) flag {
	return adjust(func(s *settings) { s.Solve.Without = append(s.Solve.Without, names...) })
}

func withArgument(f flag) flag {
	f.takesArgument = true
	return f
}

func path(name string) flag {
	return withArgument(flag{apply: func(t *Translation, given use) error {
		return same("--"+name+"="+given.value).apply(t, given)
	}})
}

func number(name string) flag { return numberFrom(name, 0) }

// limit takes 0 as the tightest, where satfolio's own flag takes it as none.
func limit(name string) flag { return numberFrom(name, 1) }

func numberFrom(name string, forZero float64) flag {
	return withArgument(flag{apply: func(t *Translation, given use) error {
		n, err := parseNumber(given.value)
		if err != nil || n < 0 {
			return fmt.Errorf("%q is not a number from 0 on", given.value)
		} else if n == 0 {
			n = forZero
		}
		return same("--"+name+"="+strconv.FormatFloat(n, 'f', -1, 64)).apply(t, given)
	}})
}

func ignored(reason string) flag {
	return flag{apply: func(t *Translation, given use) error {
		if _, err := parseNumber(given.value); err != nil && strings.HasPrefix(given.text, "--") {
			return err
		}
		t.Notes = append(t.Notes, given.text+" has no effect: "+reason)
		return nil
	}}
}

func refused(reason string) flag {
	return flag{apply: func(*Translation, use) error { return errors.New(reason) }}
}

func instead(command string) flag { return whenOn(set(func(t *Translation) { t.command = command })) }
