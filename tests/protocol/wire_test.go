package protocol

import (
	"encoding/binary"
	"fmt"
	"net"
	"strings"
	"testing"
	"time"

	"github.com/jackc/pgx/v5/pgproto3"

	"xpg/tests/harness"
)

func TestMain(m *testing.M) { harness.Main(m) }

// wire is a client that sends exactly what it is told to.
type wire struct {
	net.Conn
	t  *testing.T
	in *pgproto3.Frontend
}

func dial(t *testing.T, server harness.Endpoint) *wire {
	socket, err := net.Dial("tcp", server.Address())
	harness.Must(t, err)
	t.Cleanup(func() { _ = socket.Close() })
	harness.Must(t, socket.SetDeadline(time.Now().Add(time.Minute)))
	return &wire{socket, t, pgproto3.NewFrontend(socket, socket)}
}

func login(t *testing.T, server harness.Endpoint) *wire {
	w := dial(t, server)
	if reply := w.exchange(startup(3, 0, "user", "postgres")); !strings.HasSuffix(reply, "Z:I") {
		t.Fatalf("login: %s", reply)
	}
	return w
}

// message frames fields: a string ends with a NUL, bytes stand as they are, and
// a number has the size of its type. A kind of 0 leaves the type byte out.
func message(kind byte, fields ...any) []byte {
	var body []byte
	for _, field := range fields {
		if text, isText := field.(string); isText {
			field = []byte(text + "\x00")
		}
		body, _ = binary.Append(body, binary.BigEndian, field)
	}
	framed := append(binary.BigEndian.AppendUint32([]byte{kind}, uint32(len(body)+4)), body...)
	if kind == 0 {
		return framed[1:]
	}
	return framed
}

func startup(major, minor int16, pairs ...any) []byte {
	return message(0, append(append([]any{major, minor}, pairs...), "")...)
}

var sync = message('S')

func query(sql string) []byte { return message('Q', sql) }

func parse(name, sql string, oids ...uint32) []byte {
	return message('P', name, sql, int16(len(oids)), oids)
}

// bind takes one format for the parameters and the results.
func bind(portal, statement string, format int16, values ...string) []byte {
	fields := []any{portal, statement, int16(1), format, int16(len(values))}
	for _, value := range values {
		fields = append(fields, int32(len(value)), []byte(value))
	}
	return message('B', append(fields, int16(1), format)...)
}

func execute(portal string, limit int32) []byte { return message('E', portal, limit) }

func describe(kind byte, name string) []byte { return message('D', kind, name) }

// once runs a statement with no parameters in the extended protocol, short of Sync.
func once(sql string) []byte {
	return append(append(parse("", sql), bind("", "", 0)...), execute("", 0)...)
}

// exchange sends messages, and sums up the replies until ReadyForQuery or the connection's end.
func (w *wire) exchange(messages ...[]byte) string {
	for _, bytes := range messages {
		_, _ = w.Write(bytes) // the server may have hung up, which the replies show
	}
	var replies []string
	for {
		reply, err := w.in.Receive()
		if timeout, ok := err.(net.Error); ok && timeout.Timeout() {
			w.t.Fatalf("no reply after %q", replies)
		} else if err != nil {
			return strings.Join(append(replies, "closed"), " ")
		}
		replies = append(replies, summary(reply))
		if _, ready := reply.(*pgproto3.ReadyForQuery); ready {
			return strings.Join(replies, " ")
		}
	}
}

func summary(reply pgproto3.BackendMessage) string {
	switch m := reply.(type) {
	case *pgproto3.ReadyForQuery:
		return "Z:" + string(m.TxStatus)
	case *pgproto3.ErrorResponse:
		return m.Severity + ":" + m.Code
	case *pgproto3.NoticeResponse:
		return m.Severity + ":" + m.Code
	case *pgproto3.CommandComplete:
		return "C:" + strings.ReplaceAll(string(m.CommandTag), " ", "_")
	case *pgproto3.DataRow:
		return fmt.Sprintf("D%q", m.Values)
	case *pgproto3.CopyData:
		return fmt.Sprintf("d%q", m.Data)
	case *pgproto3.ParameterDescription:
		return fmt.Sprint("t", m.ParameterOIDs)
	case *pgproto3.ParameterStatus:
		return "S:" + m.Name + "=" + m.Value
	case *pgproto3.NegotiateProtocolVersion:
		return fmt.Sprint("v", m.NewestMinorProtocol&0xffff, m.UnrecognizedOptions)
	case *pgproto3.RowDescription:
		var columns []string
		for _, field := range m.Fields {
			columns = append(columns, fmt.Sprintf("%s/%d/%d", field.Name, field.DataTypeOID, field.Format))
		}
		return fmt.Sprint("T", columns)
	}
	encoded, _ := reply.Encode(nil)
	return string(encoded[0])
}
