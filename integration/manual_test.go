package integration

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/bicc-isn/bicc-isn/codec"
	"github.com/bicc-isn/bicc-isn/internal/model/speech"
	"github.com/bicc-isn/bicc-isn/internal/testing/testpeer"
)

// codeBlocks returns the blocks of one language in a page.
func codeBlocks(t *testing.T, page, language string) (blocks []string) {
	t.Helper()
	text, err := os.ReadFile(filepath.Join("..", page))
	if err != nil {
		t.Fatal(err)
	}
	for _, match := range regexp.MustCompile("(?s)```"+language+"\n(.*?)```").FindAllStringSubmatch(string(text), -1) {
		blocks = append(blocks, match[1])
	}
	if len(blocks) == 0 {
		t.Fatalf("%s has no %s block", page, language)
	}
	return blocks
}

func runCommandsOf(t *testing.T, page string) {
	runCommands(t, strings.Join(codeBlocks(t, page, "sh"), ""))
}

var writtenFile = regexp.MustCompile(` (\S+\.(pcapng|html)|call\.yaml)`)

// A command must succeed, unless its comment says that it fails.
func runCommands(t *testing.T, commands string) {
	l := newLab(t)
	var nodes, starting []*node
	for line := range strings.Lines(writtenFile.ReplaceAllString(commands, " "+t.TempDir()+"/$1")) {
		command, comment, _ := strings.Cut(strings.Replace(line, "go run ./cmd/bicc-isn", "bicc-isn", 1), " #")
		args := strings.Fields(command)
		switch {
		case args[0] != "bicc-isn":
			if strings.TrimSpace(command) != "go test ./..." {
				t.Fatalf("cannot run %q", line)
			}
			continue
		case args[1] == "run":
			nodes = append(nodes, l.Start(exampleFile(t, strings.TrimSuffix(filepath.Base(args[3]), ".yaml"))))
			starting = nodes
			continue
		case len(nodes) > 0 && args[1] != "scenario":
			awaitReady(starting...)
			starting = nil
			if strings.Contains(command, "show last") {
				awaitIdle(nodes...)
			}
			if strings.Contains(command, "--trunk sip") || strings.Contains(command, "call 3000") {
				awaitReady(nodes...)
			}
			if !strings.Contains(command, "--admin") {
				command += " --admin 127.0.0.1:7001"
			}
			args = strings.Fields(l.Expand(loopbackPort.ReplaceAllString(command, `{{address "$1"}}`)))
		}
		want := 0
		if strings.HasPrefix(strings.TrimSpace(comment), "fails") {
			want = 1
		}
		if o := run(t, args[1:]...); o.Status != want || (o.Stdout == "" && !slices.Contains(args, "-o")) {
			t.Errorf("%swant status %d and a report, got %v", line, want, o)
		}
	}
	awaitIdle(nodes...)
}

func TestTheCommandsOfTheREADME(t *testing.T) { runCommandsOf(t, "README.md") }

func TestTheCommandsOfTheFirstLab(t *testing.T) {
	t.Parallel()
	runCommandsOf(t, "docs/first-lab.md")
}

func TestTheExampleForARealSwitchIsValid(t *testing.T) {
	t.Parallel()
	file := filepath.Join(t.TempDir(), "bench.yaml")
	if err := os.WriteFile(file, []byte(codeBlocks(t, "docs/real-switch.md", "yaml")[0]), 0o600); err != nil {
		t.Fatal(err)
	}
	if o := run(t, "check", "-c", file); o.Status != 0 {
		t.Error(o)
	}
}

func TestTheManualsLinksLeadSomewhere(t *testing.T) {
	t.Parallel()
	pages, _ := filepath.Glob("../docs/*.md")
	readme, _ := os.ReadFile("../README.md")
	for _, page := range append(pages, "../README.md") {
		if name := filepath.Base(page); name != "README.md" && !strings.Contains(string(readme), "(docs/"+name+")") {
			t.Errorf("the README does not lead to %s", name)
		}
		text, _ := os.ReadFile(page)
		for _, link := range regexp.MustCompile(`\]\(([\w./-]+)(?:#([\w-]+))?\)`).FindAllStringSubmatch(string(text), -1) {
			target, err := os.ReadFile(filepath.Join(filepath.Dir(page), link[1]))
			heading := regexp.MustCompile(`(?im)^#+ \W*` + strings.Join(strings.Split(strings.ReplaceAll(link[2], "-", ""), ""), `\W*`) + `\W*$`)
			if os.IsNotExist(err) || (link[2] != "" && !heading.Match(target)) {
				t.Errorf("%s: %s leads nowhere", page, link[0])
			}
		}
	}
}

func TestTheCommandsOfTheRecipes(t *testing.T) {
	t.Parallel()
	blocks := codeBlocks(t, "docs/recipes.md", "sh")
	for i, recipe := range blocks[1:] {
		t.Run(fmt.Sprint(i+1), func(t *testing.T) {
			t.Parallel()
			if err := speech.Check(codec.AMR); err != nil && strings.Contains(recipe, "--transcode") {
				testpeer.Missing(t, err.Error())
			}
			runCommands(t, blocks[0]+recipe)
		})
	}
}
