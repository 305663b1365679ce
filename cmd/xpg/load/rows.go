package load

import (
	"io"
	"strconv"
	"unsafe"

	"xpg/internal/xmltext"
)

var inCopy = &xmltext.Escaping{'\\': `\\`, '\n': `\n`, '\r': `\r`, '\t': `\t`}

// RowWriter writes rows (id, name, doc) in COPY's text format. What is written to
// it between BeginWithID and End is the document.
type RowWriter struct {
	out     io.Writer
	buf     []byte
	nextID  int64
	scratch []byte
}

const rowBufferSize = 256 << 10

// NewRowWriter returns a RowWriter that holds rows back until it has many, or until Flush.
func NewRowWriter(out io.Writer) *RowWriter { return &RowWriter{out: out} }

// BeginWithID begins a row.
func (w *RowWriter) BeginWithID(id int64, name string) {
	w.nextID = id
	w.begin(name)
}

func (w *RowWriter) begin(name string) {
	w.buf = append(strconv.AppendInt(w.buf, w.nextID, 10), '\t')
	w.buf = append(inCopy.Append(w.buf, name), '\t')
	w.nextID++
}

func (w *RowWriter) Write(text []byte) (int, error) {
	w.buf = inCopy.Append(w.buf, unsafe.String(unsafe.SliceData(text), len(text)))
	if len(w.buf) < rowBufferSize {
		return len(text), nil
	}
	return len(text), w.Flush()
}

// End ends a row.
func (w *RowWriter) End() { w.buf = append(w.buf, '\n') }

// Flush writes what is held back.
func (w *RowWriter) Flush() error {
	_, err := w.out.Write(w.buf)
	w.buf = w.buf[:0]
	return err
}

func (w *RowWriter) writeDocument(name string, text io.Reader) error {
	w.begin(name)
	if w.scratch == nil {
		w.scratch = make([]byte, 32<<10)
	}
	_, err := io.CopyBuffer(w, text, w.scratch)
	w.End()
	return err
}
