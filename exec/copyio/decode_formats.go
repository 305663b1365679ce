package copyio

import (
	"bytes"
	"encoding/binary"
)

// lookahead bounds a search for a field's end, so that a short field does not
// pay for the whole window. It doubles as the field goes on.
const lookahead = 64

// measurePlain finds how many bytes come before a delimiter or a line ending.
// Three vectorised searches of a block beat one loop over its bytes.
func (d *Decoder) measurePlain(limit int) {
	block := d.unread[:min(len(d.unread), limit)]
	for _, stop := range [...]byte{'\n', d.options.Delimiter, '\r'} {
		if at := bytes.IndexByte(block, stop); at >= 0 {
			block = block[:at]
		}
	}
	d.plain = len(block)
}

func (d *Decoder) readText(p []byte) (n int, err error) {
	for n < len(p) {
		if d.plain == 0 {
			if !d.need(1) || d.endsField(d.unread[0]) {
				return n, d.endField()
			}
			d.measurePlain(max(lookahead, 4*n))
		}
		run := d.unread[:min(d.plain, len(p)-n)]
		escape := bytes.IndexByte(run, '\\')
		if escape >= 0 {
			run = run[:escape]
		}
		n += copy(p[n:], run)
		d.consume(len(run))
		if escape < 0 {
			continue
		}
		if !d.need(2) { // PostgreSQL drops a backslash that ends the input
			d.consume(1)
			continue
		}
		size := 2
		if d.unread[1] == 'n' {
			p[n] = '\n'
		} else if p[n], size, err = d.unescape(); err != nil {
			return n, err
		}
		n++
		d.consume(size)
	}
	return n, nil
}

func (d *Decoder) consume(n int) { d.unread, d.plain = d.unread[n:], max(d.plain-n, 0) }

// unescape reads the escape at the front of the window, which has two bytes.
func (d *Decoder) unescape() (b byte, size int, err error) {
	b = d.unread[1]
	switch b {
	case 'b':
		b = '\b'
	case 'f':
		b = '\f'
	case 'r':
		b = '\r'
	case 't':
		b = '\t'
	case 'v':
		b = '\v'
	case '.':
		return 0, 0, malformed("end-of-copy marker corrupt")
	case 'x':
		if value, end := d.digits(2, 16); end > 2 {
			return value, end, nil
		}
	case '0', '1', '2', '3', '4', '5', '6', '7':
		b, size = d.digits(1, 8)
		return b, size, nil
	}
	return b, 2, nil
}

// digits reads a number that starts at window[from] and ends by window[4].
func (d *Decoder) digits(from int, base byte) (value byte, end int) {
	for end = from; end < 4 && d.need(end+1); end++ {
		digit := base
		switch b := d.unread[end]; {
		case '0' <= b && b <= '9':
			digit = b - '0'
		case 'a' <= b|0x20 && b|0x20 <= 'f':
			digit = b | 0x20 - 'a' + 10
		}
		if digit >= base {
			break
		}
		value = value*base + digit
	}
	return value, end
}

func (d *Decoder) readCSV(p []byte) (n int, err error) {
	quote, escape := d.options.Quote, d.options.Escape
	for n < len(p) {
		if !d.need(1) {
			if d.failure() != nil || !d.quoted {
				return n, d.endField()
			}
			return n, malformed("unterminated CSV quoted field")
		}
		switch b := d.unread[0]; {
		case d.quoted && b == escape && d.need(2) && (d.unread[1] == quote || d.unread[1] == escape):
			p[n], d.unread = d.unread[1], d.unread[2:]
			n++
		case b == quote:
			d.quoted, d.unread = !d.quoted, d.unread[1:]
		case !d.quoted && d.endsField(b):
			return n, d.endField()
		default:
			size := copy(p[n:], d.unread[:1+d.ordinaryCSV(d.unread[1:min(len(d.unread), len(p)-n)])])
			n, d.unread = n+size, d.unread[size:]
		}
	}
	return n, nil
}

// ordinaryCSV counts the leading bytes of block that stand for themselves.
func (d *Decoder) ordinaryCSV(block []byte) int {
	if !d.quoted {
		for i, b := range block {
			if b == d.options.Quote || d.endsField(b) {
				return i
			}
		}
		return len(block)
	}
	if at := bytes.IndexByte(block, d.options.Quote); at >= 0 {
		block = block[:at]
	}
	if at := bytes.IndexByte(block, d.options.Escape); at >= 0 {
		return at
	}
	return len(block)
}

func (d *Decoder) truncated() error {
	if err := d.failure(); err != nil {
		return err
	}
	return malformed("unexpected EOF in COPY data")
}

func (d *Decoder) readBinaryHeader() error {
	const fixed = len(binarySignature) + 8
	if !d.need(fixed) || string(d.unread[:len(binarySignature)]) != binarySignature {
		if err := d.failure(); err != nil {
			return err
		}
		return malformed("COPY file signature not recognized")
	}
	if binary.BigEndian.Uint16(d.unread[fixed-8:]) != 0 {
		return malformed("unrecognized critical flags in COPY file header")
	}
	for skip := fixed + int(binary.BigEndian.Uint32(d.unread[fixed-4:])); skip > 0; {
		if !d.need(1) {
			return d.truncated()
		}
		step := min(skip, len(d.unread))
		d.unread, skip = d.unread[step:], skip-step
	}
	return nil
}

func (d *Decoder) nextBinaryRow() (bool, error) {
	if !d.started {
		d.started = true
		if err := d.readBinaryHeader(); err != nil {
			return false, err
		}
	}
	if !d.need(1) {
		return false, d.failure()
	}
	if !d.need(2) {
		return false, d.truncated()
	}
	d.fieldsLeft, d.unread = int(int16(binary.BigEndian.Uint16(d.unread))), d.unread[2:]
	switch {
	case d.fieldsLeft >= 0:
		d.inRow = d.fieldsLeft > 0
		return true, nil
	case d.fieldsLeft < -1:
		return false, malformed("row field count is %d", d.fieldsLeft)
	case d.need(1):
		return false, malformed("received copy data after EOF marker")
	}
	return false, d.failure()
}

func (d *Decoder) nextBinaryField() (null bool, err error) {
	if !d.need(4) {
		return false, d.truncated()
	}
	d.bytesLeft, d.unread = int(int32(binary.BigEndian.Uint32(d.unread))), d.unread[4:]
	d.fieldsLeft--
	d.inRow, d.inField = d.fieldsLeft > 0, d.bytesLeft > 0
	if d.bytesLeft < -1 {
		return false, malformed("invalid field size")
	}
	return d.bytesLeft == -1, nil
}

func (d *Decoder) readBinary(p []byte) (int, error) {
	if !d.need(1) {
		return 0, d.truncated()
	}
	n := copy(p[:min(len(p), d.bytesLeft)], d.unread)
	d.unread, d.bytesLeft = d.unread[n:], d.bytesLeft-n
	d.inField = d.bytesLeft > 0
	return n, nil
}
