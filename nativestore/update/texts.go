package update

import (
	"cmp"
	"slices"

	"xpg/nativestore/record"
	"xpg/nativestore/serialize"
)

// mergeTexts joins replacements that touch, and has each take in a text beside it
// that would otherwise stand next to another.
func (p *plan) mergeTexts() {
	slices.SortStableFunc(p.replacements, func(a, b *replacement) int { return cmp.Compare(a.after, b.after) })
	var merged []*replacement
	for _, c := range p.replacements {
		if len(merged) == 0 {
			merged = append(merged, c)
			continue
		}
		open := merged[len(merged)-1]
		if sameNode(open.next, c.prev) && isText(c.prev) && (open.mayEndInText() || c.mayStartWithText()) {
			p.takeNext(open)
		} else if !sameNode(open.next, c.first) {
			merged = append(merged, c)
			continue
		}
		open.markup, open.last, open.next = open.followedBy(c.markup), cmp.Or(c.last, open.last), c.next
	}
	for _, c := range merged {
		if len(c.text) == 0 && (!isText(c.prev) || !isText(c.next)) {
			continue
		}
		if isText(c.prev) && c.mayStartWithText() {
			p.takePrev(c)
		}
		if isText(c.next) && c.mayEndInText() {
			p.takeNext(c)
		}
	}
	p.replacements = merged
}

func (p *plan) takePrev(c *replacement) {
	p.expandBefore(c.prev)
	c.markup, c.first, c.last = p.spelledText(c.prev).followedBy(c.markup), c.prev, cmp.Or(c.last, c.prev)
	c.prev = p.r.PrevSibling(c.prev)
	c.after = codeAfter(p.r, c.parent, c.prev)
}

func (p *plan) takeNext(c *replacement) {
	c.markup, c.first, c.last = c.followedBy(p.spelledText(c.next)), cmp.Or(c.first, c.next), c.next
	c.next = p.r.NextSibling(c.next)
	p.expandBefore(c.next)
}

func (p *plan) spelledText(n record.Node) markup {
	return markup{text: serialize.AppendExact(nil, p.r, n), startsWithText: true, endsInText: true}
}
