package decode

import (
	"errors"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/satfolio/satfolio/config/option"
	"github.com/satfolio/satfolio/internal/base/textfile"
)

// decodeYAML takes values as they are spelled, as flags and job files do. By YAML's own rules 010
// would be eight, and the token 1e5 would be 100000.
func decodeYAML(text []byte, all []option.Key) (options map[string]any, err error) {
	top, err := textfile.ParseYAML(text)
	if err != nil || top.Kind == 0 || top.Tag == "!!null" {
		return nil, err
	} else if top.Kind != yaml.MappingNode {
		return nil, errors.New(`it needs keys and values, such as "timeout: 10m"`)
	}
	for pair := range slices.Chunk(top.Content, 2) {
		pair[0].Value = strings.ToLower(pair[0].Value)
		isText := slices.ContainsFunc(all, func(k option.Key) bool { return k.Name == pair[0].Value && k.Value.IsText() })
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
