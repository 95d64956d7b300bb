package main

import (
	_ "embed" // the end of the page
	"fmt"
	"regexp"
	"strings"
)

//go:embed man-end.roff
var manEnd string

// manPage is made of each command's help, so the two cannot differ.
func manPage(binary, version string) (string, error) {
	overview, err := output(nil, binary, "--help")
	if err != nil {
		return "", err
	}
	_, commands, _ := strings.Cut(overview, "Available Commands:")
	commands, _, _ = strings.Cut(commands, "\n\n")
	page := fmt.Sprintf(".TH SATFOLIO 1 \"\" %q\n.SH NAME\nsatfolio \\- parallel portfolio SAT solver\n.SH DESCRIPTION\n%s",
		"satfolio "+version, roff(overview))
	for line := range strings.Lines(strings.TrimSpace(commands)) {
		if name := strings.Fields(line)[0]; name != "help" && name != "solve" {
			help, err := output(nil, binary, name, "--help")
			if err != nil {
				return "", err
			}
			page += ".SH SATFOLIO " + strings.ToUpper(name) + "\n" + roff(help)
		}
	}
	return page + manEnd, nil
}

// roff sets flags and commands as tagged paragraphs, other indented lines as they are, and the rest as prose.
func roff(help string) string {
	item := regexp.MustCompile(`^ +(\S.*?) {2,}(\S.*)$`)
	var page strings.Builder
	for line := range strings.Lines(strings.NewReplacer(`\`, `\e`, "-", `\-`, "'", `\(aq`).Replace(help)) {
		line = strings.TrimRight(line, " \n")
		switch {
		case line == "":
			page.WriteString(".PP\n")
		case item.MatchString(line):
			page.WriteString(item.ReplaceAllString(line, ".TP\n\\fB${1}\\fR\n\\&${2}\n"))
		case line[0] == ' ':
			page.WriteString(".br\n\\&" + line + "\n")
		default:
			page.WriteString("\\&" + line + "\n")
		}
	}
	return page.String()
}
