package config

import (
	"bytes"
	"errors"
	"io"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"
)

// ErrSecondDocument is ParseYAML's error for a text that goes on after "---".
var ErrSecondDocument = errors.New("there is more after the first YAML document")

// ParseYAML returns the top node of a text's only document. Its Kind is 0 if there is none.
func ParseYAML(text []byte) (*yaml.Node, error) {
	top, decoder := new(yaml.Node), yaml.NewDecoder(bytes.NewReader(text))
	if err := decoder.Decode(top); err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	if second := new(yaml.Node); !errors.Is(decoder.Decode(second), io.EOF) && (len(second.Content) != 1 || second.Content[0].Tag != "!!null") {
		return nil, ErrSecondDocument
	}
	if len(top.Content) == 1 {
		return top.Content[0], nil
	}
	return top, nil
}

// decodeYAML takes values as they are spelled, as flags and job files do. By YAML's own rules 010
// would be eight, and the token 1e5 would be 100000.
func decodeYAML(text []byte, all []key) (options map[string]any, err error) {
	top, err := ParseYAML(text)
	if err != nil || top.Kind == 0 || top.Tag == "!!null" {
		return nil, err
	} else if top.Kind != yaml.MappingNode {
		return nil, errors.New(`it needs keys and values, such as "timeout: 10m"`)
	}
	for pair := range slices.Chunk(top.Content, 2) {
		pair[0].Value = strings.ToLower(pair[0].Value)
		isText := slices.ContainsFunc(all, func(k key) bool { return k.name == pair[0].Value && k.value.isText() })
		for _, node := range slices.Concat(pair[1:], pair[1].Content) {
			if node.Kind == yaml.ScalarNode && node.Tag != "!!null" && (isText || node.Tag != "!!float") {
				node.Tag = "!!str"
			}
		}
	}
	err = top.Decode(&options)
	if several := new(yaml.TypeError); errors.As(err, &several) {
		err = errors.New(several.Errors[0])
	}
	return options, err
}
