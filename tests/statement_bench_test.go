package tests

import (
	"bytes"
	"fmt"
	"net"
	"strconv"
	"testing"

	"xpg/tests/harness"
)

const benchmarkRows = 50_000

func personRows() []byte {
	var rows []byte
	for i := range benchmarkRows {
		rows = fmt.Appendf(rows, "%d\tname %[1]d\t<person id=\"p%[1]d\"><name>Person %[1]d</name><age>%d</age></person>\n", i, i%90)
	}
	return rows
}

func loadPeople(b *testing.B, c *harness.Conn, rows []byte) {
	c.Run("DROP TABLE IF EXISTS people; CREATE TABLE people (id int PRIMARY KEY, name text, doc xml)")
	_, err := c.PgConn().CopyFrom(b.Context(), bytes.NewReader(rows), "COPY people FROM STDIN")
	harness.Must(b, err)
}

func BenchmarkCopySmallDocuments(b *testing.B) {
	c, rows := harness.StartWith(b, harness.Options{NoCheck: true}).Connect(b), personRows()
	b.SetBytes(int64(len(rows)))
	b.ReportAllocs()
	for b.Loop() {
		loadPeople(b, c, rows)
	}
}

// BenchmarkStatement times a round trip in which {i} is new each time. The client
// allocates nothing, so that the allocations shown are the server's.
func BenchmarkStatement(b *testing.B) {
	server := harness.StartWith(b, harness.Options{NoCheck: true})
	loadPeople(b, server.Connect(b), personRows())
	for _, statement := range [][2]string{
		{"constant", "SELECT 1"},
		{"key", "SELECT name FROM people WHERE id = {i}"},
		{"path", `SELECT doc FROM people WHERE xpath_exists('/person[@id="p{i}"]', doc)`},
		{"rows", "SELECT * FROM people"},
		{"update", "UPDATE people SET name = 'changed' WHERE id = {i}"},
		{"insert", "INSERT INTO people VALUES ({i} + 100000, 'new', '<person/>') ON CONFLICT (id) DO UPDATE SET doc = excluded.doc"},
	} {
		b.Run(statement[0], func(b *testing.B) {
			socket := server.Connect(b).PgConn().Conn()
			before, after, varies := bytes.Cut([]byte(statement[1]), []byte("{i}"))
			query, reply := make([]byte, 0, 256), make([]byte, 1<<20)
			b.ReportAllocs()
			for i := int64(0); b.Loop(); i++ {
				if query = append(append(query[:0], 'Q', 0, 0, 0, 0), before...); varies {
					query = strconv.AppendInt(query, i*37%benchmarkRows, 10)
				}
				query = append(append(query, after...), 0)
				query[4] = byte(len(query) - 1)
				roundTrip(b, socket, query, reply)
			}
		})
	}
}

func roundTrip(b *testing.B, socket net.Conn, query, reply []byte) {
	const ready = "Z\x00\x00\x00\x05I"
	_, err := socket.Write(query)
	for kept := 0; err == nil; {
		var n int
		n, err = socket.Read(reply[kept:])
		received := reply[:kept+n]
		if bytes.HasSuffix(received, []byte(ready)) && !bytes.Contains(received, []byte("SERROR\x00")) {
			return
		} else if bytes.HasSuffix(received, []byte(ready)) {
			b.Fatalf("%q", received)
		}
		kept = copy(reply, received[max(0, len(received)-len(ready)):])
	}
	b.Fatal(err)
}
