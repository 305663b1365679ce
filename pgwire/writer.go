package pgwire

import (
	"encoding/binary"
	"math"
	"strings"

	"github.com/jackc/pgproto3/v2"

	"xpg/exec/frontend"
	"xpg/internal/charset"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
)

const (
	// flushSize bounds what a stalled client holds, apart from one row.
	flushSize = 64 << 10
	// keptBufferSize is the most that an idle connection keeps of its buffer.
	keptBufferSize = 256 << 10
)

// send queues a message; nothing reaches the socket before flush.
func (c *conn) send(message pgproto3.BackendMessage) {
	out, err := message.Encode(c.out)
	if err != nil {
		c.fail(fatal{sqlerr.New(sqlerr.ProgramLimitExceeded, "cannot encode a message: %w", err)})
		return
	}
	c.out = out
}

// fail records the first error that the connection cannot outlive.
func (c *conn) fail(err error) {
	if c.broken == nil {
		c.broken = err
	}
}

func (c *conn) flush() error {
	if len(c.out) > 0 && !c.unwritable {
		if _, err := c.socket.Write(c.out); err != nil {
			c.unwritable = true
			c.fail(lost(err))
		}
	}
	c.out = c.out[:0]
	return c.broken
}

func (c *conn) flushIfFull() error {
	if len(c.out) < flushSize {
		return nil
	}
	return c.flush()
}

// ready reports changed settings and the transaction's state, and flushes.
func (c *conn) ready() error {
	for _, setting := range c.session.SettingsToReport() {
		c.send(&pgproto3.ParameterStatus{Name: setting.Name, Value: c.forClient(setting.Value)})
	}
	c.out = append(c.out, 'Z', 0, 0, 0, 5, byte(c.session.Status()))
	err := c.flush()
	if cap(c.out) > keptBufferSize {
		c.out = nil
	}
	return err
}

func (c *conn) encoding() *charset.Charset {
	if c.session == nil {
		return charset.UTF8
	}
	return c.session.ClientEncoding()
}

// forClient converts a name or a message, which must not fail or end early.
func (c *conn) forClient(text string) string {
	return c.encoding().EncodeLossy(strings.ReplaceAll(text, "\x00", `\0`))
}

func (c *conn) response(severity string, e *sqlerr.Error) *pgproto3.ErrorResponse {
	return &pgproto3.ErrorResponse{
		Severity: severity, SeverityUnlocalized: severity, Code: string(e.Code),
		Message: c.forClient(e.Message), Detail: c.forClient(e.Detail), Hint: c.forClient(e.Hint),
		Position: int32(e.Position), Where: c.forClient(e.Context),
		SchemaName: c.forClient(e.Schema), TableName: c.forClient(e.Table),
		ColumnName: c.forClient(e.Column), ConstraintName: c.forClient(e.Constraint),
	}
}

// Notice implements frontend.Client.
func (c *conn) Notice(severity string, notice *sqlerr.Error) {
	c.send((*pgproto3.NoticeResponse)(c.response(severity, notice)))
}

// Describe implements frontend.Client.
func (c *conn) Describe(result frontend.Result) {
	start := c.begin('T')
	c.out = binary.BigEndian.AppendUint16(c.out, uint16(len(result.Columns)))
	for i, column := range result.Columns {
		c.out = append(append(c.out, c.forClient(column.Name)...), 0)
		c.out = binary.BigEndian.AppendUint32(c.out, column.Table)
		c.out = binary.BigEndian.AppendUint16(c.out, uint16(column.Number))
		c.out = binary.BigEndian.AppendUint32(c.out, uint32(column.Type.OID))
		c.out = binary.BigEndian.AppendUint16(c.out, uint16(column.Type.Size))
		c.out = binary.BigEndian.AppendUint32(c.out, uint32(column.Typmod))
		c.out = append(c.out, 0, formatCode(result.Binary(i)))
	}
	c.end(start)
}

func formatCode(isBinary bool) byte {
	if isBinary {
		return 1
	}
	return 0
}

// begin starts a message in place, and end fills in its length.
func (c *conn) begin(kind byte) (start int) {
	start = len(c.out)
	c.out = append(c.out, kind, 0, 0, 0, 0)
	return start
}

func (c *conn) end(start int) {
	binary.BigEndian.PutUint32(c.out[start+1:], uint32(len(c.out)-start-1))
}

// shortText is the longest text that is sent with no check of the memory that it takes.
const shortText = 1 << 10

// Row implements frontend.Client. Values are written straight into the send buffer.
func (c *conn) Row(result frontend.Result, row []types.Value) error {
	env, encoding := c.session.Env(), c.session.ClientEncoding()
	start := c.begin('D')
	out := binary.BigEndian.AppendUint16(c.out, uint16(len(result.Columns)))
	for i := range result.Columns {
		if text := row[i].Text(); text != "" && len(text) <= shortText && encoding.IsVerbatim() && result.Columns[i].Type == types.TextType {
			out = append(binary.BigEndian.AppendUint32(out, uint32(len(text))), text...)
			continue
		}
		out = append(out, 0xff, 0xff, 0xff, 0xff)
		if row[i].IsNull() {
			continue
		}
		at := len(out)
		var err error
		if result.Binary(i) {
			out, err = encoding.AppendBinary(out, result.Columns[i].Type, row[i], env)
		} else {
			out, err = encoding.AppendText(out, result.Columns[i].Type, row[i], env)
		}
		if err == nil && len(out)-start > math.MaxInt32 {
			err = sqlerr.New(sqlerr.ProgramLimitExceeded, "row is too big for one protocol message").
				WithHint("COPY ... TO STDOUT streams a document of any size.")
		}
		if err != nil {
			c.out = c.out[:start]
			return err
		}
		binary.BigEndian.PutUint32(out[at-4:], uint32(len(out)-at))
	}
	c.out = out
	c.end(start)
	return c.flushIfFull()
}

// Complete implements frontend.Client.
func (c *conn) Complete(tag string) {
	start := c.begin('C')
	c.out = append(append(c.out, tag...), 0)
	c.end(start)
	_ = c.flushIfFull() // a failure stays in c.broken
}

// Empty implements frontend.Client.
func (c *conn) Empty() { c.send(&pgproto3.EmptyQueryResponse{}) }
