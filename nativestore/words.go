package nativestore

import (
	"context"
	"maps"

	"xpg/nativestore/edit"
	"xpg/nativestore/index"
)

// KeepWords says whether a column has a word index from now on. Turning it on covers
// the documents to come; IndexWords covers those that are there. The caller must keep
// other transactions from writing the column until this one ends.
func (t *Txn) KeepWords(column ColumnID, on bool) {
	if t.finishLoad(column) != nil {
		return // the transaction has failed, and its commit says so
	}
	t.log(column, &edit.WordChange{WordIndexing: index.WordIndexing{On: on}})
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
	indexing := index.WordIndexing{On: true, Repeats: t.store.columnIn(view.snapshot, column).Indexes.HasWordIndex()}
	indexing.Runs, t.failure = index.WordRuns(ctx, &tree.Forest, t.newStager())
	if t.failure == nil {
		t.log(column, &edit.WordChange{WordIndexing: indexing})
	}
	return t.failure
}
