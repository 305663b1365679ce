package pgwire

import (
	"net"
	"net/netip"
	"time"
)

// loginStage is how far a connection that has no session has come.
type loginStage uint8

const (
	silent   loginStage = iota // it has not sent one whole packet
	speaking                   // it is in TLS's handshake or the password exchange
	delayed                    // it is waiting because of earlier failed logins
)

// loginGrace is how long after its arrival a connection is safe from being dropped
// for another. It lets a burst of honest clients queue.
var loginGrace = [...]time.Duration{silent: 100 * time.Millisecond, speaking: time.Second, delayed: 100 * time.Millisecond}

// pendingLogin is a connection from the network that has not logged in.
type pendingLogin struct {
	arrived time.Time
	loginGroup
}

// loginGroup is the pending logins that are alike.
type loginGroup struct {
	source netip.Prefix
	stage  loginStage
}

// sourceOf returns the addresses that count as one client: an IPv6 host has a whole /64.
func sourceOf(address net.Addr) netip.Prefix {
	tcp, isTCP := address.(*net.TCPAddr)
	if !isTCP {
		return netip.Prefix{}
	}
	ip := tcp.AddrPort().Addr().Unmap()
	source, _ := ip.Prefix(min(ip.BitLen(), 64)) // The length is in range.
	return source
}
