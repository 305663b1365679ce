package operators

// givesUp reports whether building should stop, as it has failed or been cancelled.
// A share of a parallel aggregate is always built whole: that happens in mid-run, where nobody reads Err.
func (b *Builder) givesUp() bool {
	if b.share != nil {
		return false
	}
	b.Fail(b.Interrupted())
	return b.err != nil
}
