package plans

import (
	"strings"
	"testing"
)

const (
	commentMark = "-- "
	outputMark  = "----"
)

// block is one step of a script.
type block struct {
	line     int
	comments []string
	command  string
	// hasOutput is set if the command is followed by outputMark, even with nothing below.
	hasOutput bool
	output    []string
}

func parseScript(text string) (blocks []*block) {
	var current *block
	for i, line := range strings.Split(text, "\n") {
		if line == "" {
			current = nil
			continue
		}
		if current == nil {
			current = &block{line: i + 1}
			blocks = append(blocks, current)
		}
		switch {
		case current.hasOutput:
			current.output = append(current.output, line)
		case line == outputMark:
			current.hasOutput = true
		case current.command != "":
			current.command += "\n" + line
		case strings.HasPrefix(line, commentMark):
			current.comments = append(current.comments, line)
		default:
			current.command = line
		}
	}
	return blocks
}

func formatScript(blocks []*block) string {
	texts := make([]string, len(blocks))
	for i, b := range blocks {
		lines := append([]string(nil), b.comments...)
		if b.command != "" {
			lines = append(lines, b.command)
		}
		if b.hasOutput {
			lines = append(append(lines, outputMark), b.output...)
		}
		texts[i] = strings.Join(lines, "\n") + "\n"
	}
	return strings.Join(texts, "\n")
}

func TestAScriptIsWrittenAsItWasRead(t *testing.T) {
	const text = "-- A heading.\n\nSET a = 1\n\n-- Why.\nSELECT\n  1\n----\nResult\n-- not a comment\n\nTABLE t\n----\n"
	blocks := parseScript(text)
	if len(blocks) != 4 || blocks[2].line != 5 || blocks[2].command != "SELECT\n  1" || len(blocks[2].output) != 2 {
		t.Fatalf("got %d blocks, and as the third %+v", len(blocks), blocks[2])
	}
	if got := formatScript(blocks); got != text {
		t.Errorf("got %q, want %q", got, text)
	}
}
