package magic

import "math/bits"

// This file measures sound and video.

// measureMP4 follows the boxes of MP4, QuickTime, HEIF and AVIF.
func measureMP4(v *view) int64 {
	const longestFirstBox = 256
	if b := v.from(0, 4); b == nil || be.Uint32(b) > longestFirstBox {
		return 0
	}
	return v.chain(0, 16, func(box []byte) int64 {
		switch size := be.Uint32(box); {
		case !isName(box[4:8]):
			return 0
		case size == 1: // too large for its field
			return int64(be.Uint64(box[8:]))
		default:
			return int64(size)
		}
	})
}

func measureOgg(v *view) int64 {
	const headerSize, mostSegments = 27, 255
	return v.chain(0, headerSize+mostSegments, func(page []byte) int64 {
		if !Matches(page, "OggS\x00") {
			return 0
		}
		size := headerSize + int64(page[26])
		for _, segment := range page[headerSize:size] {
			size += int64(segment)
		}
		return size
	})
}

// measureFLAC goes from one frame's sync code to the next, since only decoding
// tells a frame's length. The stream's header bounds it, and the count of frames.
func measureFLAC(v *view) int64 {
	b := v.from(0, 26)
	if b == nil {
		return 0
	}
	shortestBlock, longestFrame := int64(be.Uint16(b[8:])), int64(be.Uint32(b[14:])&0xffffff)
	samples := int64(be.Uint64(b[18:]) & (1<<36 - 1))
	last := false
	start := v.chain(4, 4, func(block []byte) int64 {
		if last {
			return 0
		}
		last = block[0] >= 0x80
		return 4 + int64(be.Uint32(block)&0xffffff)
	})
	b = v.from(start, 2)
	if b == nil || b[0] != 0xff || shortestBlock == 0 {
		return 0
	}
	limit := min(start+(samples/shortestBlock+1)*longestFrame, v.r.Size())
	for at, sync := start, string(b[:2]); ; {
		next := v.index(at+1, sync)
		if next < 0 || next > min(at+longestFrame, limit) {
			return min(at+longestFrame, limit)
		}
		at = next
	}
}

// measureMatroska follows the elements at the top of Matroska and WebM. One of
// unknown size, as a live recording has, is entered.
func measureMatroska(v *view) int64 {
	const longestHeader = 12
	return v.chain(0, longestHeader, func(element []byte) int64 {
		idSize := bits.LeadingZeros8(element[0]) + 1
		const timestamp, simpleBlock, blockGroup, void = 0xe7, 0xa3, 0xa0, 0xec
		if id := element[0]; idSize != 4 && id != timestamp && id != simpleBlock && id != blockGroup && id != void {
			return 0
		}
		width := bits.LeadingZeros8(element[idSize]) + 1
		if width > 8 {
			return 0
		}
		unknown := uint64(1)<<(7*width) - 1
		size := be.Uint64(element[idSize:]) >> (64 - 8*width) & unknown
		if size == unknown {
			size = 0
		}
		return int64(idSize+width) + int64(size)
	})
}

// measureFrames follows the frames of MP3 and AAC, which have no other header.
func measureFrames(v *view) int64 { return v.chain(0, frameHeaderSize, frameSize) }

const frameHeaderSize = 6

func isTwoFrames(b []byte, _ int64) bool {
	if len(b) < frameHeaderSize {
		return false
	}
	next := frameSize(b)
	return next > frameHeaderSize && next+frameHeaderSize <= int64(len(b)) && b[next+1] == b[1] && frameSize(b[next:]) > 0
}

// The bit rates of MP3 in kbit/s, for MPEG-1 and for the later versions.
var bitRates = [2][16]int64{
	{0, 32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320},
	{0, 8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160},
}

func frameSize(h []byte) int64 {
	const layer3 = 1
	version, layer, rate := h[1]>>3&3, h[1]>>1&3, h[2]>>2&3
	switch {
	case h[0] != 0xff:
		return 0
	case h[1]&0xf6 == 0xf0: // AAC
		return int64(be.Uint32(h[2:]) >> 5 & 0x1fff)
	case h[1] < 0xe0 || layer != layer3 || rate == 3:
		return 0
	}
	hertz, padding := [...]int64{44100, 48000, 32000}[rate], int64(h[2]>>1&1)
	switch version {
	case 3: // MPEG-1
		return 144_000*bitRates[0][h[2]>>4]/hertz + padding
	case 2:
		hertz /= 2
	default:
		hertz /= 4
	}
	return 72_000*bitRates[1][h[2]>>4]/hertz + padding
}
