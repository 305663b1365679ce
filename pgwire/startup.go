package pgwire

import (
	"crypto/tls"
	"encoding/binary"
	"net"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/jackc/pgproto3/v2"

	"xpg/exec/frontend"
	"xpg/internal/sqlerr"
)

// The codes that open a connection in place of a protocol version.
const (
	cancelRequest = 80877102
	tlsRequest    = 80877103
	gssRequest    = 80877104
)

// login takes a connection from its first byte to ReadyForQuery. It returns
// false and no error after a cancel request.
func (c *conn) login() (bool, error) {
	_ = c.raw.SetDeadline(time.Now().Add(c.server.config.LoginTimeout))
	version, body, err := c.negotiate()
	if err != nil {
		return false, err
	}
	if version == cancelRequest {
		if len(body) == 8 {
			c.server.engine.Cancel(int32(binary.BigEndian.Uint32(body)), binary.BigEndian.Uint32(body[4:]))
		}
		return false, nil
	}
	if version>>16 != 3 {
		return false, sqlerr.New(sqlerr.FeatureNotSupported,
			"unsupported frontend protocol %d.%d: server supports 3.0 to 3.0", version>>16, version&0xffff)
	}
	login, extensions, err := parseStartup(body)
	if err != nil {
		return false, err
	}
	if version&0xffff != 0 || len(extensions) > 0 {
		c.offerVersion3(extensions)
	}
	c.log = c.log.With("user", login.User)
	login.Address, login.ServerAddress = c.raw.RemoteAddr(), c.raw.LocalAddr()
	login.TLS = c.socket != c.raw
	login.MaxConnections, login.ReservedConnections = c.server.config.MaxConnections, c.server.config.ReservedConnections
	login.TLSOffered = c.server.config.TLS != nil
	if c.server.config.RequireTLS && !login.TLS && !c.inProcess && !c.isLocalSocket() {
		return false, sqlerr.New(sqlerr.InvalidAuthorization, "this server accepts only TLS connections").
			WithHint("Connect with sslmode=require.")
	}
	login.Trusted = c.trusted()
	if !login.Trusted {
		if err := c.authenticate(login.User); err != nil {
			return false, err
		}
	}
	// From here the session's Terminate owns the deadlines.
	_ = c.raw.SetDeadline(time.Time{})
	err = c.startSession(login)
	return err == nil, err
}

// trusted reports whether the client gets in without a password.
func (c *conn) trusted() bool {
	if c.inProcess || c.server.startedWithPassword || c.server.engine.HasPassword() {
		return c.inProcess
	}
	address, isTCP := c.raw.RemoteAddr().(*net.TCPAddr)
	return !isTCP || address.IP.IsLoopback()
}

func (c *conn) startSession(login frontend.Login) (err error) {
	if c.session, err = c.server.engine.Connect(login, c); err != nil {
		return err
	}
	if err := c.server.admit(c, c.session); err != nil {
		return err
	}
	c.log = c.log.With("pid", c.session.ProcessID())
	c.log.Debug("connected", "database", login.Database, "tls", login.TLS)
	c.send(&pgproto3.AuthenticationOk{})
	c.send(&pgproto3.BackendKeyData{ProcessID: uint32(c.session.ProcessID()), SecretKey: c.session.CancelKey()})
	return c.ready()
}

// negotiate answers requests for encryption, and returns the first other packet.
// pgproto3 cannot read it, since it refuses every version but 3.0.
func (c *conn) negotiate() (code uint32, body []byte, err error) {
	asked := map[uint32]bool{}
	for {
		header, err := c.in.body(4)
		if err != nil {
			return 0, nil, err
		}
		size := int(int32(binary.BigEndian.Uint32(header))) - 4
		if size < 4 || size > smallMessageSize {
			return 0, nil, violation("invalid length of startup packet")
		}
		if body, err = c.in.body(size); err != nil {
			return 0, nil, err
		}
		c.server.advance(c, speaking)
		code = binary.BigEndian.Uint32(body)
		if code != tlsRequest && code != gssRequest || asked[code] {
			return code, body[4:], nil
		}
		asked[code] = true
		if code == tlsRequest && c.server.config.TLS != nil {
			err = c.startTLS()
		} else {
			_, err = c.socket.Write([]byte{'N'})
			err = lost(err)
		}
		if err != nil {
			return 0, nil, err
		}
	}
}

func (c *conn) startTLS() error {
	// Bytes sent ahead of the handshake could be anyone's.
	if c.in.Buffered() > 0 {
		return violation("received unencrypted data after SSL request")
	}
	if _, err := c.raw.Write([]byte{'S'}); err != nil {
		return lost(err)
	}
	secure := tls.Server(c.raw, c.server.config.TLS)
	if err := secure.Handshake(); err != nil {
		c.log.Warn("TLS handshake failed", "error", err.Error())
		return lost(err)
	}
	c.socket = secure
	c.in.Reset(secure)
	return nil
}

// offerVersion3 queues NegotiateProtocolVersion, which pgproto3 lacks.
func (c *conn) offerVersion3(unknownExtensions []string) {
	start := c.begin('v')
	c.out = binary.BigEndian.AppendUint32(c.out, pgproto3.ProtocolVersionNumber)
	c.out = binary.BigEndian.AppendUint32(c.out, uint32(len(unknownExtensions)))
	for _, name := range unknownExtensions {
		c.out = append(append(c.out, name...), 0)
	}
	c.end(start)
}

// parseStartup reads the name and value pairs of a startup packet.
func parseStartup(body []byte) (login frontend.Login, extensions []string, err error) {
	words := strings.Split(string(body), "\x00")
	if len(words)%2 != 0 || words[len(words)-1] != "" || words[len(words)-2] != "" {
		return login, nil, violation("invalid startup packet layout: expected terminator as last byte")
	}
	var settings []frontend.Assignment
	for words = words[:len(words)-2]; len(words) > 0; words = words[2:] {
		name, value := words[0], words[1]
		if !utf8.ValidString(value) {
			value = strings.ToValidUTF8(value, "?")
		}
		switch {
		case name == "user":
			login.User = value
		case name == "database":
			login.Database = value
		case name == "options":
			if login.Settings, err = parseOptions(value); err != nil {
				return login, nil, err
			}
		case name == "replication":
			if value != "false" && value != "off" && value != "no" && value != "0" {
				return login, nil, sqlerr.Unsupported("replication")
			}
		case strings.HasPrefix(name, "_pq_."):
			extensions = append(extensions, name)
		default:
			settings = append(settings, frontend.Assignment{Name: strings.ToValidUTF8(name, "?"), Value: value})
		}
	}
	login.Settings = append(login.Settings, settings...)
	if login.User == "" {
		return login, nil, sqlerr.New(sqlerr.InvalidAuthorization, "no PostgreSQL user name specified in startup packet")
	}
	if login.Database == "" {
		login.Database = login.User
	}
	return login, extensions, nil
}

// parseOptions reads PGOPTIONS: "-c name=value" and "--name=value".
func parseOptions(options string) ([]frontend.Assignment, error) {
	var settings []frontend.Assignment
	for words := splitOptions(options); len(words) > 0; words = words[1:] {
		word := words[0]
		if word == "-c" && len(words) > 1 {
			words = words[1:]
			word += words[0]
		}
		name, value, assigned := strings.Cut(word, "=")
		if !assigned || !strings.HasPrefix(name, "-c") && !strings.HasPrefix(name, "--") {
			return nil, sqlerr.New(sqlerr.SyntaxError, "invalid command-line argument for server process: %s", word).
				WithHint(`Write each option as "-c name=value".`)
		}
		settings = append(settings, frontend.Assignment{Name: strings.ReplaceAll(name[2:], "-", "_"), Value: value})
	}
	return settings, nil
}

// splitOptions splits at white space that no backslash precedes.
func splitOptions(options string) []string {
	var words []string
	var word []byte
	for i := 0; i <= len(options); i++ {
		switch {
		case i == len(options) || strings.IndexByte(" \t\r\n", options[i]) >= 0:
			if len(word) > 0 {
				words, word = append(words, string(word)), word[:0]
			}
		case options[i] == '\\' && i+1 < len(options):
			i++
			fallthrough
		default:
			word = append(word, options[i])
		}
	}
	return words
}
