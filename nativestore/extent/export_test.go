package extent

// For the fuzz target.
var (
	DecodeBlock = decodeBlock
	NewBlock    = newBlock
)
