package exec

import (
	"xpg/exec/frontend"
	"xpg/exec/queries"
)

// SimpleQuery runs the statements of a text, and sends their results to the client.
func (s *Session) SimpleQuery(sql string) error {
	work := s.state.StartWork(sql)
	defer work.End()
	s.prepared.Close("")
	s.portals.Close("")
	statements, err := s.runner.ParseForOneRun(sql, nil)
	if err != nil {
		return err
	}
	if len(statements) == 0 {
		s.state.Client.Empty()
		return s.transactions.commitImplicit()
	}
	for i, st := range statements {
		if i > 0 {
			work.RestartTimeout()
		}
		s.transactions.begin()
		s.state.Transaction.Compound = len(statements) > 1
		tag, err := s.runSimple(st)
		// The last statement is complete only once it has been committed.
		if err == nil && i == len(statements)-1 {
			err = s.transactions.commitImplicit()
		}
		if err != nil {
			return err
		}
		s.state.Client.Complete(tag)
	}
	return nil
}

func (s *Session) runSimple(st *queries.Statement) (tag string, err error) {
	out, err := s.executor.start(st, nil)
	if err != nil || out.Rows == nil {
		return out.Tag, err
	}
	defer out.Rows.Close()
	if out.Result != nil {
		s.state.Client.Describe(*out.Result)
	}
	count, _, err := s.sendRows(out.Rows, out.Result, 0)
	return out.TagAfter(count), err
}

// sendRows passes on up to limit rows, or all if limit is not positive.
func (s *Session) sendRows(source queries.RowSource, result *frontend.Result, limit int64) (count int64, more bool, err error) {
	for ; limit <= 0 || count < limit; count++ {
		row, ok, err := source.Next()
		if ok && result != nil {
			err = s.state.Client.Row(*result, row)
		}
		if err == nil && count%256 == 255 {
			err = s.state.Interrupted()
		}
		if !ok || err != nil {
			return count, false, err
		}
	}
	return count, true, nil
}
