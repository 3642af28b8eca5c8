package codec

import (
	"errors"
	"fmt"
	"math/big"
)

// The ways in which a number, a permutation or a graph can be wrong. Errors
// from this package wrap one of them.
var (
	ErrRange       = errors.New("number is negative or does not fit the width")
	ErrPermutation = errors.New("not a permutation")
	ErrInverse     = errors.New("permutation is not its own inverse")
	ErrLength      = errors.New("length property fails")
	ErrBitonic     = errors.New("bitonic property fails")
	ErrBlock       = errors.New("block property fails")
	ErrGraph       = errors.New("not a reducible permutation graph")
	ErrWork        = errors.New("graph is too large or too tangled to repair")
)

// maxWidth keeps the node numbers within an int on every platform.
const maxWidth = 1 << 28

// A SIP is a self-inverting permutation of 1 to len(SIP).
type SIP []int

// EncodeSIP returns the permutation of w, written with width bits. A width of
// 0 means as many as w needs. It is the paper's Encode_W-to-SIP.
func EncodeSIP(w *big.Int, width int) (SIP, error) {
	if w == nil || w.Sign() < 0 {
		return nil, ErrRange
	}
	if width == 0 {
		width = max(w.BitLen(), 1)
	}
	if width < w.BitLen() || width > maxWidth {
		return nil, fmt.Errorf("%w: %d bits at width %d", ErrRange, w.BitLen(), width)
	}
	b := make(bits, width)
	for i := range b {
		b[i] = w.Bit(width-1-i) == 1
	}
	return b.sip(), nil
}

// DecodeSIP returns the number that p encodes; its width is len(p)/2. It is
// the paper's Decode_SIP-to-W, with the length, bitonic and block properties
// checked.
func DecodeSIP(p SIP) (*big.Int, error) {
	if len(p) < 3 || len(p)%2 == 0 {
		return nil, fmt.Errorf("%w: %d elements, not an odd number from 3", ErrLength, len(p))
	}
	if err := p.check(); err != nil {
		return nil, err
	}
	bitonic := p.Bitonic()
	peak := 0
	for peak+1 < len(p) && bitonic[peak] < bitonic[peak+1] {
		peak++
	}
	for i := peak + 1; i < len(p); i++ {
		if bitonic[i-1] < bitonic[i] {
			return nil, fmt.Errorf("%w: %d follows %d after the peak", ErrBitonic, bitonic[i], bitonic[i-1])
		}
	}
	// The peak is the greatest element, so the last block is always a one.
	n := len(p) / 2
	b := make(bits, n)
	for _, place := range bitonic[:peak] {
		if place <= n {
			return nil, fmt.Errorf("%w: bit %d of the leading zeros is set", ErrBlock, place)
		}
		b[place-n-1] = true
	}
	return b.number(), nil
}

// Bitonic returns the permutation from whose ends p's cycles are paired, or
// nil if p is not a self-inverting permutation.
func (p SIP) Bitonic() []int {
	if p.check() != nil {
		return nil
	}
	bitonic := make([]int, len(p))
	left, right := 0, len(p)-1
	for i, partner := range p {
		if partner > i {
			bitonic[left] = partner
			left++
		}
		if partner > i+1 {
			bitonic[right] = i + 1
			right--
		}
	}
	return bitonic
}

func (p SIP) check() error {
	seen := make([]bool, len(p)+1)
	for _, v := range p {
		if v < 1 || v > len(p) || seen[v] {
			return fmt.Errorf("%w: %d is repeated or outside 1 to %d", ErrPermutation, v, len(p))
		}
		seen[v] = true
	}
	for i, v := range p {
		if p[v-1] != i+1 {
			return fmt.Errorf("%w: %d goes to %d, and that to %d", ErrInverse, i+1, v, p[v-1])
		}
	}
	return nil
}

// bits is a number at a fixed width, most significant bit first.
type bits []bool

func (b bits) number() *big.Int {
	buf := make([]byte, (len(b)+7)/8)
	for i, one := range b {
		if one {
			shift := len(b) - 1 - i
			buf[len(buf)-1-shift/8] |= 1 << (shift % 8)
		}
	}
	return new(big.Int).SetBytes(buf)
}

func (b bits) sip() SIP {
	// The bitonic permutation ends in n, n-1, ... 1, so only its first n+1
	// elements need listing: element i is paired with i, and the last is alone.
	n := len(b)
	p := make(SIP, 0, 2*n+1)
	for i, one := range b {
		if one {
			p = append(p, n+1+i)
		}
	}
	p = append(p, 2*n+1)
	for i := n - 1; i >= 0; i-- {
		if !b[i] {
			p = append(p, n+1+i)
		}
	}
	alone := p[n]
	p = p[:2*n+1]
	p[alone-1] = alone
	for i, partner := range p[:n] {
		p[partner-1] = i + 1
	}
	return p
}
