package operators

// givesUp reports whether building should stop, as it has failed or been cancelled.
func (b *Builder) givesUp() bool {
	b.Fail(b.Interrupted())
	return b.err != nil
}
