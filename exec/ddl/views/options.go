package views

import (
	"slices"

	"xpg/catalog"
	"xpg/exec/ddl/draft"
	"xpg/internal/sqlerr"
	"xpg/internal/types"
	"xpg/sqlxml/command"
)

func setViewOptions(view *catalog.View, options []command.Option) error {
	for i, option := range options {
		switch {
		case option.Name == "security_invoker", option.Name == "check_option":
			return sqlerr.Unsupported("the view option %s", option.Name)
		case option.Name != command.SecurityBarrier:
			return errUnrecognizedParameter(option)
		case i > 0:
			return sqlerr.New(sqlerr.InvalidParameterValue, `parameter "%s" specified more than once`, option.Name)
		}
		text := "true"
		if option.HasValue {
			text = option.Value
		}
		value, err := types.Boolean.Parse(text, types.NoTypmod, types.NewEnv())
		if err != nil {
			return sqlerr.New(sqlerr.InvalidParameterValue, `invalid value for boolean option "%s": %s`, option.Name, text)
		}
		view.SecurityBarrier, view.Options = value.Bool(), []string{option.Name + "=" + text}
	}
	return nil
}

func errUnrecognizedParameter(option command.Option) error {
	return sqlerr.New(sqlerr.InvalidParameterValue, `unrecognized parameter "%s"`, option.Name)
}

// AlterOptions is SET or RESET. As in PostgreSQL, resetting an option that a relation cannot have does nothing.
func AlterOptions(d *draft.Editor, relation *catalog.Relation, change command.Change) error {
	isView, sets := relation.Shown() == catalog.KindView, change.Kind == command.SetViewOptions
	barrier := slices.IndexFunc(change.Options, func(option command.Option) bool { return option.Name == command.SecurityBarrier })
	switch {
	case !sets && slices.ContainsFunc(change.Options, func(option command.Option) bool { return option.HasValue }):
		return sqlerr.New(sqlerr.SyntaxError, "RESET must not include values for parameters")
	case sets && !isView:
		return errUnrecognizedParameter(change.Options[max(barrier, 0)])
	case sets:
		if err := setViewOptions(relation.View, change.Options); err != nil {
			return err
		}
	case isView && barrier >= 0:
		relation.View.SecurityBarrier, relation.View.Options = false, nil
	default:
		return nil
	}
	d.Save(relation)
	return nil
}
