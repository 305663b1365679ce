package nativestore

import "xpg/nativestore/fault"

// maxValue is PostgreSQL's limit on one value.
const maxValue = 1<<30 - 1

func errValueTooLarge() error {
	return fault.Refuse(fault.ErrLimit, "XML value is larger than the limit of 1 GB").
		WithHint("Select parts of it with a path, or stream it with COPY (SELECT doc FROM ...) TO STDOUT, without a cast.")
}

// sizeIfLarge measures a node's text, without holding it, if it has enough records to
// come near limit. It returns 0 for any other node, and stops counting past limit.
func (r *Reader) sizeIfLarge(n Node, limit int) (int, error) {
	const margin = 8
	few := limit / margin / r.tree.recordBytes
	if n.FitsRecord() || r.tree.Records() <= few {
		return 0, nil
	}
	records, directory := 0, r.tree.records.Cursor()
	for found := directory.Seek(n.Start().key()); found && records <= few && codeOf(directory.Entry()) <= n.End(); found = directory.Next() {
		records++
	}
	if records <= few {
		return 0, directory.Err()
	}
	w, counted := exactWriter{names: r.tree.Names()}, counter{limit: limit}
	w.write(r, n, &counted)
	return counted.size + len(w.text), r.Err()
}

type counter struct{ size, limit int }

func (c *counter) Write(text []byte) (int, error) {
	if c.size += len(text); c.size > c.limit {
		return 0, errValueTooLarge()
	}
	return len(text), nil
}
