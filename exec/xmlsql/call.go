package xmlsql

import (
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
