package mark

import (
	"crypto/aes"
	"crypto/cipher"
	"crypto/hmac"
	"crypto/sha256"
	"math/big"
	"slices"
)

const (
	tagBytes = 8
	textFlag = 0x40
)

// sealedLen pads a value to whole shares. No value takes fewer than minNeeded,
// so the count of pieces tells little about a small number.
func sealedLen(v Value) int {
	return shareBytes * max(minNeeded, (tagBytes+1+len(v.data)+shareBytes-1)/shareBytes)
}

// seal encrypts and authenticates v by the synthetic-IV construction: the tag
// of the plaintext is also the cipher's nonce. So it needs no randomness, and
// the same value always gives the same pieces.
func (k *Key) seal(v Value) []byte {
	plain := make([]byte, sealedLen(v)-tagBytes)
	plain[0] = byte(len(v.data))
	if v.isText {
		plain[0] |= textFlag
	}
	copy(plain[1:], v.data)
	tag := mac(k.tag, plain)[:tagBytes]
	return slices.Concat(tag, k.crypt(tag, plain))
}

// open undoes seal. It accepts only what seal would have made.
func (k *Key) open(sealed []byte) (Value, bool) {
	plain := k.crypt(sealed[:tagBytes], sealed[tagBytes:])
	n := int(plain[0] &^ textFlag)
	if n >= len(plain) || n > maxValueBytes {
		return Value{}, false
	}
	v, err := Number(new(big.Int).SetBytes(plain[1 : 1+n]))
	if plain[0]&textFlag != 0 {
		v, err = Text(string(plain[1 : 1+n]))
	}
	return v, err == nil && hmac.Equal(k.seal(v), sealed)
}

func (k *Key) crypt(tag, in []byte) []byte {
	block, err := aes.NewCipher(k.cipher)
	if err != nil {
		panic("mark: use of a Key that NewKey or ParseKey did not make")
	}
	iv, out := make([]byte, aes.BlockSize), make([]byte, len(in))
	copy(iv, tag)
	cipher.NewCTR(block, iv).XORKeyStream(out, in)
	return out
}

func mac(key, data []byte) []byte {
	h := hmac.New(sha256.New, key)
	h.Write(data)
	return h.Sum(nil)
}
