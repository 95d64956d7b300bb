// Command packaging builds the release files in dist/: archives for Linux, macOS and Windows,
// Debian packages and Python wheels. Run it from the root of a clone, with `go run ./packaging`.
package main

import (
	"errors"
	"flag"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
)

// nfpm builds the Debian packages. It is run by version, and so stays out of go.mod.
const nfpm = "github.com/goreleaser/nfpm/v2/cmd/nfpm@v2.48.0"

func main() {
	targets := flag.String("targets", "linux/amd64 linux/arm64 darwin/amd64 darwin/arm64 windows/amd64",
		"the systems to build for")
	out := flag.String("out", "dist", "the folder for the files")
	flag.Parse()
	log.SetFlags(0)
	if err := release(strings.Fields(*targets), *out); err != nil {
		log.Fatal(err)
	}
}

func release(targets []string, out string) error {
	stage, err := os.MkdirTemp("", "satfolio-release-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(stage)
	native, err := build(runtime.GOOS, runtime.GOARCH, filepath.Join(stage, "native"))
	if err != nil {
		return err
	}
	report, err := output(nil, native, "version")
	if err != nil {
		return err
	}
	version := strings.TrimPrefix(strings.Fields(report)[1], "v")
	common := filepath.Join(stage, "common")
	if version == "(devel)" {
		version = "0.0.0"
	}
	if err := errors.Join(os.MkdirAll(out, 0o777), gather(native, version, common)); err != nil {
		return err
	}
	for _, target := range targets {
		system, arch, _ := strings.Cut(target, "/")
		name := fmt.Sprintf("satfolio_%s_%s_%s", version, system, arch)
		dir := filepath.Join(stage, name, name)
		if err := os.CopyFS(dir, os.DirFS(common)); err != nil {
			return err
		}
		if err := releaseFor(system, arch, version, dir, out); err != nil {
			return err
		}
		log.Println("built", name)
	}
	return nil
}

// releaseFor adds one system's binaries to dir, and packs them.
func releaseFor(system, arch, version, dir, out string) error {
	if _, err := build(system, arch, dir); err != nil {
		return err
	}
	licences, err := notices(system, arch)
	if err == nil {
		err = os.WriteFile(filepath.Join(dir, noticesName), licences, 0o644)
	}
	if err != nil {
		return err
	}
	var debs []string
	var glibc string
	if system == "linux" {
		debs = append(debs, "packaging/nfpm.yaml")
		if glibc, err = releaseLibrary(arch, version, dir, out); err != nil {
			return err
		} else if glibc != "" {
			debs = append(debs, "packaging/nfpm-library.yaml")
		}
	}
	for _, config := range debs {
		env := []string{"STAGE=" + dir, "ARCH=" + arch, "VERSION=" + version, "GLIBC=" + glibc}
		if _, err := output(env, "go", "run", nfpm, "package", "--packager", "deb", "--config", config, "--target", out); err != nil {
			return err
		}
	}
	return archive(filepath.Join(out, filepath.Base(dir)), os.DirFS(filepath.Dir(dir)), system == "windows")
}

// build returns the path of a static binary. Its version comes from git, even where GOFLAGS turns that off.
func build(system, arch, dir string) (string, error) {
	path := filepath.Join(dir, "satfolio")
	if system == "windows" {
		path += ".exe"
	}
	_, err := output([]string{"CGO_ENABLED=0", "GOOS=" + system, "GOARCH=" + arch}, "go", "build", "-buildvcs=auto",
		"-trimpath", "-ldflags=-s -w", "-o", path, "./cmd/satfolio")
	return path, err
}

func output(env []string, program string, args ...string) (string, error) {
	command := exec.Command(program, args...)
	command.Env = append(os.Environ(), env...)
	command.Stderr = os.Stderr
	text, err := command.Output()
	if err != nil {
		return "", fmt.Errorf("%s %s: %w", program, strings.Join(args, " "), err)
	}
	return string(text), nil
}

// gather puts into dir what every archive has beside the binary.
func gather(binary, version, dir string) error {
	readme, err := os.ReadFile("README.md")
	if err != nil {
		return fmt.Errorf("%w; run this from the root of a clone", err)
	}
	changes, err := os.ReadFile("CHANGELOG.md")
	_, failure := output(nil, "go", "run", "-tags", "manual", "./cmd/satfolio", filepath.Join(dir, "man"), version)
	err = errors.Join(err, failure)
	files := map[string]string{"README.md": string(readme), "CHANGELOG.md": string(changes)}
	for shell, extension := range map[string]string{"bash": "bash", "zsh": "zsh", "fish": "fish", "powershell": "ps1"} {
		script, failure := output(nil, binary, "completion", shell)
		files["completions/satfolio."+extension] = script
		err = errors.Join(err, failure)
	}
	err = errors.Join(err, os.MkdirAll(filepath.Join(dir, "completions"), 0o755))
	for name, content := range files {
		err = errors.Join(err, os.WriteFile(filepath.Join(dir, name), []byte(content), 0o644))
	}
	for _, folder := range []string{"docs", "examples"} {
		err = errors.Join(err, os.CopyFS(filepath.Join(dir, folder), os.DirFS(folder)))
	}
	return err
}
