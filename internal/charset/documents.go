package charset

import (
	"bytes"
	"regexp"
	"strings"
	"sync"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/ianaindex"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/korean"
	"golang.org/x/text/encoding/simplifiedchinese"
	"golang.org/x/text/transform"
)

// documentAliases are names in common use that neither of x/text's indexes knows.
var documentAliases = map[string]string{
	"cp936": "gbk", "cp949": "euc-kr", "cp950": "big5", "cp874": "windows-874", "eucjp": "euc-jp", "euckr": "euc-kr", "euc-cn": "gbk",
	"latin-1": "iso-8859-1", "latin9": "iso-8859-15", "macroman": "macintosh", "ascii": "us-ascii",
}

var (
	isoPart = regexp.MustCompile(`^iso[-_]?8859[-_]?(\d+)$`)

	windowsJapanese = corrected(japanese.ShiftJIS, "iconv cp932")
	// pagesByName has the encodings that x/text takes for others.
	pagesByName = map[string]*codePage{
		"cp932": windowsJapanese, "ms932": windowsJapanese, "windows-31j": windowsJapanese, "cswindows31j": windowsJapanese,
		"iso-8859-11": corrected(charmap.Windows874, "controls"),
	}
	pagesByBase = map[encoding.Encoding]*codePage{
		japanese.ShiftJIS:         corrected(japanese.ShiftJIS, "iconv cp932", "iconv Shift_JIS"),
		japanese.EUCJP:            corrected(japanese.EUCJP, "iconv EUC-JP"),
		korean.EUCKR:              corrected(korean.EUCKR, "EUC_KR"),
		simplifiedchinese.GB18030: corrected(simplifiedchinese.GB18030, "GB18030", "iconv GB18030"),
		charmap.KOI8U:             corrected(charmap.KOI8U, "KOI8U"),
	}
	// isoPages has a *codePage for each encoding of ISO 8859 that has been asked for.
	isoPages sync.Map
)

// DocumentDecoder returns a converter to UTF-8 from an encoding that an XML declaration
// names, or nil if that is not known. It reads as libxml2 does, and fails with ErrUndecodable.
func DocumentDecoder(name string) transform.Transformer {
	name = isoPart.ReplaceAllString(strings.ToLower(name), "iso-8859-$1")
	if alias, ok := documentAliases[name]; ok {
		name = alias
	}
	if page := pagesByName[name]; page != nil {
		return page.newDecoder()
	}
	base, _ := ianaindex.IANA.Encoding(name)
	if base == nil {
		base, _ = htmlindex.Get(name)
	}
	if base == nil || base == encoding.Replacement {
		return nil
	}
	if page := pagesByBase[base]; page != nil {
		return page.newDecoder()
	}
	if standard, _ := ianaindex.MIME.Name(base); strings.HasPrefix(standard, "ISO-8859-") {
		page, _ := isoPages.LoadOrStore(standard, corrected(base, "controls"))
		return page.(*codePage).newDecoder()
	}
	return strict{base.NewDecoder()}
}

// strict is for an encoding that needs no correction, and may keep state or differ from ASCII.
type strict struct{ transform.Transformer }

func (s strict) Transform(dst, src []byte, atEOF bool) (written, read int, err error) {
	written, read, err = s.Transformer.Transform(dst, src, atEOF)
	if bad := bytes.Index(dst[:written], []byte("\uFFFD")); bad >= 0 {
		return bad, read, ErrUndecodable
	}
	return written, read, err
}
