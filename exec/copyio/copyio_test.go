package copyio

import (
	"bytes"
	"io"
	"math"
	"math/rand/v2"
	"reflect"
	"strings"
	"testing"
	"testing/iotest"

	"xpg/internal/sqlerr"
)

const null = "<null>"

func decodeAll(source io.Reader, options Options) ([][]string, error) {
	decoder := NewDecoder(source, options)
	var rows [][]string
	for {
		more, err := decoder.NextRow()
		if !more {
			return rows, err
		}
		var row []string
		for decoder.HasField() {
			isNull, err := decoder.NextField()
			field := []byte(null)
			if err == nil && !isNull {
				field, _, err = decoder.AppendField(nil, math.MaxInt)
			}
			if err != nil {
				return rows, err
			}
			row = append(row, string(field))
		}
		rows = append(rows, row)
	}
}

func TestDecode(t *testing.T) {
	for _, c := range []struct {
		format Format
		input  string
		want   [][]string
	}{
		{Text, "a\t\\N\t\\\\N\n\t\n", [][]string{{"a", null, `\N`}, {"", ""}}},
		{Text, `\101\x41\x\7\q\` + "\t\\n\\r", [][]string{{"AAx\aq\t\n\r"}}},
		{Text, "a\r\nb\r\n\\.\r\nignored", [][]string{{"a"}, {"b"}}},
		{Text, "a\\\nb\n", [][]string{{"a\nb"}}},
		{CSV, `,"",a"b,"c,"x""y"` + "\n\"1\n2\"", [][]string{{null, "", "ab,c", `x"y`}, {"1\n2"}}},
		{CSV, "\\.x\n\"\\.\"\n\\.\n", [][]string{{`\.x`}, {`\.`}}},
	} {
		for _, source := range []io.Reader{strings.NewReader(c.input), iotest.OneByteReader(strings.NewReader(c.input))} {
			got, err := decodeAll(source, NewOptions(c.format))
			if err != nil || !reflect.DeepEqual(got, c.want) {
				t.Errorf("%q: got %q, %v; want %q", c.input, got, err, c.want)
			}
		}
	}
}

func TestDecodeRefuses(t *testing.T) {
	header := binarySignature + "\x00\x00\x00\x00\x00\x00\x00\x00"
	for input, format := range map[string]Format{
		"a\nb\r\n": Text, "a\r\nb\n": Text, "a\\.b\n": Text, "\"open\n": CSV, "PGCOPY": Binary,
		header + "\x00\x01\x00\x00\x00\x09abc": Binary, header + "\xff\xffmore": Binary, header + "\x00\x01\xff\xff\xff\xfe": Binary,
	} {
		if _, err := decodeAll(strings.NewReader(input), NewOptions(format)); err == nil || sqlerr.From(err).Code != sqlerr.BadCopyFileFormat {
			t.Errorf("%q: got %v", input, err)
		}
	}
}

func TestFailedSourceIsNotTheEnd(t *testing.T) {
	for _, format := range []Format{Text, CSV} {
		source := io.MultiReader(strings.NewReader("a\nhalf a ro"), iotest.ErrReader(io.ErrClosedPipe))
		if rows, err := decodeAll(source, NewOptions(format)); err != io.ErrClosedPipe || len(rows) != 1 {
			t.Errorf("format %d: got %q, %v", format, rows, err)
		}
	}
}

func TestRoundTrip(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	pieces := []string{"a", "é", "\t", "\n", "\r", `\`, `\.`, `\N`, `"`, ",", "|", strings.Repeat("long ", 60)}
	escaped := NewOptions(CSV)
	escaped.Escape, escaped.Delimiter, escaped.Null = '\\', '|', "a"
	for _, options := range []Options{NewOptions(Text), NewOptions(CSV), escaped, NewOptions(Binary)} {
		var file bytes.Buffer
		encoder := NewEncoder(&file, options, 3)
		rows := make([][]string, 1000)
		for i := range rows {
			for range 3 {
				field := ""
				for range random.IntN(5) {
					field += pieces[random.IntN(len(pieces))]
				}
				switch {
				case random.IntN(10) == 0:
					field = null
					encoder.Null()
				case i%400 == 0 && options.Format != Binary:
					field = strings.Repeat(field+"é", 3*spillSize/(len(field)+2))
					_ = encoder.Stream(func(w io.Writer) error {
						_, err := io.Copy(w, iotest.HalfReader(strings.NewReader(field)))
						return err
					})
				default:
					encoder.Field([]byte(field))
				}
				rows[i] = append(rows[i], field)
			}
			_ = encoder.EndRow()
		}
		_ = encoder.Close()
		if got, err := decodeAll(iotest.HalfReader(&file), options); err != nil || !reflect.DeepEqual(got, rows) {
			t.Errorf("%+v: %d rows came back changed, error %v", options, len(got), err)
		}
	}
}

func FuzzDecoder(f *testing.F) {
	f.Add("a\t\\N\n\\101\\x4\n", uint8(Text))
	f.Add("\"a\"\"\",b\r\n", uint8(CSV))
	f.Add(binarySignature+"\x00\x00\x00\x00\x00\x00\x00\x00\x00\x01\x00\x00\x00\x01a\xff\xff", uint8(Binary))
	f.Fuzz(func(t *testing.T, input string, format uint8) {
		options := NewOptions(Format(format % 3))
		whole, wholeErr := decodeAll(strings.NewReader(input), options)
		split, splitErr := decodeAll(iotest.OneByteReader(strings.NewReader(input)), options)
		if !reflect.DeepEqual(whole, split) || (wholeErr == nil) != (splitErr == nil) {
			t.Errorf("whole: %q, %v; a byte at a time: %q, %v", whole, wholeErr, split, splitErr)
		}
	})
}
