package operators

import (
	"cmp"
	"slices"

	"xpg/exec/execution"
	"xpg/exec/rows"
	"xpg/exec/vector"
	"xpg/internal/types"
	"xpg/nativestore/record"
	"xpg/nativestore/xmltree"
)

// orderedScan reads the rows that have a document in a column, in the order of those documents' codes.
type orderedScan struct {
	*scan
	// tested is nil if the scan has no tests of its documents.
	tested *documentScan
	// position is that of the column among the scan's.
	position int

	// listed has the documents to come if the tests have narrowed the scan. Otherwise
	// they are those of the directory after last.
	listed    []record.DocumentInfo
	directory *xmltree.Reader
	last      record.DocumentInfo
	id        [1]uint64
}

func (b *Builder) orderedScan(s *scan) execution.Operator {
	o := &orderedScan{scan: s, position: slices.Index(s.node.Ordinals, s.node.Order.Ordinal)}
	if len(s.node.Documents) > 0 {
		o.tested = b.documentScan(s)
	}
	return o
}

func (o *orderedScan) Open() error {
	o.listed, o.directory, o.last = nil, nil, record.DocumentInfo{}
	o.output.Restart()
	if err := o.openCursor(); err != nil {
		return err
	}
	if o.tested != nil {
		if err := o.tested.Open(); err != nil {
			return err
		}
		if o.tested.narrows {
			return o.listTested()
		}
	}
	tree, err := o.builder.ctx.Tables.Column(o.node.Table, o.node.Order.Ordinal)
	if err == nil {
		o.directory = tree.NewReader()
	}
	return err
}

// listTested takes the codes from the rows, as the tests may be of other columns.
func (o *orderedScan) listTested() error {
	for {
		row, ok, err := o.tested.nextMatch()
		if err = cmp.Or(err, o.builder.Tick()); err != nil {
			return err
		} else if !ok {
			break
		}
		if code := o.codeIn(row); code != 0 {
			o.listed = append(o.listed, record.DocumentInfo{Span: record.Span{Start: code}, Owner: uint64(row[len(o.node.Cols)].Int())})
		}
	}
	slices.SortFunc(o.listed, func(a, b record.DocumentInfo) int { return cmp.Compare(a.Start, b.Start) })
	if o.node.Order.Backward {
		slices.Reverse(o.listed)
	}
	return nil
}

// codeIn returns that of a row's document, or 0.
func (o *orderedScan) codeIn(row []types.Value) record.Code {
	_, code, _ := row[o.position].XMLNode()
	return record.Code(code)
}

// advance moves last to the next document, if there is one.
func (o *orderedScan) advance() (found bool, err error) {
	switch {
	case o.directory == nil && len(o.listed) == 0:
		return false, nil
	case o.directory == nil:
		o.last, o.listed = o.listed[0], o.listed[1:]
		return true, nil
	case o.node.Order.Backward:
		o.last, found = o.directory.DocumentAt(cmp.Or(o.last.Start, record.Everything.End) - 1)
	default:
		o.last, found = o.directory.DocumentFrom(o.last.Start + 1)
	}
	return found, o.directory.Err()
}

func (o *orderedScan) Next(want int) vector.Batch { return o.output.Fill(want, o.nextInOrder) }

func (o *orderedScan) nextInOrder() ([]types.Value, bool, error) {
	for {
		if found, err := o.advance(); !found || err != nil {
			return nil, false, err
		}
		o.id[0], o.selected = o.last.Owner, true
		if err := cmp.Or(o.cursor.Select(rows.Selection{ByID: true, RowIDs: o.id[:]}), o.builder.Tick()); err != nil {
			return nil, false, err
		}
		// The column may have documents of later statements, at which no row here points.
		row, ok, err := o.nextRow()
		if err != nil || ok && o.codeIn(row) == o.last.Start {
			return row, ok, err
		}
	}
}
