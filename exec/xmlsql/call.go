package xmlsql

import (
	"xpg/exec/vector"
	"xpg/internal/builtin"
	"xpg/internal/types"
	"xpg/sqlxml/xpath"
)

// Call keeps the path of one place in a statement while its arguments stay the same.
type Call struct {
	Host       Host
	Handover   *Handover
	array      types.Value
	namespaces xpath.Namespaces
	path       *Path
}

// Path returns the path for the arguments of xpath() or its kin, none of which is NULL.
func (c *Call) Path(args []types.Value) (_ *Path, err error) {
	isStale := c.path == nil || args[0].Text() != c.path.text
	if len(args) > 2 && !args[2].Same(c.array) {
		if c.namespaces, err = NamespacesOf(args[2]); err != nil {
			return nil, err
		}
		c.array, isStale = args[2], true
	}
	if isStale {
		path, err := NewPath(c.Host, args[0].Text(), c.namespaces)
		if err != nil {
			return nil, err
		}
		path.succeed(c.path)
		c.Handover.give(path)
		c.path = path
	}
	return c.path, nil
}

// PathAt is Path for a row of a batch, in a call whose path and namespaces never change.
// It returns nil if it cannot make one: Path then tells why.
func (c *Call) PathAt(vectors []vector.Vector, row int32) *Path {
	if c.path != nil {
		return c.path
	}
	var args [3]types.Value
	for i, v := range vectors {
		args[i] = v.At(row)
		if args[i].IsNull() {
			return nil
		}
	}
	path, _ := c.Path(args[:len(vectors)])
	return path
}

// Last returns the path that was last asked for, or nil.
func (c *Call) Last() *Path { return c.path }

// Close ends the last use of the path.
func (c *Call) Close() { c.path.close() }

func pathFunction(evaluate func(*Path, types.Value) (types.Value, error)) builtin.ScalarFunc {
	return func(c *builtin.Call, args []types.Value) (types.Value, error) {
		if c.State == nil {
			c.State = &Call{Host: Host{Env: c.Env, Interrupted: c.Interrupted, Services: c.Services, Memory: c.Memory}}
		}
		path, err := c.State.(*Call).Path(args)
		if err != nil {
			return types.Null, err
		}
		return evaluate(path, args[1])
	}
}
