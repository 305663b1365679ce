package exec

import (
	"strconv"

	"xpg/catalog"
	"xpg/exec/ddl/views"
	"xpg/sqlxml/command"
	"xpg/sqlxml/syntax"
)

func (s *Session) createMaterialized(c *command.CreateMaterializedView) (tag string, err error) {
	if err := s.RequireWritable(c.Tag()); err != nil {
		return "", err
	}
	view, err := views.CreateMaterialized(s.definer(), c)
	if view == nil || c.NoData {
		return c.Tag(), err
	}
	count, err := s.materialize(view)
	return "SELECT " + strconv.FormatInt(count, 10), err
}

func (s *Session) refresh(c *command.Refresh) error {
	if err := s.RequireWritable(c.Tag()); err != nil {
		return err
	}
	view, err := views.EmptyMaterialized(s.definer(), c)
	if err == nil && !c.NoData {
		_, err = s.materialize(view)
	}
	return err
}

// materialize fills an empty materialized view. Its query runs as its owner, who
// must not gain what the role that refreshes it may read.
func (s *Session) materialize(view *catalog.Relation) (count int64, err error) {
	parsed, err := syntax.Parse(view.View.Definition)
	if err != nil {
		return 0, err
	}
	own, lasting, known := s.settings, s.transaction.lasting, s.catalog()
	s.actsForOwner = true
	s.useSettings(own.WithUsers(known.Role(view.Owner), nil))
	defer func() {
		s.actsForOwner, s.transaction.lasting = false, lasting
		s.useSettings(own)
	}()
	run, err := s.startQuery(&statement{syntax: parsed[0], view: view}, nil)
	if err != nil {
		return 0, withoutPosition(err)
	}
	defer run.Close()
	return s.fill(view, run)
}
