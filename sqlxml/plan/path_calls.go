package plan

// PathCall returns e if it calls a function that takes a path, a document and
// perhaps namespaces, and has one of the names.
func PathCall(e Expr, names ...string) *Call {
	if call, ok := e.(*Call); ok && call.Func.Schema == "" {
		for _, name := range names {
			if call.Func.Name == name {
				return call
			}
		}
	}
	return nil
}

// FirstMatch returns the call in (xpath(...))[1], or nil if e is not that.
func FirstMatch(e Expr) *Call {
	element, ok := e.(*Special)
	if !ok || element.Kind != Subscript || len(element.Args) != 2 {
		return nil
	}
	if index, ok := element.Args[1].(*Const); !ok || index.Value.Int() != 1 {
		return nil
	}
	return PathCall(element.Args[0], "xpath")
}
