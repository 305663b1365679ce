package update

import (
	"cmp"
	"slices"

	"xpg/nativestore/edit"
	"xpg/nativestore/record"
	"xpg/nativestore/xmltree"
)

// Apply returns a Tree in which the document at a code has had the update at all
// its targets, which are in document order. t stays as it is, and must last as long
// as the result. nativestore.Txn.ReplaceDocument stores the difference.
func Apply(t *xmltree.Tree, document record.Code, targets []record.Code, update Update) (*xmltree.Tree, error) {
	if len(targets) == 0 {
		return t, nil
	}
	company, trend := edit.OneOfFew, edit.MoreAfter
	if update.IsOneOfMany {
		company = edit.OneOfMany
	}
	if update.Action == InsertFirst || update.Action == InsertAfter {
		trend = edit.MoreBefore
	}
	d, err := edit.NewDraft(t, document, company)
	if err != nil {
		return nil, err
	}
	p, err := newPlan(d, document, update, targets)
	if err != nil {
		return nil, err
	}
	if restated := p.restatedNodes(); restated != nil {
		d.Restate(restated)
	}
	d.Splice(p.splices, trend, update.poll)
	return d.Finish()
}

func newPlan(d *edit.Draft, document record.Code, update Update, targets []record.Code) (*plan, error) {
	if len(targets)*len(update.Value) > maxNewBytes || update.Content != nil && len(targets)*len(update.Content.text) > maxNewBytes {
		return nil, errTooLarge()
	}
	if update.Action == SetValue || update.Action >= AddAttribute {
		if err := checkCharacters(update.Value); err != nil {
			return nil, err
		}
	}
	for {
		tree, err := d.Current()
		if err != nil {
			return nil, err
		}
		p := &plan{Update: update, draft: d, r: record.NewReader(&tree.Forest), restated: map[record.Code]*record.NodeData{}}
		if err := p.addTargets(document, targets); err != nil || p.r.Err() != nil {
			return nil, cmp.Or(p.r.Err(), err)
		}
		p.mergeTexts()
		// So far only entities are restated. They must be expanded before anything is spelled.
		if expansion := p.restatedNodes(); expansion != nil {
			d.Restate(expansion)
			continue
		}
		err = p.parseAll()
		return p, cmp.Or(p.r.Err(), err)
	}
}

func (p *plan) parseAll() error {
	for _, tag := range p.tags {
		if err := cmp.Or(p.poll(), p.parseTag(tag)); err != nil {
			return err
		}
	}
	for _, c := range p.replacements {
		if err := cmp.Or(p.poll(), p.parseReplacement(c)); err != nil {
			return err
		}
	}
	slices.SortStableFunc(p.splices, func(a, b edit.PlannedSplice) int { return cmp.Compare(a.After, b.After) })
	return nil
}
