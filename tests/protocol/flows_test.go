package protocol

import (
	"strings"
	"testing"

	"xpg/pgwire"
	"xpg/tests/harness"
	"xpg/tests/reference"
)

// step is the messages of one cycle, and the replies to them.
type step struct {
	want     string
	messages [][]byte
}

func expect(want string, messages ...[]byte) step { return step{want, messages} }

func copyData(data string) []byte { return message('d', []byte(data)) }

func rowsLeft(count string) step {
	return expect(`T[count/20/0] D["`+count+`"] C:SELECT_1 Z:I`, query("SELECT count(*) FROM t"))
}

var copyDone = message('c')

// Each flow starts with an empty table t (id int PRIMARY KEY, doc xml).
var flows = map[string][]step{
	"empty statements": {
		expect("I Z:I", query(" -- nothing")),
		expect("1 t[] n 2 n I Z:I", parse("", ""), describe('S', ""), bind("", "", 0), describe('P', ""), execute("", 0), sync),
	},
	"several statements stop at an error": {
		expect("C:INSERT_0_1 ERROR:23505 Z:I", query("INSERT INTO t VALUES (1); INSERT INTO t VALUES (1); SELECT 1")),
		expect("ERROR:42601 Z:I", query("INSERT INTO t VALUES (1); SELEC")),
		expect("ERROR:42601 Z:I", parse("", "SELECT 1; SELECT 2"), sync),
		rowsLeft("0"),
	},
	"types are inferred and values are binary": {
		expect("1 t[23 142] T[id/23/0 doc/142/0] Z:I", parse("add", "INSERT INTO t VALUES ($1, $2) RETURNING *"), describe('S', "add"), sync),
		expect(`2 T[id/23/1 doc/142/1] D["\x00\x00\x00\a" "<a/>"] C:INSERT_0_1 Z:I`,
			bind("", "add", 1, "\x00\x00\x00\x07", "<a/>"), describe('P', ""), execute("", 0), sync),
		expect("ERROR:22P03 Z:I", bind("", "add", 1, "too long", "<a/>"), sync),
		expect("ERROR:22P02 Z:I", bind("", "add", 0, "seven", "<a/>"), sync),
		expect("ERROR:2200N Z:I", bind("", "add", 0, "8", "<a>"), sync),
		expect("ERROR:22021 Z:I", bind("", "add", 0, "8", "\xff"), sync),
		expect("ERROR:08P01 Z:I", bind("", "add", 0, "8"), sync),
		expect("ERROR:42P05 Z:I", parse("add", "SELECT 1"), sync),
		expect("3 3 ERROR:26000 Z:I", message('C', byte('S'), "add"), message('C', byte('S'), "add"), bind("", "add", 0), sync),
	},
	"a pipeline is one transaction, and recovers at Sync": {
		expect("1 2 C:INSERT_0_1 1 2 ERROR:23505 Z:I", once("INSERT INTO t VALUES (1)"), once("INSERT INTO t VALUES (1)"),
			once("INSERT INTO t VALUES (2)"), query("INSERT INTO t VALUES (3)"), sync, once("INSERT INTO t VALUES (4)"), sync),
		expect("1 2 C:INSERT_0_1 Z:I"),
		rowsLeft("1"),
	},
	"portals are read in parts": {
		expect(`C:BEGIN Z:T`, query("BEGIN")),
		expect(`1 2 2 D["1"] D["2"] s D["1"] s Z:T`, parse("", "SELECT generate_series(1, 4)"), bind("p", "", 0), bind("q", "", 0),
			execute("p", 2), execute("q", 1), sync),
		expect(`T[generate_series/23/0] D["2"] C:FETCH_1 Z:T`, query("FETCH q")),
		expect(`D["3"] D["4"] s C:SELECT_0 Z:T`, execute("p", 2), execute("p", 2), sync),
		expect(`C:COMMIT Z:I`, query("COMMIT")),
		expect(`ERROR:34000 Z:I`, execute("q", 1), sync),
	},
	"a portal that has failed cannot go on": {
		expect("C:BEGIN Z:T", query("BEGIN")),
		expect("1 2 2 Z:T", parse("", "SELECT 1 / (2 - n) FROM generate_series(1, 3) n"), bind("whole", "", 0), bind("parts", "", 0), sync),
		expect("C:SAVEPOINT Z:T", query("SAVEPOINT s")),
		expect(`D["1"] ERROR:22012 Z:E`, execute("whole", 0), sync),
		expect("1 2 C:ROLLBACK ERROR:55000 Z:E", once("ROLLBACK TO s"), execute("whole", 0), sync),
		expect(`1 2 C:ROLLBACK D["1"] ERROR:22012 Z:E`, once("ROLLBACK TO s"), execute("parts", 2), sync),
		expect("1 2 C:ROLLBACK ERROR:55000 Z:E", once("ROLLBACK TO s"), execute("parts", 2), sync),
	},
	"a client's own setting may begin as a transaction's mode does": {
		expect(`C:SET T[transaction_log.who/25/0] D["me"] C:SHOW Z:I`, query("SET transaction_log.who = me; SHOW transaction_log.who")),
	},
	"a write that is read in part is whole": {
		expect(`1 2 D["1"] s Z:I`, parse("", "INSERT INTO t VALUES (1), (2), (3) RETURNING id"), bind("", "", 0), execute("", 1), sync),
		rowsLeft("3"),
	},
	"a failed transaction takes only its end": {
		expect("C:BEGIN ERROR:42703 Z:E", query("BEGIN; SELECT nothing")),
		expect("ERROR:25P02 Z:E", once("SELECT 1"), sync),
		expect("1 2 C:ROLLBACK Z:I", once("COMMIT"), sync),
	},
	"unnamed statements of one shape keep their own literals": {
		expect(`1 2 D["1"] C:SELECT_1 1 2 D["2"] C:SELECT_1 Z:I`, once("SELECT 1"), once("SELECT 2"), sync),
		expect(`1 t[] T[?column?/23/0] 2 1 2 D["3"] C:SELECT_1 D["4"] C:SELECT_1 Z:I`, parse("", "SELECT 3"), describe('S', ""), bind("p", "", 0),
			parse("", "SELECT 4"), bind("q", "", 0), execute("p", 0), execute("q", 0), sync),
	},
	"settings are reported, and notices sent": {
		expect("C:SET S:TimeZone=Asia/Tokyo Z:I", query("SET TimeZone = 'Asia/Tokyo'")),
		expect("C:BEGIN C:SET S:application_name=x Z:T", query("BEGIN; SET application_name = x")),
		expect("C:ROLLBACK S:application_name= Z:I", query("ROLLBACK")),
		expect("NOTICE:00000 C:DROP_TABLE WARNING:25P01 C:COMMIT Z:I", query("DROP TABLE IF EXISTS nothing; COMMIT")),
	},
	"client encodings": {
		expect("C:SET S:client_encoding=LATIN1 Z:I", query("SET client_encoding = latin1")),
		expect(`T[a/25/0 b/23/0] D["\xe9" "2"] C:SELECT_1 Z:I`, query("SELECT '\xe9' AS a, octet_length('\xe9') AS b")),
		expect(`T[chr/25/0] ERROR:22P05 Z:I`, query("SELECT chr(1071)")),
	},
	"COPY splits anywhere": {
		expect("G C:COPY_2 Z:I", query("COPY t FROM STDIN"), copyData("1\t<a>\xc3"), copyData(""), copyData("\xa9\\"), message('H'), copyData("n</a>\n2\t\\N"), copyDone),
		expect(`H d"1,\"<a>é\n</a>\"\n" d"2,\n" c C:COPY_2 Z:I`, query("COPY t TO STDOUT CSV")),
		expect("1 2 G C:COPY_1 Z:I", once("COPY t (id) FROM STDIN"), sync, copyData("3\n"), copyDone, sync),
	},
	"a failed COPY stores nothing": {
		expect("G ERROR:57014 Z:I", query("COPY t FROM STDIN"), copyData("1\t<a/>\n"), message('f', "gave up")),
		expect("G ERROR:2200N Z:I", query("COPY t FROM STDIN"), copyData("1\t<a/>\n2\t<a>\n"), copyData("3\t<a/>\n"), copyDone),
		expect("G ERROR:22P04 Z:I", query("COPY t FROM STDIN"), copyData("1\t<a/>\textra\n"), copyDone),
		expect("G ERROR:22P04 Z:I", query("COPY t FROM STDIN BINARY"), copyData("not the signature"), copyDone),
		expect("C:ALTER_TABLE ERROR:42P10 Z:I", query("ALTER TABLE t ADD twice int GENERATED ALWAYS AS (id * 2) STORED; COPY t FROM STDIN WHERE twice > 0")),
		rowsLeft("0"),
	},
	"malformed messages": {
		expect("ERROR:08P01 Z:I", message('Q', []byte("SELECT 1"))),
		expect("ERROR:08P01 Z:I", message('P', "", "SELECT 1", int16(5)), sync),
		expect("1 ERROR:08P01 Z:I", parse("", "SELECT $1::int"), message('B', "", "", int16(0), int16(1), int32(100), "short"), sync),
		expect("ERROR:08P01 Z:I", message('B', "", "", int16(0), int16(1), int32(-7), int16(0)), sync),
		expect("ERROR:08P01 Z:I", message('B'), sync),
		expect("ERROR:22023 Z:I", bind("", "", 9, "1"), sync),
		expect("ERROR:08P01 Z:I", describe('X', ""), sync),
		expect("ERROR:08P01 Z:I", message('E', ""), sync),
		expect("ERROR:22021 Z:I", query("SELECT '\xff'")),
		expect("FATAL:08P01 closed", message('?')),
	},
}

func TestFlows(t *testing.T) { runFlows(t, harness.Start(t).Endpoint) }

func TestPostgreSQLAgreesWithTheFlows(t *testing.T) { runFlows(t, reference.Start(t)) }

func runFlows(t *testing.T, server harness.Endpoint) {
	for name, steps := range flows {
		t.Run(name, func(t *testing.T) {
			w := login(t, server)
			w.exchange(query("CREATE TEMP TABLE t (id int PRIMARY KEY, doc xml)"))
			for _, step := range steps {
				if got := w.exchange(step.messages...); got != step.want {
					t.Errorf("%q\ngot  %s\nwant %s", step.messages, got, step.want)
				}
			}
		})
	}
}

func TestTextParameterIsAcceptedAsXML(t *testing.T) {
	const text, varchar = 25, 1043
	w := login(t, harness.Start(t).Endpoint)
	w.exchange(query("CREATE TABLE t (doc xml)"))
	for _, step := range []step{
		expect("1 2 C:INSERT_0_1 Z:I", parse("", "INSERT INTO t VALUES ($1)", varchar), bind("", "", 0, "<a/>"), execute("", 0), sync),
		expect("1 2 C:UPDATE_1 Z:I", parse("", "UPDATE t SET doc = $1", text), bind("", "", 1, "<b/>"), execute("", 0), sync),
		expect("2 ERROR:2200N Z:I", bind("", "", 0, "<b>"), execute("", 0), sync),
		expect(`T[doc/142/0] D["<b/>"] C:SELECT_1 Z:I`, query("TABLE t")),
	} {
		if got := w.exchange(step.messages...); got != step.want {
			t.Errorf("%q\ngot  %s\nwant %s", step.messages, got, step.want)
		}
	}
}

func TestStartupPackets(t *testing.T) {
	server := harness.Start(t)
	for name, test := range map[string]struct {
		packet     []byte
		start, end string
	}{
		"a newer protocol":  {startup(3, 2, "user", "anyone", "_pq_.feature", "on"), "v0 [_pq_.feature] R", "Z:I"},
		"an older protocol": {startup(2, 0, "user", "postgres"), "FATAL:0A000", "closed"},
		"no user":           {startup(3, 0, "database", "x"), "FATAL:28000", "closed"},
		"a bad setting":     {startup(3, 0, "user", "postgres", "options", "-c work_mem=much"), "FATAL:22023", "closed"},
		"no terminator":     {message(0, int16(3), int16(0), []byte("user")), "FATAL:08P01", "closed"},
		"no body":           {message(0, int16(3), int16(0)), "FATAL:08P01", "closed"},
		"a tiny length":     {[]byte{0, 0, 0, 3}, "FATAL:08P01", "closed"},
		"a huge length":     {[]byte{0, 1, 0, 0}, "FATAL:08P01", "closed"},
		"a negative length": {[]byte{0xff, 0, 0, 0}, "FATAL:08P01", "closed"},
	} {
		if got := dial(t, server.Endpoint).exchange(test.packet); !strings.HasPrefix(got, test.start) || !strings.HasSuffix(got, test.end) {
			t.Errorf("%s: got %s, want %s ... %s", name, got, test.start, test.end)
		}
	}
}

func TestMessageSizeIsCapped(t *testing.T) {
	server := harness.StartWith(t, harness.Options{Wire: pgwire.Config{MaxMessageSize: 1000}})
	for _, header := range []string{"Q\x00\x00\x10\x00", "S\x7f\xff\xff\xff", "Q\x00\x00\x00\x03", "d\xff\xff\xff\xff"} {
		if got := login(t, server.Endpoint).exchange([]byte(header)); got != "FATAL:08P01 closed" {
			t.Errorf("%q: got %s", header, got)
		}
	}
	got := login(t, server.Endpoint).exchange(query("CREATE TABLE t (a text); COPY t FROM STDIN"), copyData(strings.Repeat("x", 100_000)), copyDone)
	if got != "C:CREATE_TABLE G C:COPY_1 Z:I" {
		t.Errorf("COPY data is capped: %s", got)
	}
}

func TestCachedPlansReadTheClockAgain(t *testing.T) {
	c := harness.Start(t).Connect(t)
	for _, n := range []string{"1", "1", "2", "3", "4"} {
		c.Want("SELECT "+n+", 'now'::timestamptz = now(), ('{now}'::timestamp[])[1] = localtimestamp, now() IN ('now', 'epoch')", n+"|t|t|t")
	}
}
