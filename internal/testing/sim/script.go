package sim

import (
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/bicc-isn/bicc-isn/csf"
	"github.com/bicc-isn/bicc-isn/internal/config/yamlfile"
	"github.com/bicc-isn/bicc-isn/internal/model/tree"
)

// separator stands between a block's commands and its ladder.
const separator = "----\n"

// RunScript plays a ladder script and returns it with the ladders that came of it.
//
// A script is blocks with an empty line between them. A block is comments and
// commands (commands.go), a line of four dashes, and the ladder. Nothing is
// delivered between the commands of a block, but by "wait", so their messages
// cross. The command "new" starts another network. Each network ends with its
// calls released and a check that nothing is held.
func RunScript(script string) (string, error) {
	p := &player{}
	p.reset()
	var blocks []string
	for block := range strings.SplitSeq(strings.TrimSpace(script), "\n\n") {
		commands, _, _ := strings.Cut(block+"\n", separator)
		ladder, err := p.play(commands)
		if err != nil {
			return "", err
		}
		blocks = append(blocks, commands+separator+ladder)
	}
	return strings.Join(blocks, "\n"), p.finish()
}

type player struct {
	*Net
	// since is when the block, or its network, began.
	since time.Time
}

func (p *player) reset() {
	p.Net = NewNet(1)
	p.recording, p.since = true, p.now
}

func (p *player) play(commands string) (string, error) {
	p.since = p.now
	for text := range strings.Lines(commands) {
		text = strings.TrimSpace(text)
		if text == "" || text[0] == '#' {
			continue
		}
		if err := p.command(text); err != nil {
			return "", fmt.Errorf("%s: %w", text, err)
		}
	}
	p.Run(0)
	return p.takeLadder(p.since), nil
}

// command reads words, and after them options as a YAML map in braces.
func (p *player) command(text string) error {
	words, options, _ := strings.Cut(text, "{")
	c := invocation{words: strings.Fields(words), options: &tree.Field{Kind: tree.Group}}
	if options != "" {
		var err error
		c.options, err = yamlfile.Parse([]byte("{" + options))
		if err != nil {
			return err
		}
	}
	known, ok := commands[c.words[0]]
	c.words = c.words[1:]
	if !ok || len(c.words) < known.words {
		return errors.New("no such command, or too few words")
	}
	if known.onNode {
		c.node = p.node(c.words[0])
		if c.node == nil {
			return fmt.Errorf("there is no node %q", c.words[0])
		}
	}
	return known.run(p, c)
}

// quietly runs steps that only prepare the ground, and leaves them out of the ladder.
func (p *player) quietly(steps func() error) error {
	p.Run(0)
	p.recording = false
	err := steps()
	p.Run(0)
	p.recording = true
	return err
}

// finish ends the calls, plays a scripted peer's part in that, and checks what is left.
func (p *player) finish() error {
	_ = p.quietly(func() error {
		for _, l := range p.links {
			l.ends[0].doomed, l.ends[1].doomed = nil, nil
			l.setUp(true)
		}
		for _, node := range p.nodes {
			node.csf.ReleaseSome(0, len(node.open)+1)
			for _, t := range node.trunks {
				_ = node.csf.Supervise(t.Name, csf.UnblockCICs, nil) // a SIP trunk has none
			}
		}
		p.Run(6 * time.Minute) // past T5, for peers that do not answer
		return nil
	})
	p.checkNothingHeld()
	if len(p.violations) > 0 {
		return errors.New(strings.Join(p.violations, "\n"))
	}
	return nil
}

type invocation struct {
	words   []string
	options *tree.Field
	node    *Node
}

// decode reads the options into a struct with YAML tags.
func (c invocation) decode(ptr any) error {
	if faults := yamlfile.Decode(c.options, ptr); len(faults) > 0 {
		return faults[0]
	}
	return nil
}
