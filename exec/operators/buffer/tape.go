package buffer

import (
	"encoding/binary"

	"xpg/exec/spill"
)

const blockSize = 32 << 10

type extent struct {
	offset int64
	length int
}

// Tape is a list of byte strings, written and then read once. Many share a file.
type Tape struct {
	File    *spill.Buffer
	blocks  []extent
	pending []byte
	unread  string
	// Widest is the length of the longest block, which is what reading holds in memory.
	Widest int
}

// Write appends a copy of an item.
func (t *Tape) Write(item []byte) error {
	if len(t.pending)+len(item)+binary.MaxVarintLen64 > blockSize {
		if err := t.flush(); err != nil {
			return err
		}
	}
	t.pending = append(binary.AppendUvarint(t.pending, uint64(len(item))), item...)
	if len(t.pending) > blockSize {
		return t.Finish()
	}
	return nil
}

func (t *Tape) flush() error {
	if len(t.pending) == 0 {
		return nil
	}
	t.blocks, t.Widest = append(t.blocks, extent{t.File.Size(), len(t.pending)}), max(t.Widest, len(t.pending))
	err := t.File.Append(t.pending)
	t.pending = t.pending[:0]
	return err
}

// Finish writes what is pending, and gives up its memory.
func (t *Tape) Finish() error {
	err := t.flush()
	t.pending = nil
	return err
}

// Read returns the next item, once Finish has been called.
func (t *Tape) Read() (item string, ok bool, err error) {
	if t.unread == "" {
		if len(t.blocks) == 0 {
			return "", false, nil
		}
		if t.unread, err = t.File.ReadString(t.blocks[0].offset, t.blocks[0].length); err != nil {
			return "", false, err
		}
		t.blocks = t.blocks[1:]
	}
	length, rest := ReadUvarint(t.unread)
	t.unread = rest[length:]
	return rest[:length], true, nil
}
