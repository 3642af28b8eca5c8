package magic

import (
	"bytes"
	"io"
	"math/bits"
)

// mediaFormats are the pictures, sounds and fonts whose bytes look random. Each has a
// function that measures how long it is, so that it excuses no byte that follows it.
// That returns 0 for bytes that turn out not to be of its format.
var mediaFormats = []*Format{
	media(measurePNG, "\x89PNG\r\n\x1a\n"),
	media(measureJPEG, "\xff\xd8\xff"),
	media(measureGIF, "GIF87a", "GIF89a"),
	media(measureRIFF, "RIFF????WEBP", "RIFF????WAVE", "RIFF????AVI "),
	media(measureWOFF, "wOFF??????????\x00\x00", "wOF2??????????\x00\x00"),
	media(measureOgg, "OggS\x00"),
	media(measureFLAC, "fLaC?\x00\x00\x22"),
	media(measureMatroska, "\x1a\x45\xdf\xa3"),
	{Role: Media, measure: measureMP4, signatures: []string{"ftyp"}, Lead: 4},
	{Role: Media, measure: measureFrames, check: isTwoFrames, signatures: []string{
		"\xff\xfb", "\xff\xfa", "\xff\xf3", "\xff\xf2", "\xff\xe3", "\xff\xf1", "\xff\xf9",
	}},
}

// media returns a Media format.
func media(measure func(*view) int64, signatures ...string) *Format {
	return &Format{Role: Media, measure: measure, signatures: signatures}
}

// Measure returns the length of the Media that r starts with, or 0 if it turns
// out to be none. It follows the format's framing, and decodes nothing.
func (f *Format) Measure(r *io.SectionReader) int64 {
	if n := f.measure(&view{r: r}); 0 < n && n <= r.Size() {
		return n
	}
	return 0
}

// A view reads small fields through a buffer.
type view struct {
	r      *io.SectionReader
	buf    [4096]byte
	offset int64 // of buf
	filled int
}

// from returns at least n bytes at offset, or nil. They are valid until the next call.
func (v *view) from(offset int64, n int) []byte {
	buffered := offset >= v.offset && offset-v.offset <= int64(v.filled-n)
	if !buffered {
		v.offset = offset
		v.filled, _ = v.r.ReadAt(v.buf[:], offset)
		if v.filled < n {
			return nil
		}
	}
	return v.buf[offset-v.offset : v.filled]
}

// index returns the first place of s from offset on, or -1.
func (v *view) index(offset int64, s string) int64 {
	for b := v.from(offset, len(s)); b != nil; b = v.from(offset, len(s)) {
		if i := bytes.Index(b, []byte(s)); i >= 0 {
			return offset + int64(i)
		}
		offset += int64(len(b) - len(s) + 1)
	}
	return -1
}

// chain follows records from offset on, and returns the end of the last. Given
// n bytes of a header, size returns the length of its record, or 0 to stop.
func (v *view) chain(offset int64, n int, size func(header []byte) int64) int64 {
	for b := v.from(offset, n); b != nil; b = v.from(offset, n) {
		length := size(b)
		if length <= 0 || length > v.r.Size()-offset {
			break
		}
		offset += length
	}
	return offset
}

// measurePNG follows the chunks after the signature, up to the one called IEND.
func measurePNG(v *view) int64 {
	const framing = 12 // the length, the name and the checksum
	ended := false
	return v.chain(8, 8, func(chunk []byte) int64 {
		if ended || !isName(chunk[4:8]) {
			return 0
		}
		ended = string(chunk[4:8]) == "IEND"
		return framing + int64(be.Uint32(chunk))
	})
}

// isName reports whether b could be the name of a chunk or box.
func isName(b []byte) bool {
	for _, c := range b {
		if c < ' ' || c > 'z' {
			return false
		}
	}
	return true
}

// measureJPEG goes from marker to marker. In the coded picture, 0xff is
// followed only by a zero or a restart marker.
func measureJPEG(v *view) int64 {
	const ( // the byte after 0xff in a marker
		firstMarker  = 0xc0
		firstRestart = 0xd0 // of eight
		startOfImage = 0xd8
		endOfImage   = 0xd9
		startOfScan  = 0xda // the coded picture follows its segment
	)
	at := int64(2)
	inScan := false
	for {
		if inScan {
			at = v.index(at, "\xff")
		}
		b := v.from(at, 2)
		if b == nil || b[0] != 0xff {
			return 0
		}
		switch marker := b[1]; {
		case marker == endOfImage:
			return at + 2
		case marker == 0xff: // padding
			at++
		case inScan && (marker == 0 || marker&^7 == firstRestart):
			at += 2
		case marker < firstMarker || marker == startOfImage || v.from(at, 4) == nil:
			return 0
		default: // a segment, which states its length
			length := be.Uint16(v.from(at, 4)[2:])
			at += 2 + int64(length)
			inScan = marker == startOfScan
		}
	}
}

// measureGIF follows the images and extensions of a GIF, up to its trailer.
func measureGIF(v *view) int64 {
	const extension, image, trailer = 0x21, 0x2c, 0x3b // the byte that each starts with
	const headerSize, imageHeaderSize = 13, 10
	header := v.from(0, headerSize)
	if header == nil {
		return 0
	}
	at := headerSize + gifPaletteSize(header[10])
	for {
		b := v.from(at, 1)
		switch {
		case b == nil:
			return 0
		case b[0] == trailer:
			return at + 1
		case b[0] == extension:
			at += 2
		case b[0] == image && v.from(at, imageHeaderSize) != nil:
			flags := v.from(at, imageHeaderSize)[9]
			at += imageHeaderSize + gifPaletteSize(flags) + 1 // and the size of the codes
		default:
			return 0
		}
		// The data comes in blocks, each after a byte with its size. A size of zero ends them.
		end := v.chain(at, 1, func(size []byte) int64 {
			if size[0] == 0 {
				return 0
			}
			return 1 + int64(size[0])
		})
		at = end + 1
	}
}

// gifPaletteSize returns the size of the palette that follows a header with the given flags.
func gifPaletteSize(flags byte) int64 {
	const hasPalette = 0x80
	if flags&hasPalette == 0 {
		return 0
	}
	colours := int64(2) << (flags & 7)
	return 3 * colours
}

// measureRIFF returns the length that the header of a WebP, WAV or AVI file states.
func measureRIFF(v *view) int64 {
	if b := v.from(0, 16); b != nil && isName(b[12:16]) {
		return 8 + int64(le.Uint32(b[4:]))
	}
	return 0
}

// measureWOFF returns the length that the header of a font states.
func measureWOFF(v *view) int64 {
	if b := v.from(0, 12); b != nil {
		return int64(be.Uint32(b[8:]))
	}
	return 0
}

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

// measureOgg follows the pages of Ogg. The header of each ends in the sizes of its segments.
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
	shortestBlock := int64(be.Uint16(b[8:])) // the fewest samples in a frame
	longestFrame := int64(be.Uint32(b[14:]) & 0xffffff)
	samples := int64(be.Uint64(b[18:]) & (1<<36 - 1))

	// The frames start after the blocks of metadata, the last of which has a flag.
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
	syncCode := string(b[:2])
	mostFrames := samples/shortestBlock + 1
	limit := min(start+mostFrames*longestFrame, v.r.Size())

	// The last frame is the one that no other follows closely enough.
	for frame := start; ; {
		furthestEnd := min(frame+longestFrame, limit)
		frame = v.index(frame+1, syncCode)
		if frame < 0 || frame > furthestEnd {
			return furthestEnd
		}
	}
}

// measureMatroska follows the elements at the top of Matroska and WebM. One of
// unknown size, as a live recording has, is entered.
func measureMatroska(v *view) int64 {
	const longestHeader = 12
	return v.chain(0, longestHeader, func(element []byte) int64 {
		// An element has an id and a size. The leading zeros of each say how wide it is.
		// Those at the top have ids of four bytes, and a few within them have one.
		const timestamp, simpleBlock, blockGroup, void = 0xe7, 0xa3, 0xa0, 0xec
		idSize := bits.LeadingZeros8(element[0]) + 1
		if id := element[0]; idSize != 4 && id != timestamp && id != simpleBlock && id != blockGroup && id != void {
			return 0
		}
		width := bits.LeadingZeros8(element[idSize]) + 1
		if width > 8 {
			return 0
		}
		unknown := uint64(1)<<(7*width) - 1 // all the bits of the size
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

// isTwoFrames reports whether b starts with a frame of sound, and another of its kind follows.
func isTwoFrames(b []byte, _ int64) bool {
	if len(b) < frameHeaderSize {
		return false
	}
	size := frameSize(b)
	if size <= frameHeaderSize || size+frameHeaderSize > int64(len(b)) {
		return false
	}
	second := b[size:]
	return second[1] == b[1] && frameSize(second) > 0
}

// The bit rates of MP3 in kbit/s, for MPEG-1 and for the later versions.
var bitRates = [2][16]int64{
	{0, 32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320},
	{0, 8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160},
}

// frameSize returns the size of the frame of MP3 or AAC whose header is h, or 0 if it is neither.
func frameSize(h []byte) int64 {
	const layer3 = 1
	version := h[1] >> 3 & 3
	layer := h[1] >> 1 & 3
	rate := h[2] >> 2 & 3 // of samples
	switch {
	case h[0] != 0xff:
		return 0
	case h[1]&0xf6 == 0xf0: // AAC, which states it
		return int64(be.Uint32(h[2:]) >> 5 & 0x1fff)
	case h[1] < 0xe0 || layer != layer3 || rate == 3:
		return 0
	}

	// A frame of MP3 has a fixed number of samples, so its size follows from the two rates.
	hertz := [...]int64{44100, 48000, 32000}[rate]
	padding := int64(h[2] >> 1 & 1)
	switch version {
	case 3: // MPEG-1
		return 144_000*bitRates[0][h[2]>>4]/hertz + padding
	case 2: // MPEG-2
		hertz /= 2
	default: // MPEG-2.5
		hertz /= 4
	}
	return 72_000*bitRates[1][h[2]>>4]/hertz + padding
}
