package xpath

// Type is the static type of an expression.
type Type uint8

func (t Type) String() string { return [...]string{"node-set", "boolean", "number", "string"}[t] }

// The four types of XPath 1.0.
const (
	NodeSet Type = iota
	Boolean
	Number
	String
)
