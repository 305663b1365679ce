package load

import (
	"fmt"
	"path"
	"regexp"
	"strings"
	"unicode"

	"github.com/jackc/pgx/v5"

	"xpg/cmd/xpg/load/source"
)

// maxIdentifier is PostgreSQL's limit on the bytes of a name.
const maxIdentifier = 63

// tableName names the table of a file or a folder: My-Data.v2.xml.gz gives my_data_v2.
func tableName(base string, isFolder bool) string {
	if !isFolder {
		base = source.WithoutCompression(base)
		if archive, isTar := strings.CutSuffix(base, ".tar"); isTar && strings.EqualFold(path.Ext(archive), ".xml") {
			base = archive
		}
		base = strings.TrimSuffix(base, path.Ext(base))
	}
	words := strings.FieldsFunc(strings.ToLower(base), func(r rune) bool {
		return r != '_' && !unicode.In(r, unicode.Letter, unicode.Digit, unicode.Mark)
	})
	name := strings.Join(words, "_")
	if name == "" {
		return "documents"
	}
	return strings.ToValidUTF8(name[:min(len(name), maxIdentifier)], "")
}

const identifierPattern = `([\pL_][\pL\pN_$]*|"(?:[^"]|"")+")`

var qualifiedName = regexp.MustCompile(`^(?:` + identifierPattern + `\.)?` + identifierPattern + `$`)

// ParseTable reads the name given with --table as SQL would. Anything that SQL
// would not take for a name is the name as it stands.
func ParseTable(text string) (pgx.Identifier, error) {
	name := pgx.Identifier{text}
	if parts := qualifiedName.FindStringSubmatch(text); parts != nil {
		name = nil
		for _, part := range parts[1:] {
			if strings.HasPrefix(part, `"`) {
				name = append(name, strings.ReplaceAll(part[1:len(part)-1], `""`, `"`))
			} else if part != "" {
				name = append(name, strings.Map(lowerASCII, part))
			}
		}
	}
	if len(name[len(name)-1]) > maxIdentifier {
		return nil, fmt.Errorf("table name %q is longer than %d bytes", text, maxIdentifier)
	}
	return name, nil
}

func lowerASCII(r rune) rune {
	if r > unicode.MaxASCII {
		return r
	}
	return unicode.ToLower(r)
}
