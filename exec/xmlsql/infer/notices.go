package infer

import (
	"fmt"
	"slices"
	"strings"

	"xpg/exec/xmlsql/spelling"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
)

func notice(format string, args ...any) *sqlerr.Error {
	return sqlerr.New(sqlerr.SuccessfulCompletion, format, args...)
}

// explainText returns a notice for a column that a null marker or a format would give a type, or nil.
func (vd *viewDesigner) explainText(c *Column, v *values) *sqlerr.Error {
	const staysText = "column %q of view %q stays text because "
	typ, formats, shown := spelling.SuggestFormat(v.classes, func(class spelling.Class) string { return v.tally(class).example })
	if formats != nil {
		cause := "it needs a format"
		if len(formats) > 1 && typ == types.Numeric {
			cause = "the comma could be a decimal point or not"
		} else if len(formats) > 1 {
			cause = "day and month could be either way round"
		}
		return notice(staysText+"%s: see %s", c.Name, vd.view.Name, cause, v.tally(shown).String()).
			WithHint(`To settle it, give the column type = "%s" and format = "%s" in the design: see xml_design() and --design.`,
				shortTypeName(typ), strings.Join(formats, `" or "`))
	}
	var best *types.Type
	most := (v.count() - 1) / 2
	for _, typ := range spelling.Inferable {
		if count := v.countOf(spelling.HeldBy(typ)); count > most {
			best, most = typ, count
		}
	}
	areCodes := v.classes.AreCodes() || v.areCodes || v.isProse || v.arePadded()
	if best == nil || areCodes || most == v.count() || most == 0 {
		return nil
	}
	odd := v.firstOutside(spelling.HeldBy(best))
	return notice(staysText+"of %s", c.Name, vd.view.Name, odd.String()).
		WithDetail("%d of its %d values are of type %s. Text sorts and compares letter by letter.", most, v.count(), best).
		WithHint("%s", settlement(best, odd))
}

// settlement says how a column can have a type in spite of a value.
func settlement(typ *types.Type, odd *tally) string {
	marker := fmt.Sprintf(" and null = [%s]", quoteTOML(odd.example))
	// The user's word is enough for a value that is only spelled in an unusual way.
	if lenient, _ := spelling.NewReader(typ, types.NoTypmod, spelling.Rules{Lenient: true}); lenient != nil {
		if _, fits := lenient.Read(odd.example, types.NewEnv()); fits {
			marker = ", without widens,"
		}
	}
	return fmt.Sprintf(`To settle it, give the column type = "%s"%s in the design: see xml_design() and --design.`, shortTypeName(typ), marker)
}

// String names the first value and its document.
func (t *tally) String() string {
	if t.document == "" {
		return fmt.Sprintf("the value %.80q", t.example)
	}
	return fmt.Sprintf("the value %.80q in %s", t.example, t.document)
}

// firstOutside returns the tally of a class that is not among some, or nil.
func (v *values) firstOutside(classes spelling.Set) *tally {
	if i := slices.IndexFunc(v.tallies, func(t tally) bool { return !classes.Has(t.class) }); i >= 0 {
		return &v.tallies[i]
	}
	return nil
}
