package pgwire

import (
	"github.com/jackc/pgproto3/v2"

	"xpg/exec/frontend"
	"xpg/internal/sqlerr"
)

// extended answers Parse, Bind, Describe, Execute and Close.
func (c *conn) extended(kind byte, body []byte) error {
	switch kind {
	case 'P':
		return c.parse(body)
	case 'B':
		return c.bind(body)
	case 'D':
		return c.describe(body)
	case 'E':
		return c.execute(body)
	default:
		return c.close(body)
	}
}

func (c *conn) parse(body []byte) error {
	var message pgproto3.Parse
	if err := decode(&message, body); err != nil {
		return err
	}
	sql, err := c.encoding().Decode(message.Query)
	if err != nil {
		return err
	}
	if err := c.session.Prepare(message.Name, sql, message.ParameterOIDs); err != nil {
		return err
	}
	c.send(&pgproto3.ParseComplete{})
	return nil
}

func (c *conn) bind(body []byte) error {
	var message pgproto3.Bind
	if err := decode(&message, body); err != nil {
		return err
	}
	if n := len(message.ParameterFormatCodes); n > 1 && n != len(message.Parameters) {
		return violation("bind message has %d parameter formats but %d parameters", n, len(message.Parameters))
	}
	parameterFormats, err := formats(message.ParameterFormatCodes)
	if err != nil {
		return err
	}
	resultFormats, err := formats(message.ResultFormatCodes)
	if err != nil {
		return err
	}
	err = c.session.Bind(message.DestinationPortal, message.PreparedStatement, message.Parameters, parameterFormats, resultFormats)
	if err != nil {
		return err
	}
	c.send(&pgproto3.BindComplete{})
	return nil
}

func formats(codes []int16) (frontend.Formats, error) {
	for _, code := range codes {
		if code != 0 && code != 1 {
			return nil, sqlerr.New(sqlerr.InvalidParameterValue, "unsupported format code: %d", code)
		}
	}
	return codes, nil
}

func (c *conn) describe(body []byte) error {
	var message pgproto3.Describe
	if err := decode(&message, body); err != nil {
		return err
	}
	var result *frontend.Result
	switch message.ObjectType {
	case 'S':
		parameters, described, err := c.session.DescribeStatement(message.Name)
		if err != nil {
			return err
		}
		c.send(&pgproto3.ParameterDescription{ParameterOIDs: parameters})
		result = described
	case 'P':
		described, err := c.session.DescribePortal(message.Name)
		if err != nil {
			return err
		}
		result = described
	default:
		return violation("invalid DESCRIBE message subtype %d", message.ObjectType)
	}
	if result == nil {
		c.send(&pgproto3.NoData{})
	} else {
		c.Describe(*result)
	}
	return nil
}

func (c *conn) execute(body []byte) error {
	var message pgproto3.Execute
	if err := decode(&message, body); err != nil {
		return err
	}
	suspended, err := c.session.Execute(message.Portal, int64(int32(message.MaxRows)))
	if suspended {
		c.send(&pgproto3.PortalSuspended{})
	}
	return err
}

func (c *conn) close(body []byte) error {
	var message pgproto3.Close
	if err := decode(&message, body); err != nil {
		return err
	}
	switch message.ObjectType {
	case 'S':
		c.session.CloseStatement(message.Name)
	case 'P':
		c.session.ClosePortal(message.Name)
	default:
		return violation("invalid CLOSE message subtype %d", message.ObjectType)
	}
	c.send(&pgproto3.CloseComplete{})
	return nil
}
