package document

import (
	"errors"
	"fmt"
	"io"
	"strings"

	"xpg/cmd/xpg/load/source"
	"xpg/internal/xmltext"
)

// placed moves an error's place from the current document to the file, and adds what may help.
func (p *pass) placed(inDocument *xmltext.SyntaxError) error {
	cause := *inDocument
	if cause.Line == 1 {
		cause.Column += p.start.columns
	}
	cause.Line += p.start.lines
	lacksEntity := cause.Entity != "" && !strings.Contains(cause.Cause, "is external")
	switch {
	case lacksEntity && len(p.unread) > 0:
		return fmt.Errorf("%w; its DTD needs %s, which was not found", &cause, strings.Join(p.unread, ", "))
	case lacksEntity && p.DTD != "":
		return fmt.Errorf("%w; %s does not declare it", &cause, p.DTD)
	case lacksEntity:
		return fmt.Errorf("%w; put its DTD beside the file, or name it with --dtd", &cause)
	case strings.Contains(cause.Cause, "UTF-8"), strings.HasPrefix(cause.Cause, "the bytes here"):
		return fmt.Errorf("%w; declare the file's encoding, or name it with --encoding", &cause)
	}
	return &cause
}

// RepairAdvice is for a syntax error in a file that cannot be read again to see whether it helps.
const RepairAdvice = "--repair mends some faults, such as control characters and a bare &"

// Explain adds to an error of Read that a repair would mend it, if that is so.
func (r *Reader) Explain(file *source.File, err error) error {
	cause, isSyntax := errors.AsType[*xmltext.SyntaxError](err)
	switch {
	case !isSyntax || r.Repair:
		return err
	case file.IsStream:
		return fmt.Errorf("%w; %s", err, RepairAdvice)
	}
	repairing := Reader{Options: r.Options}
	repairing.Repair = true
	outcome, left := repairing.Read(file, Series, io.Discard, repairing.parse)
	next, _ := errors.AsType[*xmltext.SyntaxError](left)
	// Dropping text gets further into any file at all, so there only success counts.
	getsFurther := next != nil && next.Cause != cause.Cause && outcome.Repairs[textBefore].count+outcome.Repairs[textOutside].count == 0
	if outcome.Repairs.String() == "" || left != nil && !getsFurther {
		return err
	}
	return fmt.Errorf("%w; --repair would mend this", err)
}
