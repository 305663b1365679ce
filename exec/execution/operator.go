package execution

// Operator yields rows by writing its columns' slots (see State.Slot).
// Whoever overwrites the slots of an input must restore them before asking it for more.
type Operator interface {
	// Open starts the rows, or starts them again for a new enclosing row.
	Open() error
	// Next reports whether there is another row. After false, only Open or Close may follow.
	Next() (bool, error)
}

// Drain calls each for every remaining row of input.
func Drain(input interface{ Next() (bool, error) }, each func() error) error {
	for {
		if ok, err := input.Next(); !ok || err != nil {
			return err
		}
		if err := each(); err != nil {
			return err
		}
	}
}
