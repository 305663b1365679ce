package xmltext

import (
	"bytes"
	"fmt"
	"io"
	"strconv"
)

// A share is the part of a document that one site of a cluster holds. Marks in it
// number its nodes as they are in the whole, and are not part of its text:
//
//	00000000000000000001<r><#40><i/><#90></r>
//
// The first 20 digits are the document's number. <#N> gives N to the token after it.
// Each start tag, attribute, end tag and other token takes one number.
const firstMarkSize = 20

// AppendFirstMark begins a share.
func AppendFirstMark(dst []byte, number uint64) []byte {
	return fmt.Appendf(dst, "%0*d", firstMarkSize, number)
}

// AppendMark numbers the next token of a share.
func AppendMark(dst []byte, number uint64) []byte {
	return append(strconv.AppendUint(append(dst, "<#"...), number, 10), '>')
}

// FirstMark reads the number of a share's document. It comes before the first Next.
func (t *Tokenizer) FirstMark() (uint64, error) {
	var digits [firstMarkSize]byte
	if _, err := io.ReadFull(t.reader, digits[:]); err != nil && err != io.EOF && err != io.ErrUnexpectedEOF {
		return 0, err
	}
	number, err := strconv.ParseUint(string(digits[:]), 10, 64)
	if err != nil {
		return 0, t.failAt(0, "a share must begin with a number of %d digits", firstMarkSize)
	}
	return number, nil
}

func (t *Tokenizer) readMark(rest []byte) error {
	end := bytes.IndexByte(rest, '>')
	if end < 0 {
		return t.short("a mark")
	}
	number, err := strconv.ParseUint(string(rest[len("<#"):end]), 10, 64)
	if err != nil {
		return t.failAt(t.pos, "a mark must hold a number")
	}
	t.token.Mark, t.pos = number, t.pos+end+1
	return nil
}
