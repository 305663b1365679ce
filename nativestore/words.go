package nativestore

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"unicode"
	"unicode/utf8"

	"github.com/cespare/xxhash/v2"

	"xpg/internal/words"
	"xpg/nativestore/blocks"
)

// The word index is two more lists of the value index, which no name uses. Both
// point at texts.
//
// An element's string value can have a word that none of its texts has, as in
// go<b>ld</b>. So a text that follows another with no space between them is listed
// as a joint, under the name of the innermost element that holds both.
const (
	wordList  = uint32(DocumentName) * 2
	jointList = wordList + 1
)

func wordEntry(word string, code Code) valueEntry {
	return valueEntry{list: wordList, high: xxhash.Sum64String(word), code: code}
}

func jointEntry(holder NameID, code Code) valueEntry {
	return valueEntry{list: jointList, high: uint64(holder), code: code}
}

// eachText visits the texts that start in span, each with the name that its joint
// is listed under, if it has one.
func (r *Reader) eachText(span Span, visit func(text Node, value string, holder NameID, isJoint bool) (more bool)) {
	text := r.First(span)
	if text.Exists() && text.Kind() != Text {
		text = r.NextNamed(text, TextName, span.End)
	}
	if !text.Exists() {
		return
	}
	previous := r.Prev(text)
	for previous.Exists() && previous.Kind() != Text {
		previous = r.Prev(previous)
	}
	var before string
	if previous.Exists() {
		before = r.StringValue(previous)
	}
	for ; text.Exists(); previous, text = text, r.NextNamed(text, TextName, span.End) {
		value, holder := r.StringValue(text), Node{}
		last, _ := utf8.DecodeLastRuneInString(before)
		if first, _ := utf8.DecodeRuneInString(value); before != "" && !unicode.IsSpace(last) && !unicode.IsSpace(first) {
			for holder = r.Parent(text); holder.Exists() && holder.Start() > previous.Start(); {
				holder = r.Parent(holder)
			}
		}
		var name NameID
		if before = value; holder.Exists() {
			name = holder.Name()
		}
		if !visit(text, value, name, holder.Exists()) || r.err != nil {
			return
		}
	}
}

func (r *Reader) wordEntries(span Span, emit func(valueEntry)) {
	var keys []valueEntry
	r.eachText(span, func(text Node, value string, holder NameID, isJoint bool) bool {
		if keys = keys[:0]; isJoint {
			keys = append(keys, jointEntry(holder, text.Start()))
		}
		for word := range words.In(value) {
			keys = append(keys, wordEntry(word, text.Start()))
		}
		slices.SortFunc(keys, compareValueEntries)
		for _, entry := range slices.Compact(keys) {
			emit(entry)
		}
		return true
	})
}

// indexJoints lists the joints in span anew, after the names above them have changed.
func (e *treeEditor) indexJoints(span Span) { e.relistJoints(span, true) }

// indexJointAfter lists anew the joint of the first text after a code, up to a limit.
func (e *treeEditor) indexJointAfter(code, limit Code) { e.relistJoints(Span{code + 1, limit}, false) }

func (e *treeEditor) relistJoints(span Span, all bool) {
	e.read(func(r *Reader) {
		r.eachText(span, func(text Node, _ string, holder NameID, isJoint bool) bool {
			if isJoint {
				e.addEntry(jointEntry(holder, text.Start()))
			}
			if isJoint || !all {
				e.staleValues++
			}
			return all
		})
	})
}

// HasWordIndex reports whether WordCandidates may be asked.
func (t *Tree) HasWordIndex() bool { return t.words }

// WordCandidates returns, as Candidates does, the starts of texts: an element with
// one of the names whose string value has all the words holds at least one of them.
func (t *Tree) WordCandidates(query *words.Query, names []NameID, span Span, limit int) (hits []Code, complete bool, err error) {
	summary, err := t.Summary()
	if err != nil || len(query.Words) == 0 {
		return nil, false, err
	}
	var joints Probe
	for name := range summary.namesWithin(names) {
		joints = joints.through(jointEntry(name, 0), jointEntry(name, 0))
	}
	if hits, complete, err = t.Candidates(nil, joints, span, limit); !complete {
		return nil, false, err
	}
	// Any one word will do, so the limit rises until the rarest fits under it.
	limit -= len(hits)
	for most := min(64, limit); ; most = min(8*most, limit) {
		for _, word := range query.Words {
			found, complete, err := t.Candidates(hits, Probe{}.through(wordEntry(word, 0), wordEntry(word, 0)), span, most)
			if complete || err != nil {
				return found, complete, err
			}
		}
		if most == limit {
			return nil, false, nil
		}
	}
}

// namesWithin returns the names, and those that occur anywhere below them.
func (s *Summary) namesWithin(names []NameID) map[NameID]bool {
	within := map[NameID]bool{}
	for _, name := range names {
		within[name] = true
	}
	for known := 0; known < len(within); {
		known = len(within)
		for edge := range s.Edges {
			if within[edge.Parent] {
				within[edge.Child] = true
			}
		}
	}
	return within
}

// wordIndexing adds a column's word index, or gives it up.
type wordIndexing struct {
	// repeats is set if the runs list what is listed already.
	on, repeats bool
	runs        []*valueRun
}

func (w *wordIndexing) applyTo(e *treeEditor) {
	if e.words && !w.on || w.repeats {
		e.storeEntries()
		e.staleValues += e.indexSize() // so that a rebuild clears the old words
	}
	e.words = w.on
	for _, run := range w.runs {
		e.addRun(run)
	}
}

// KeepWords says whether a column has a word index from now on. Turning it on covers
// the documents to come; IndexWords covers those that are there. The caller must keep
// other transactions from writing the column until this one ends.
func (t *Txn) KeepWords(column ColumnID, on bool) {
	if t.finishLoad(column) != nil {
		return // the transaction has failed, and its commit says so
	}
	t.log(column, &wordIndexing{on: on})
	t.words = maps.Collect(maps.All(t.words))
	t.words[column] = on
}

// IndexWords lists the words of all a column's documents, after KeepWords.
func (t *Txn) IndexWords(ctx context.Context, column ColumnID) error {
	view := t.Latest()
	defer view.Release()
	tree, err := view.Column(column)
	if err != nil {
		return err
	}
	stager := t.store.db.NewStager()
	t.stagers = append(t.stagers, stager)
	indexing := &wordIndexing{on: true, repeats: t.store.columnIn(view.snapshot, column).words}
	if indexing.runs, t.failure = tree.buildRuns(ctx, stager, (*Reader).wordEntries); t.failure == nil {
		t.log(column, indexing)
	}
	return t.failure
}

// addWords gives new documents their part of a word index.
func (added *addition) addWords(empty *Tree, stager *blocks.Stager) error {
	e := empty.edit()
	e.replaceRecords(nil, added.records)
	alone, err := e.finish()
	runs, failure := alone.buildRuns(context.Background(), stager, (*Reader).wordEntries)
	added.values = append(added.values, runs...)
	return cmp.Or(err, failure)
}
