package types

import (
	"strings"
)

// Keyword describes one of PostgreSQL 15's keywords.
type Keyword struct {
	// Category is R (reserved), T (reserved, but may name a function or a type),
	// C (may not name one) or U (unreserved).
	Category byte
	// NeedsAS is set when the word cannot be a column's label without AS.
	NeedsAS bool
}

// Keywords is by lower-case word.
var Keywords = func() map[string]Keyword {
	keywords := map[string]Keyword{}
	for category, words := range map[byte]string{
		'R': `
		all analyse analyze and any array as asc asymmetric both case cast check collate column constraint create
		current_catalog current_date current_role current_time current_timestamp current_user default deferrable
		desc distinct do else end except false fetch for foreign from grant group having in initially intersect into
		lateral leading limit localtime localtimestamp not null offset on only or order placing primary references
		returning select session_user some symmetric table then to trailing true union unique user using variadic
		when where window with`,
		'T': `
		authorization binary collation concurrently cross current_schema freeze full ilike inner is isnull join left
		like natural notnull outer overlaps right similar tablesample verbose`,
		'C': `
		between bigint bit boolean char character coalesce dec decimal exists extract float greatest grouping inout
		int integer interval least national nchar none normalize nullif numeric out overlay position precision real
		row setof smallint substring time timestamp treat trim values varchar xmlattributes xmlconcat xmlelement
		xmlexists xmlforest xmlnamespaces xmlparse xmlpi xmlroot xmlserialize xmltable`,
		'U': `
		abort absolute access action add admin after aggregate also alter always asensitive assertion assignment at
		atomic attach attribute backward before begin breadth by cache call called cascade cascaded catalog chain
		characteristics checkpoint class close cluster columns comment comments commit committed compression
		configuration conflict connection constraints content continue conversion copy cost csv cube current cursor
		cycle data database day deallocate declare defaults deferred definer delete delimiter delimiters depends
		depth detach dictionary disable discard document domain double drop each enable encoding encrypted enum
		escape event exclude excluding exclusive execute explain expression extension external family filter
		finalize first following force forward function functions generated global granted groups handler header
		hold hour identity if immediate immutable implicit import include including increment index indexes inherit
		inherits inline input insensitive insert instead invoker isolation key label language large last leakproof
		level listen load local location lock locked logged mapping match matched materialized maxvalue merge method
		minute minvalue mode month move name names new next nfc nfd nfkc nfkd no normalized nothing notify nowait
		nulls object of off oids old operator option options ordinality others over overriding owned owner parallel
		parameter parser partial partition passing password plans policy preceding prepare prepared preserve prior
		privileges procedural procedure procedures program publication quote range read reassign recheck recursive
		ref referencing refresh reindex relative release rename repeatable replace replica reset restart restrict
		return returns revoke role rollback rollup routine routines rows rule savepoint schema schemas scroll search
		second security sequence sequences serializable server session set sets share show simple skip snapshot sql
		stable standalone start statement statistics stdin stdout storage stored strict strip subscription support
		sysid system tables tablespace temp template temporary text ties transaction transform trigger truncate
		trusted type types uescape unbounded uncommitted unencrypted unknown unlisten unlogged until update vacuum
		valid validate validator value varying version view views volatile whitespace within without work wrapper
		write xml year yes zone`,
	} {
		for word := range strings.FieldsSeq(words) {
			keywords[word] = Keyword{Category: category}
		}
	}
	for word := range strings.FieldsSeq(`
		array as char character create day except fetch filter for from grant group having hour intersect into
		isnull limit minute month notnull offset on order over overlaps precision returning second to union varying
		where window with within without year`) {
		keywords[word] = Keyword{keywords[word].Category, true}
	}
	return keywords
}()

// QuoteIdentifier puts a name in double quotes, unless SQL would read it unchanged without.
func QuoteIdentifier(name string) string {
	keyword, isKeyword := Keywords[name]
	if name != "" && !isDigit(name[0]) && strings.Trim(name, "abcdefghijklmnopqrstuvwxyz_0123456789") == "" &&
		(!isKeyword || keyword.Category == 'U') {
		return name
	}
	return `"` + strings.ReplaceAll(name, `"`, `""`) + `"`
}

// QuoteLiteral makes a string constant that reads the same under any settings.
func QuoteLiteral(text string) string {
	quoted := "'" + strings.ReplaceAll(text, "'", "''") + "'"
	if strings.Contains(text, `\`) {
		return "E" + strings.ReplaceAll(quoted, `\`, `\\`)
	}
	return quoted
}

// LowerASCII folds case as the C locale does.
func LowerASCII(text string) string { return shiftLetters(text, 'A') }

// UpperASCII is the reverse of LowerASCII.
func UpperASCII(text string) string { return shiftLetters(text, 'a') }

// shiftLetters flips the case of the alphabet that starts at first.
func shiftLetters(text string, first byte) string {
	var shifted []byte
	for i := range len(text) {
		if text[i]-first < 26 {
			if shifted == nil {
				shifted = []byte(text)
			}
			shifted[i] ^= 0x20
		}
	}
	if shifted == nil {
		return text
	}
	return OwnedText(shifted).Text()
}

// SplitIdentifiers reads the dotted name that text starts with, as SQL would. It
// returns no parts if the name is malformed.
func SplitIdentifiers(text string) (parts []string, rest string) {
	for rest = text; ; rest = rest[1:] {
		var part string
		if part, rest = cutIdentifier(trimSpace(rest)); part == "" {
			return nil, text
		}
		if parts, rest = append(parts, part), trimSpace(rest); !strings.HasPrefix(rest, ".") {
			return parts, rest
		}
	}
}

func cutIdentifier(text string) (name, rest string) {
	for rest = text; strings.HasPrefix(rest, `"`); {
		piece, after, closed := strings.Cut(rest[1:], `"`)
		if !closed {
			return "", text
		}
		if name, rest = name+piece, after; !strings.HasPrefix(rest, `"`) {
			return name, rest
		}
		name += `"`
	}
	end := 0
	for ; end < len(text); end++ {
		if c := text[end]; c|0x20-'a' >= 26 && c != '_' && c < 0x80 && (end == 0 || !isDigit(c) && c != '$') {
			break
		}
	}
	return LowerASCII(text[:end]), text[end:]
}
