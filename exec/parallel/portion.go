package parallel

import (
	"math"
	"sync/atomic"
)

// Units deals out work to goroutines that all meet the same units in the same order.
// Each unit goes to exactly one of them, and nobody need know how many there are.
type Units struct {
	// dealt counts the units that have been claimed.
	dealt atomic.Int64
}

// NewPortion returns one more goroutine's way to claim units.
func (u *Units) NewPortion() Portion { return Portion{units: u} }

// Close lets nobody claim another unit. Any goroutine may call it.
func (u *Units) Close() { u.dealt.Store(math.MaxInt64 / 2) }

// Portion is the units that fall to one goroutine, which alone may use it.
type Portion struct {
	// OnClaim, if set, is called whenever the goroutine has run out of work and takes more.
	OnClaim func()

	units *Units
	// met counts the calls of Claim, and claimed is the count at which the next unit of its own is met.
	met, claimed int64
}

// Claim is called once for each unit, in order. It reports whether this goroutine should do that unit.
func (p *Portion) Claim() bool {
	p.met++
	if p.claimed < p.met {
		p.claimed = p.units.dealt.Add(1)
		if p.OnClaim != nil {
			p.OnClaim()
		}
	}
	return p.claimed == p.met
}
