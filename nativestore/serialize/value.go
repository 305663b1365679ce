package serialize

import (
	"io"
	"slices"

	"xpg/nativestore/fault"
	"xpg/nativestore/record"
)

// MaxValueBytes is PostgreSQL's limit on one value.
const MaxValueBytes = 1<<30 - 1

func errValueTooLarge() error {
	return fault.Refuse(fault.ErrLimit, "XML value is larger than the limit of 1 GB").
		WithHint("Select parts of it with a path, or stream it with COPY (SELECT doc FROM ...) TO STDOUT, without a cast.")
}

// sizeIfLarge measures a node's text, without holding it, if it has enough records to
// come near limit. It returns 0 for any other node, and stops counting past limit.
func sizeIfLarge(r *record.Reader, n record.Node, limit int) (int, error) {
	const margin = 8
	few := limit / margin / r.Forest().RecordBytes
	if n.FitsRecord() || r.Forest().Records() <= few || !r.HasRecords(n.Span(), few+1) {
		return 0, r.Err()
	}
	w, counted := exactWriter{names: r.Forest().Names()}, counter{limit: limit}
	w.write(r, n, &counted)
	return counted.size + len(w.text), r.Err()
}

type counter struct{ size, limit int }

func (c *counter) Write(text []byte) (int, error) {
	c.size += len(text)
	if c.size > c.limit {
		return 0, errValueTooLarge()
	}
	return len(text), nil
}

// Append appends the text of the node at a code: a document exactly as it was
// written, and any other node as libxml2 writes it. It refuses more than limit bytes.
func Append(dst []byte, r *record.Reader, code record.Code, limit int) ([]byte, error) {
	n, before := r.Node(code), len(dst)
	if !n.Exists() {
		return nil, r.Err()
	}
	size, err := sizeIfLarge(r, n, limit)
	if err != nil {
		return nil, err
	}
	dst = slices.Grow(dst, size)
	if n.Kind() == record.Document {
		dst = AppendExact(dst, r, n)
	} else {
		dst = Alone.Append(dst, r, n)
	}
	if r.Err() != nil {
		return nil, r.Err()
	}
	if len(dst)-before > limit {
		return nil, errValueTooLarge()
	}
	return dst, nil
}

// Write writes what Append would append, of any size. It streams a document.
func Write(out io.Writer, r *record.Reader, code record.Code) error {
	n := r.Node(code)
	if !n.Exists() {
		return r.Err()
	}
	w := exactWriter{names: r.Forest().Names()}
	if n.Kind() == record.Document {
		w.write(r, n, out)
	} else {
		w.text = Alone.Append(nil, r, n)
	}
	if r.Err() != nil {
		return r.Err()
	}
	_, err := out.Write(w.text)
	return err
}
