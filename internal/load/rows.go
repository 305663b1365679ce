package load

import (
	"io"
	"strconv"
	"unsafe"

	"xpg/internal/xmltext"
)

var inCopy = &xmltext.Escaping{'\\': `\\`, '\n': `\n`, '\r': `\r`, '\t': `\t`}

// rowWriter writes rows (id, name, doc) in COPY's text format. What is written to
// it between begin and end is the document.
type rowWriter struct {
	out    io.Writer
	buf    []byte
	nextID int64
}

const rowBufferSize = 256 << 10

func (w *rowWriter) begin(name string) {
	w.buf = append(strconv.AppendInt(w.buf, w.nextID, 10), '\t')
	w.buf = append(inCopy.Append(w.buf, name), '\t')
	w.nextID++
}

func (w *rowWriter) Write(text []byte) (int, error) {
	if w.buf = inCopy.Append(w.buf, unsafe.String(unsafe.SliceData(text), len(text))); len(w.buf) < rowBufferSize {
		return len(text), nil
	}
	return len(text), w.flush()
}

func (w *rowWriter) end() { w.buf = append(w.buf, '\n') }

func (w *rowWriter) flush() error {
	_, err := w.out.Write(w.buf)
	w.buf = w.buf[:0]
	return err
}

func (w *rowWriter) writeDocument(name string, text io.Reader) error {
	w.begin(name)
	_, err := io.Copy(w, text)
	w.end()
	return err
}
