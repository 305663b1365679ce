package charset

import (
	"bytes"
	_ "embed"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"sync"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/transform"
)

// ErrUndecodable is a decoder's error for bytes that stand for no character.
var ErrUndecodable = errors.New("undecodable bytes")

//go:embed corrections.txt
var allCorrections string

// codePage is an encoding of x/text, whose tables are those of web browsers, with corrections.
// It must agree with ASCII and keep no state.
type codePage struct {
	base   encoding.Encoding
	tables func() *tables
}

// tables has sequences of bytes as big-endian numbers.
type tables struct {
	// short has the character of each sequence of one or two bytes, or 0.
	short []rune
	// long and encoded have only corrections.
	long    map[uint32]rune
	encoded map[rune]string
}

// corrected returns base with some sections of corrections.txt. The tables are built when first used.
func corrected(base encoding.Encoding, sections ...string) *codePage {
	return &codePage{base, sync.OnceValue(func() *tables {
		t := &tables{short: shortSequences(base), long: map[uint32]rune{}, encoded: map[rune]string{}}
		for _, section := range sections {
			_, lines, _ := strings.Cut(allCorrections, "["+section+"]\n")
			lines, _, _ = strings.Cut(lines, "\n\n")
			for line := range strings.Lines(lines) {
				t.correct(line)
			}
		}
		return t
	})}
}

func shortSequences(base encoding.Encoding) []rune {
	short, decoder := make([]rune, 1<<16), base.NewDecoder()
	var text [2 * utf8.UTFMax]byte
	decode := func(sequence ...byte) (c rune, isCutShort bool) {
		written, _, err := decoder.Transform(text[:], sequence, false)
		c, size := utf8.DecodeRune(text[:written])
		if err != nil || c == utf8.RuneError || size != written {
			c = 0
		}
		return c, err == transform.ErrShortSrc
	}
	for first := utf8.RuneSelf; first < 1<<8; first++ {
		var isLead bool
		short[first], isLead = decode(byte(first))
		for second := 0; isLead && second < 1<<8; second++ {
			short[first<<8|second], _ = decode(byte(first), byte(second))
		}
	}
	return short
}

func (t *tables) correct(line string) {
	var direction, digits string
	var c rune
	var count uint64
	_, err := fmt.Sscanf(line, "%s %s %X %d", &direction, &digits, &c, &count)
	first, badDigits := strconv.ParseUint(digits, 16, 32)
	if err != nil || badDigits != nil {
		panic("corrections.txt has the malformed line " + line)
	}
	for sequence := first; sequence < first+count; sequence, c = sequence+1, c+1 {
		switch {
		case direction == ">":
		case sequence < 1<<16:
			t.short[sequence] = c
		default:
			t.long[uint32(sequence)] = c
		}
		if direction != "<" {
			whole := []byte{byte(sequence >> 24), byte(sequence >> 16), byte(sequence >> 8), byte(sequence)}
			t.encoded[c] = string(whole[len(whole)-len(digits)/2:])
		}
	}
}

// decoder fails with ErrUndecodable where x/text would put U+FFFD.
type decoder struct {
	transform.NopResetter
	*tables
	base transform.Transformer
}

func (p *codePage) newDecoder() decoder {
	return decoder{tables: p.tables(), base: p.base.NewDecoder()}
}

// longestSequence is that of GB18030.
const longestSequence = 4

func (d decoder) Transform(dst, src []byte, atEOF bool) (written, read int, err error) {
	for read < len(src) {
		// A few sequences of Big5 are two characters.
		if len(dst)-written < 2*utf8.UTFMax {
			return written, read, transform.ErrShortDst
		}
		c, size := rune(src[read]), 1
		if c >= utf8.RuneSelf {
			c, size = d.lookUp(src[read:])
		}
		if size > 0 {
			written, read = written+utf8.EncodeRune(dst[written:], c), read+size
			continue
		}
		made, size, err := d.decodeByBase(dst[written:], src[read:], atEOF)
		if err != nil {
			return written, read, err
		}
		written, read = written+made, read+size
	}
	return written, read, nil
}

// lookUp returns a size of 0 if the tables lack the first sequence.
func (t *tables) lookUp(src []byte) (c rune, size int) {
	var sequence uint32
	for i, next := range src[:min(len(src), longestSequence)] {
		sequence = sequence<<8 | uint32(next)
		if sequence < 1<<16 {
			c = t.short[sequence]
		} else {
			c = t.long[sequence]
		}
		if c != 0 {
			return c, i + 1
		}
	}
	return 0, 0
}

// decodeByBase decodes one sequence.
func (d decoder) decodeByBase(dst, src []byte, atEOF bool) (written, read int, err error) {
	for size := 1; size <= min(len(src), longestSequence) && read == 0; size++ {
		written, read, _ = d.base.Transform(dst, src[:size], false) // Reading nothing says that it is cut short.
	}
	switch {
	case read > 0 && !bytes.ContainsRune(dst[:written], utf8.RuneError):
		return written, read, nil
	case !atEOF && len(src) < longestSequence:
		return 0, 0, transform.ErrShortSrc
	}
	return 0, 0, ErrUndecodable
}

// appendEncoded converts text until a character that the code page lacks, and returns how many bytes it has converted.
func (p *codePage) appendEncoded(dst, text []byte) (_ []byte, done int) {
	corrections, base := p.tables().encoded, p.base.NewEncoder()
	var sequence [longestSequence]byte
	for done < len(text) {
		if text[done] < utf8.RuneSelf {
			dst, done = append(dst, text[done]), done+1
			continue
		}
		c, size := utf8.DecodeRune(text[done:])
		if correct, isCorrected := corrections[c]; isCorrected {
			dst = append(dst, correct...)
		} else if written, _, err := base.Transform(sequence[:], text[done:done+size], true); err == nil {
			dst = append(dst, sequence[:written]...)
		} else {
			break
		}
		done += size
	}
	return dst, done
}
