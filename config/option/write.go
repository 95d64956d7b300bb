package option

import (
	"bufio"
	"fmt"
	"io"
	"strconv"
)

// FileFormat is the version of config files. One without the key "format" is version 1.
const FileFormat = 1

// Write prints the settings as a commented YAML file that reads back the same.
func (s Settings) Write(w io.Writer) error {
	out := bufio.NewWriter(w)
	fmt.Fprintf(out, "# satfolio options. 0 or \"\" stands for the default.\nformat: %d\n", FileFormat)
	for _, k := range Keys(&s) {
		if k.Name == FileKey || k.Value.IsSecret() {
			continue
		}
		text := k.Value.String()
		if k.Value.IsList() || k.Value.IsText() {
			text = strconv.Quote(text)
		}
		fmt.Fprintf(out, "\n# %s\n%s: %s\n", k.Help, k.Name, text)
	}
	return out.Flush()
}
