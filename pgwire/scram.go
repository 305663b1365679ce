package pgwire

import (
	"crypto/sha256"
	"crypto/sha512"
	"crypto/x509"
	"net"
	"slices"
	"time"

	"github.com/jackc/pgproto3/v2"
	"github.com/xdg-go/scram"

	"xpg/internal/password"
	"xpg/internal/sqlerr"
)

const (
	scramPlain = "SCRAM-SHA-256"
	scramBound = "SCRAM-SHA-256-PLUS"
)

// authenticate runs SCRAM. A role that is unknown, or has no usable password,
// goes through the same exchange, so that a client cannot tell which it was.
func (c *conn) authenticate(user string) error {
	verifier, genuine := password.ParseVerifier(c.server.engine.Verifier(user))
	if !genuine {
		verifier = password.Decoy(c.server.decoySecret, user)
	}
	server, err := scram.SHA256.NewServer(func(string) (scram.StoredCredentials, error) { return verifier, nil })
	if err != nil {
		return err
	}
	mechanisms := []string{scramPlain}
	binding := c.channelBinding()
	if binding.IsSupported() {
		mechanisms = []string{scramBound, scramPlain}
	}

	var first pgproto3.SASLInitialResponse
	if err := c.challenge(&pgproto3.AuthenticationSASL{AuthMechanisms: mechanisms}, &first); err != nil {
		return err
	}
	if !slices.Contains(mechanisms, first.AuthMechanism) {
		return violation("client selected an invalid SASL authentication mechanism")
	}
	conversation := server.NewConversationWithChannelBinding(binding)
	if first.AuthMechanism == scramBound {
		conversation = server.NewConversationWithChannelBindingRequired(binding)
	}
	reply, err := conversation.Step(string(first.Data))
	if err != nil {
		return violation("malformed SCRAM message")
	}

	var final pgproto3.SASLResponse
	if err := c.challenge(&pgproto3.AuthenticationSASLContinue{Data: []byte(reply)}, &final); err != nil {
		return err
	}
	reply, err = conversation.Step(string(final.Data))
	failed := err != nil || !conversation.Valid() || !genuine
	if err := c.awaitTurn(attempt{claimant: claimant{user: user}, failed: failed}); err != nil {
		return err
	}
	if failed {
		return sqlerr.New(sqlerr.InvalidPassword, `password authentication failed for user "%s"`, user)
	}
	c.send(&pgproto3.AuthenticationSASLFinal{Data: []byte(reply)})
	return nil
}

// challenge sends one step of the exchange and reads the client's answer.
func (c *conn) challenge(question pgproto3.BackendMessage, answer pgproto3.FrontendMessage) error {
	c.send(question)
	if err := c.flush(); err != nil {
		return err
	}
	kind, size, err := c.in.header()
	if err != nil {
		return err
	}
	if kind != 'p' {
		return violation("expected SASL response, got message type %d", kind)
	}
	body, err := c.in.boundedBody(size, smallMessageSize)
	if err != nil {
		return err
	}
	return decode(answer, body)
}

// channelBinding returns tls-server-end-point of RFC 5929, where it is defined.
func (c *conn) channelBinding() scram.ChannelBinding {
	if c.socket == c.raw || len(c.server.config.TLS.Certificates) != 1 {
		return scram.ChannelBinding{}
	}
	leaf := c.server.config.TLS.Certificates[0].Leaf
	if leaf == nil {
		return scram.ChannelBinding{}
	}
	binding := scram.ChannelBinding{Type: scram.ChannelBindingTLSServerEndpoint}
	switch leaf.SignatureAlgorithm {
	case x509.SHA256WithRSA, x509.SHA256WithRSAPSS, x509.ECDSAWithSHA256:
		binding.Data = new(sha256.Sum256(leaf.Raw))[:]
	case x509.SHA384WithRSA, x509.SHA384WithRSAPSS, x509.ECDSAWithSHA384:
		binding.Data = new(sha512.Sum384(leaf.Raw))[:]
	case x509.SHA512WithRSA, x509.SHA512WithRSAPSS, x509.ECDSAWithSHA512:
		binding.Data = new(sha512.Sum512(leaf.Raw))[:]
	default:
		return scram.ChannelBinding{}
	}
	return binding
}

// awaitTurn holds back the answer to an attempt for as long as the throttle says.
func (c *conn) awaitTurn(a attempt) error {
	a.source = sourceOf(c.raw.RemoteAddr())
	a.answerBy = time.Now().Add(min(longestWait, c.server.config.LoginTimeout/2))
	for {
		wait := c.server.throttle.takeTurn(a, time.Now())
		if wait == 0 {
			return nil
		}
		c.server.advance(c, delayed)
		if !pause(c.dropped, wait) {
			return lost(net.ErrClosed)
		}
	}
}
