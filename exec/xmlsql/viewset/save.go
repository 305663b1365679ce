package viewset

import (
	"slices"
	"strings"

	"xpg/catalog"
	"xpg/exec/xmlsql/infer"
	"xpg/internal/lexical"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
	"xpg/sqlxml/command"
)

// Session is what saving needs of the statement that asks for it.
type Session interface {
	// SaveView fails with DependentObjectsStillExist, and changes nothing, if a dependent view cannot take a new type.
	SaveView(*command.SaveInferredView) error
	Notify(notice *sqlerr.Error)
}

// mostNotices keeps a format with thousands of columns from flooding the client.
const mostNotices = 50

// Save stores the views that have changed, and tells the user what to look at.
func (s *Set) Save(session Session, views []*infer.View) error {
	var notices []*sqlerr.Error
	for _, view := range views {
		if err := s.save(session, view); err != nil {
			return err
		}
		if view.Hidden && view.Stored == nil {
			continue
		}
		notices = append(notices, view.Notices...)
		for _, c := range view.Columns {
			if c.TypeNotice != nil {
				notices = append(notices, c.TypeNotice)
			}
		}
	}
	for _, notice := range notices[:min(len(notices), mostNotices)] {
		session.Notify(notice)
	}
	if len(notices) > mostNotices {
		session.Notify(sqlerr.New(sqlerr.SuccessfulCompletion, "%d more notices on the views of %s are not shown", len(notices)-mostNotices, s.table.Name).
			WithHint("xml_design() shows every column with its type."))
	}
	return nil
}

// save changes a view's names first and its types after, so that a dependent view can hold back only the types that it needs.
func (s *Set) save(session Session, view *infer.View) error {
	old := s.relations[view.Stored]
	if old != nil && old.Inferred() != nil && old.Inferred().Design == view.Encode() {
		return nil
	}
	wanted := map[*infer.Column]infer.Column{}
	var retyped []*infer.Column
	for _, c := range view.Columns {
		if c.Stored != nil && c.Stored.Type != c.Type {
			wanted[c], retyped = *c, append(retyped, c)
			c.KeepType()
		}
	}
	if err := session.SaveView(s.command(view, old)); err != nil || retyped == nil {
		return err
	}
	retype := func(columns []*infer.Column) error {
		for _, c := range columns {
			*c = wanted[c]
		}
		err := session.SaveView(s.retyping(view, old, columns))
		if err != nil {
			for _, c := range columns {
				c.KeepType()
			}
		}
		return err
	}
	if err := retype(retyped); !isBlocked(err) {
		return err
	}
	for _, c := range retyped {
		err := retype([]*infer.Column{c})
		if err != nil && (!isBlocked(err) || wanted[c].Fixed) {
			return err
		}
		if err != nil {
			c.TypeNotice = heldBack(view, c, wanted[c], sqlerr.From(err))
		}
	}
	return nil
}

func isBlocked(err error) bool {
	return err != nil && sqlerr.From(err).Code == sqlerr.DependentObjectsStillExist
}

func heldBack(view *infer.View, c *infer.Column, wanted infer.Column, cause *sqlerr.Error) *sqlerr.Error {
	notice := sqlerr.New(sqlerr.SuccessfulCompletion, "column %q of view %q stays %s and cannot become %s: %s", c.Name, view.Name, c.Type, wanted.Type, cause.Message)
	notice.Detail = cause.Detail
	if wanted.Misfit != "" {
		notice.Detail += " A query that reads " + wanted.Misfit + " fails."
	}
	return notice.WithHint("Give the column a null marker or a format in the design, or drop that view and refresh.")
}

// command returns the one that stores a view in place of old, which may be nil.
func (s *Set) command(view *infer.View, old *catalog.Relation) *command.SaveInferredView {
	keyName := func(number int16) string { return lexical.QuoteIdentifier(s.table.Column(number).Name) }
	save := &command.SaveInferredView{
		Schema: s.table.Schema, Name: view.Name, Comment: view.Comment(),
		Definition: view.Query(s.catalog.QualifiedName(s.table), lexical.QuoteIdentifier(s.column.Name), nil, keyName),
		Inferred:   &catalog.Inferred{Table: s.table.OID, Column: s.column.Number, Design: view.Encode(), Aliases: view.Aliases, Unlisted: view.Hidden},
	}
	comments := map[string]string{}
	if old != nil {
		save.Replaces, save.Comment = old.OID, usersOr(old.Comment, save.Comment)
		for _, column := range old.Columns {
			comments[column.Name] = column.Comment
		}
	}
	for i, c := range view.Outputs() {
		names := c.Aliases
		if c.Hidden {
			names = append(slices.Clip(names), c.Name)
		} else {
			column := command.InferredColumn{Name: c.Name}
			if c.Stored != nil && !c.Stored.Hidden {
				column.Former = c.Stored.Name
			}
			column.Comment = usersOr(comments[column.Former], view.CommentOn(c))
			save.Columns = append(save.Columns, column)
		}
		for _, name := range names {
			save.Inferred.Hidden = append(save.Inferred.Hidden, catalog.HiddenColumn{Name: name, Output: i})
		}
	}
	return save
}

// usersOr keeps a comment that a user wrote.
func usersOr(comment, made string) string {
	if comment == "" || comment == firstReleaseComment || strings.HasPrefix(comment, infer.CommentStart) {
		return made
	}
	return comment
}

// retyping returns the command that changes the types of some columns, once the view's names are saved.
func (s *Set) retyping(view *infer.View, old *catalog.Relation, columns []*infer.Column) *command.SaveInferredView {
	save := s.command(view, old)
	save.Retypes = true
	for i := range save.Columns {
		save.Columns[i].Former = save.Columns[i].Name
	}
	for _, c := range columns {
		// A user who asks for text knows how it sorts.
		if c.Type == types.TextType.String() && !c.Fixed && !view.TextOnly {
			save.AsText = append(append(save.AsText, c.Name, c.Stored.Name), c.Aliases...)
		}
	}
	return save
}
