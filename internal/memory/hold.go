package memory

// Step is the unit of charging. A hold below it is free, so a small statement never touches an account.
const Step = 16 << 10

// Hold is the charge for one thing whose size changes. The zero Hold counts nothing.
type Hold struct {
	account *Account
	// charged is a multiple of Step, and covers sizes below charged+Step.
	charged int
}

// NewHold returns an empty hold. It ends with Release, or when the account is closed.
func (a *Account) NewHold() Hold { return Hold{account: a} }

// Covers reports whether a size has been charged for.
func (h *Hold) Covers(size int) bool { return size < h.charged+Step }

// Cover raises the charge to a size, if it is lower, or fails with SQLSTATE 53200.
func (h *Hold) Cover(size int) error {
	if h.Covers(size) {
		return nil
	}
	return h.raise(size)
}

func (h *Hold) raise(size int) error {
	size -= size % Step
	if err := h.account.require(int64(size - h.charged)); err != nil {
		return err
	}
	h.charged = size
	return nil
}

// TryCover is Cover for one who can spill instead. It leaves half of each account to those who cannot.
func (h *Hold) TryCover(size int) bool {
	if h.Covers(size) {
		return true
	}
	size -= size % Step
	if h.account.take(int64(size-h.charged), optional) != nil {
		return false
	}
	h.charged = size
	return true
}

// Set is Cover, and also lowers the charge.
func (h *Hold) Set(size int) error {
	if size < h.charged {
		h.lower(size)
	}
	return h.Cover(size)
}

func (h *Hold) lower(size int) {
	size -= size % Step
	h.account.give(int64(h.charged - size))
	h.charged = size
}

// Release lowers the charge to nothing.
func (h *Hold) Release() { h.lower(0) }
