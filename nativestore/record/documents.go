package record

func (r *Reader) documentAtCursor(found bool) (DocumentInfo, bool) {
	if !found {
		r.Fail(r.documents.Err())
		return DocumentInfo{}, false
	}
	return readDocumentInfo(r.documents.Entry()), true
}

// DocumentAt returns the last document that starts at or before code, which for a
// node's code is the node's own. It reads no record.
func (r *Reader) DocumentAt(code Code) (DocumentInfo, bool) {
	return r.documentAtCursor(r.documents.StepToFloor(uint64(code)) || r.documents.SeekFloor(r.keyOf(code)))
}

// DocumentFrom returns the first document that starts at or after code.
func (r *Reader) DocumentFrom(code Code) (DocumentInfo, bool) {
	return r.documentAtCursor(r.documents.Seek(r.keyOf(code)))
}

// OwnersAscend reports whether so many documents, from the last that starts at or before a code, are in the order of their owners.
func (r *Reader) OwnersAscend(from Code, count int) bool {
	previous, found := r.DocumentAt(from)
	if !found {
		previous, found = r.DocumentFrom(from)
	}
	for ; found && count > 1; count-- {
		var next DocumentInfo
		next, found = r.DocumentFrom(previous.Start + 1)
		if found && next.Owner <= previous.Owner {
			return false
		}
		previous = next
	}
	return true
}
