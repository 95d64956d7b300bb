// Package jobfile reads job files, and works out a job's options from its file, its submission and
// the defaults and limits of whoever runs it.
package jobfile

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"go.yaml.in/yaml/v3"

	"github.com/satfolio/satfolio/cmd/internal/daemon/folder"
	"github.com/satfolio/satfolio/cnf"
	"github.com/satfolio/satfolio/config/option"
	"github.com/satfolio/satfolio/internal/base/textfile"
)

const (
	// jobFormat is the version of job files. One without the key is version 1.
	jobFormat   = "1"
	maxJSONSize = 64 << 20
	maxYAMLSize = 2 << 20 // parsing takes a hundred times as much
	maxPriority = 1_000_000
)

// A Job is what NAME.job says.
type Job struct {
	File     string       // in files/
	Clauses  *cnf.Formula // nil if it has none
	Extends  string       // a job's name, or a path from the job file's folder
	Priority int
	Proof    bool
	Options  map[string]string
}

// Read reads YAML or JSON. It takes each value as it is spelled, so that 010 is ten and a
// file may be called 1.10. It leaves the options unchecked. Without withClauses, Clauses only tells
// whether there are any, which keeps a large file cheap.
func Read(r io.Reader, withClauses bool) (Job, error) {
	text, whole, err := textfile.Read(r, maxJSONSize)
	if !whole {
		return Job{}, errors.New(`a job file holds at most 64 MiB; put the formula in files/ and name it with "file"`)
	} else if err != nil {
		return Job{}, err
	}
	top, err := parse(text)
	if err != nil {
		return Job{}, err
	}
	j := Job{Options: map[string]string{}}
	seen := map[string]bool{}
	for i := 0; i+1 < len(top.Content); i += 2 {
		key := strings.ToLower(strings.TrimSpace(top.Content[i].Value))
		if seen[key] {
			return Job{}, fmt.Errorf("the key %.40q is there twice", key)
		}
		seen[key] = true
		if key == "clauses" && isEmpty(top.Content[i+1]) {
			continue
		} else if key == "clauses" && !withClauses {
			j.Clauses = new(cnf.Formula)
		} else if err := j.set(key, top.Content[i+1]); err != nil {
			return Job{}, fmt.Errorf("%.40s: %w", key, err)
		}
	}
	if j.File != "" && j.Clauses != nil {
		return Job{}, errors.New(`it has both "file" and "clauses"; give one, and add the other in a job that extends this`)
	}
	return j, nil
}

var foreignLine = regexp.MustCompile("(?m)(^ *```|(^|[ \t])(//|/\\*)).*")

func parse(text []byte) (top *yaml.Node, err error) {
	switch {
	case len(bytes.TrimSpace(text)) == 0:
		return nil, errors.New("the job file is empty")
	case json.Valid(text):
		decoder := json.NewDecoder(bytes.NewReader(text))
		decoder.UseNumber()
		top = fromJSON(decoder)
	case len(text) > maxYAMLSize:
		return nil, errors.New(`over 2 MiB and not valid JSON; write it as JSON, or put the formula in files/ and name it with "file"`)
	default:
		top, err = textfile.ParseYAML(text)
		if errors.Is(err, textfile.ErrSecondDocument) {
			return nil, fmt.Errorf("%w; a file holds one job", err)
		} else if at := foreignLine.FindIndex(text); err != nil && at != nil {
			return nil, fmt.Errorf("line %d: %.40q is a Markdown fence or a comment that neither YAML nor JSON has; remove it",
				1+bytes.Count(text[:at[0]], []byte("\n")), text[at[0]:at[1]])
		} else if err != nil {
			return nil, fmt.Errorf("not a YAML or JSON job file: %w", err)
		}
	}
	if top.Kind != yaml.MappingNode {
		return nil, errors.New(`a job file has keys and values, such as "file: plan.cnf"; a formula's name must not end in .job`)
	}
	return top, nil
}

// unparsed tags a node that holds JSON text. It is no tag that YAML can spell.
const unparsed = "raw json"

// fromJSON is given valid JSON. It returns nil at the end of a list or an object.
func fromJSON(decoder *json.Decoder) *yaml.Node {
	token, _ := decoder.Token()
	kind, opens := map[json.Token]yaml.Kind{json.Delim('['): yaml.SequenceNode, json.Delim('{'): yaml.MappingNode}[token]
	switch _, closes := token.(json.Delim); {
	case opens:
		node := &yaml.Node{Kind: kind}
		for member := fromJSON(decoder); member != nil; member = fromJSON(decoder) {
			node.Content = append(node.Content, member)
			if kind == yaml.MappingNode && len(node.Content)%2 == 1 && strings.EqualFold(member.Value, "clauses") {
				var text json.RawMessage
				_ = decoder.Decode(&text)
				node.Content = append(node.Content, &yaml.Node{Tag: unparsed, Value: string(text)})
			}
		}
		return node
	case closes:
		return nil
	case token == nil:
		return &yaml.Node{Kind: yaml.ScalarNode, Tag: "!!null"}
	}
	return &yaml.Node{Kind: yaml.ScalarNode, Value: fmt.Sprint(token)}
}

func (j *Job) set(key string, node *yaml.Node) error {
	if key == "clauses" {
		return j.setClauses(node)
	}
	text, err := textOf(node, slices.Contains([]string{"file", "extends", "start-from"}, key))
	if err != nil {
		return err
	}
	return j.setText(key, text)
}

// ownKeys are those of a job file that are not options.
var ownKeys = []string{"format", "file", "clauses", "extends", "priority"}

// setText takes an empty value for the default.
func (j *Job) setText(key, text string) (err error) {
	switch {
	case text == "" && (key == "proof" || slices.Contains(ownKeys, key)):
	case key == "format":
		if text != jobFormat {
			return fmt.Errorf("the file has format %.20q, and this satfolio reads format %s; upgrade satfolio", text, jobFormat)
		}
	case key == "file":
		j.File, err = text, checkPath(text)
	case key == "start-from" && text != "":
		j.Options[key], err = text, checkPath(text)
	case key == "extends" && path.IsAbs(text):
		return folder.CheckName(text)
	case key == "extends":
		j.Extends, err = text, folder.CheckName(path.Base(text))
	case key == "priority":
		j.Priority, err = strconv.Atoi(text)
		if err != nil || j.Priority > maxPriority || j.Priority < -maxPriority {
			return fmt.Errorf("%.40q is not a whole number from -%d to %[2]d", text, maxPriority)
		}
	case key == "proof":
		if j.Proof, err = option.ParseBool(text); err != nil {
			return fmt.Errorf("%w; the daemon names the proof itself, in out/", err)
		}
	default:
		j.Options[key] = text
	}
	return err
}

func checkPath(name string) error {
	if strings.ContainsRune(name, utf8.RuneError) {
		return fmt.Errorf("%.300q is not UTF-8; save the job file as UTF-8, and give the file such a name", name)
	} else if !filepath.IsLocal(name) {
		return fmt.Errorf("%.300q is not a path inside files/", name)
	}
	return nil
}

func isEmpty(node *yaml.Node) bool {
	if node.Tag == unparsed {
		return node.Value == "null" || node.Value == `""`
	}
	return isPlain(node) && (node.Tag == "!!null" || node.Value == "")
}

// isPlain is false for !1, which is a tag in YAML and would be taken for an empty value.
func isPlain(node *yaml.Node) bool {
	return node.Kind == yaml.ScalarNode && (node.Tag == "" || strings.HasPrefix(node.Tag, "!!"))
}

// withoutPoint turns 1.0, as some programs write whole numbers, into 1.
func withoutPoint(text string) string {
	if number, zeros, found := strings.Cut(text, "."); found && zeros != "" && strings.Trim(zeros, "0") == "" {
		if _, err := strconv.Atoi(number); err == nil && len(zeros) < len("000") { // 1.000 may be a thousand
			return number
		}
	}
	return text
}

// textOf returns a value, or those of a list between commas.
func textOf(node *yaml.Node, isName bool) (string, error) {
	if isEmpty(node) {
		return "", nil
	}
	items := []*yaml.Node{node}
	if node.Kind == yaml.SequenceNode {
		items = node.Content
	}
	var texts []string
	for _, item := range items {
		switch {
		case !isPlain(item) || item.Tag == "!!null":
			return "", errors.New("it needs a plain value or a list of them, with no ! before one and no space after a colon inside one")
		case isName:
			texts = append(texts, item.Value)
		default:
			texts = append(texts, withoutPoint(item.Value))
		}
	}
	return strings.Join(texts, ","), nil
}

const clausesShape = "write a list of lists of literals, such as [[1, -2], [2]]"

// A literal may be written as 1.0 or "1" too.
type literal int

func (l *literal) UnmarshalJSON(text []byte) error { return l.set(strings.Trim(string(text), `"`)) }

func (l *literal) set(text string) error {
	n, err := strconv.Atoi(withoutPoint(text))
	if err != nil {
		return fmt.Errorf("%.40q is not a literal", text)
	}
	*l = literal(n)
	return nil
}

func (j *Job) setClauses(list *yaml.Node) (err error) {
	var clauses [][]literal
	if list.Tag != unparsed {
		clauses, err = clausesOf(list)
	} else if err = json.Unmarshal([]byte(list.Value), &clauses); errors.As(err, new(*json.UnmarshalTypeError)) {
		err = errNoLists
	}
	if err != nil {
		return fmt.Errorf("%w; "+clausesShape, err)
	}
	j.Clauses = new(cnf.Formula)
	var numbers []int
	for i, clause := range clauses {
		numbers = numbers[:0]
		for _, l := range clause {
			numbers = append(numbers, int(l))
		}
		if clause == nil {
			return fmt.Errorf("clause %d is not a list; "+clausesShape, i+1)
		} else if err := j.Clauses.Add(numbers...); err != nil {
			return fmt.Errorf("clause %d: %w", i+1, err)
		}
	}
	return nil
}

var errNoLists = errors.New("it is not a list of lists")

// clausesOf leaves nil for a clause that is not a list.
func clausesOf(list *yaml.Node) ([][]literal, error) {
	if list.Kind != yaml.SequenceNode {
		return nil, errNoLists
	}
	clauses := make([][]literal, len(list.Content))
	for i, clause := range list.Content {
		if clause.Kind != yaml.SequenceNode {
			continue
		}
		clauses[i] = make([]literal, len(clause.Content))
		for k, node := range clause.Content {
			if !isPlain(node) {
				return nil, fmt.Errorf("clause %d: a list, an alias or a value with ! is not a literal", i+1)
			} else if err := clauses[i][k].set(node.Value); err != nil {
				return nil, fmt.Errorf("clause %d: %w", i+1, err)
			}
		}
	}
	return clauses, nil
}
