package load

import (
	"bufio"
	"encoding/json"
	"fmt"
	"regexp"
	"strings"
	"unicode/utf8"

	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgtype"
	"github.com/rivo/uniseg"
)

// put leaves any error in out, for Flush to report.
func put(out *bufio.Writer, parts ...string) {
	for _, part := range parts {
		_, _ = out.WriteString(part)
	}
}

const (
	// The first rows, or bytes, of a table decide its widths; the rest stream.
	measuredRows  = 10_000
	measuredBytes = 16 << 20
	// maxPadding keeps one long cell from padding every row.
	maxPadding = 120
)

type tablePrinter struct {
	out         *bufio.Writer
	fields      []pgconn.FieldDescription
	widths      []int
	held        [][]string
	count, size int
}

func newTablePrinter(out *bufio.Writer, fields []pgconn.FieldDescription) *tablePrinter {
	header := make([]string, len(fields))
	for i, field := range fields {
		header[i] = Printable(field.Name)
	}
	return &tablePrinter{out: out, fields: fields, held: [][]string{header}}
}

func (p *tablePrinter) row(values [][]byte) {
	cells := make([]string, len(values))
	for i, value := range values {
		cells[i] = Printable(string(value))
		p.size += len(value)
	}
	p.held = append(p.held, cells)
	p.count++
	if p.count >= measuredRows || p.size >= measuredBytes {
		p.flush()
	}
}

func displayWidth(cell string) int {
	if len(cell) > maxPadding*utf8.UTFMax {
		return maxPadding
	}
	return min(uniseg.StringWidth(cell), maxPadding)
}

func (p *tablePrinter) flush() {
	if p.widths == nil {
		p.widths = make([]int, len(p.fields))
		rules := make([]string, len(p.fields))
		for i := range p.widths {
			for _, cells := range p.held {
				p.widths[i] = max(p.widths[i], displayWidth(cells[i]))
			}
			rules[i] = strings.Repeat("-", p.widths[i]+2)
		}
		p.line(p.held[0])
		put(p.out, strings.Join(rules, "+"), "\n")
		p.held = p.held[1:]
	}
	for _, cells := range p.held {
		p.line(cells)
	}
	p.held = p.held[:0]
}

func (p *tablePrinter) line(cells []string) {
	for i, cell := range cells {
		if i > 0 {
			put(p.out, " |")
		}
		switch padding := strings.Repeat(" ", max(0, p.widths[i]-displayWidth(cell))); {
		case isNumeric(p.fields[i]):
			put(p.out, " ", padding, cell)
		case i < len(cells)-1:
			put(p.out, " ", cell, padding)
		default:
			put(p.out, " ", cell)
		}
	}
	put(p.out, "\n")
}

func (p *tablePrinter) end() {
	p.flush()
	put(p.out, "(", Count(int64(p.count), "row"), ")\n")
}

// Count words a number of things: "1 row", "2 rows".
func Count(n int64, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

type csvPrinter struct {
	out             *bufio.Writer
	fields          []pgconn.FieldDescription
	raw, toTerminal bool
}

func newCSVPrinter(out *bufio.Writer, fields []pgconn.FieldDescription, raw, toTerminal bool) *csvPrinter {
	p := &csvPrinter{out, fields, raw, toTerminal}
	const isText = true
	for i, field := range fields {
		p.cell(i, []byte(field.Name), isText)
	}
	put(out, "\n")
	return p
}

func (p *csvPrinter) row(values [][]byte) {
	for i, value := range values {
		p.cell(i, value, !isNumeric(p.fields[i]) && p.fields[i].DataTypeOID != pgtype.IntervalOID)
	}
	put(p.out, "\n")
}

// cell writes NULL as nothing and the empty string as "", as COPY does.
func (p *csvPrinter) cell(column int, value []byte, isText bool) {
	if column > 0 {
		put(p.out, ",")
	}
	text := string(value)
	if isText && !p.raw && isFormula(text) {
		text = "'" + text
	}
	if p.toTerminal {
		text = printableBut(text, "\n\t")
	} else if !p.raw {
		text = printableBut(text, "\n\t\r")
	}
	// Some spreadsheets also part cells at a semicolon or a tab.
	if value != nil && text == "" || strings.ContainsAny(text, ",\"\n\r;\t") {
		text = `"` + strings.ReplaceAll(text, `"`, `""`) + `"`
	}
	put(p.out, text)
}

func (*csvPrinter) end() {}

var signedNumber = regexp.MustCompile(`^-\d+(\.\d+)?$`)

// isFormula reports whether a spreadsheet might run a cell.
func isFormula(text string) bool {
	first, _ := utf8.DecodeRuneInString(strings.TrimLeft(text, " \n"))
	return strings.ContainsRune("=+-@\t\r＝＋－＠", first) && !signedNumber.MatchString(text)
}

// jsonPrinter prints an array with an object for each row.
type jsonPrinter struct {
	out       *bufio.Writer
	fields    []pgconn.FieldDescription
	keys      []string
	separator string
}

func newJSONPrinter(out *bufio.Writer, fields []pgconn.FieldDescription) *jsonPrinter {
	p := &jsonPrinter{out: out, fields: fields, separator: "\n"}
	// Readers keep one value for each key, so a repeated name gets a number.
	taken := map[string]bool{}
	for _, field := range fields {
		name := field.Name
		for n := 2; taken[name]; n++ {
			name = fmt.Sprintf("%s_%d", field.Name, n)
		}
		taken[name] = true
		p.keys = append(p.keys, quoteJSON(name))
	}
	put(out, "[")
	return p
}

func (p *jsonPrinter) row(values [][]byte) {
	put(p.out, p.separator, "{")
	p.separator = ",\n"
	for i, value := range values {
		if i > 0 {
			put(p.out, ",")
		}
		put(p.out, p.keys[i], ":", jsonValue(p.fields[i], value))
	}
	put(p.out, "}")
}

func (p *jsonPrinter) end() {
	if p.separator != "\n" {
		put(p.out, "\n")
	}
	put(p.out, "]\n")
}

func jsonValue(field pgconn.FieldDescription, value []byte) string {
	switch oid := field.DataTypeOID; {
	case value == nil:
		return "null"
	case oid == pgtype.BoolOID:
		return fmt.Sprint(string(value) == "t")
	case (isNumeric(field) || oid == pgtype.JSONOID || oid == pgtype.JSONBOID) && json.Valid(value):
		// Valid JSON has tabs and line ends only between tokens, and other controls only in strings.
		return escapeControls(jsonSpaces.Replace(string(value)))
	}
	return quoteJSON(string(value))
}

var (
	jsonSpaces  = strings.NewReplacer("\n", " ", "\r", " ", "\t", " ")
	jsonEscapes = strings.NewReplacer(`\`, `\\`, `"`, `\"`, "\n", `\n`, "\r", `\r`, "\t", `\t`)
)

func quoteJSON(text string) string { return `"` + escapeControls(jsonEscapes.Replace(text)) + `"` }

func escapeControls(text string) string {
	if !strings.ContainsFunc(text, isControl) {
		return text
	}
	var escaped []byte
	for _, r := range text {
		if isControl(r) {
			escaped = fmt.Appendf(escaped, `\u%04x`, r)
		} else {
			escaped = utf8.AppendRune(escaped, r)
		}
	}
	return string(escaped)
}

func isNumeric(field pgconn.FieldDescription) bool {
	switch field.DataTypeOID {
	case pgtype.Int2OID, pgtype.Int4OID, pgtype.Int8OID, pgtype.OIDOID, pgtype.Float4OID, pgtype.Float8OID, pgtype.NumericOID:
		return true
	}
	return false
}
