package magic

// This file measures pictures, fonts and documents.

func measurePNG(v *view) int64 {
	ended := false
	return v.chain(8, 8, func(chunk []byte) int64 {
		if ended || !isName(chunk[4:8]) {
			return 0
		}
		ended = string(chunk[4:8]) == "IEND"
		return 12 + int64(be.Uint32(chunk))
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
	const firstMarker, firstRestart, startOfImage, endOfImage, startOfScan = 0xc0, 0xd0, 0xd8, 0xd9, 0xda
	for at, inScan := int64(2), false; ; {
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
		default:
			at, inScan = at+2+int64(be.Uint16(v.from(at, 4)[2:])), marker == startOfScan
		}
	}
}

func measureGIF(v *view) int64 {
	const extension, image, trailer = 0x21, 0x2c, 0x3b
	palette := func(flags byte) int64 { return int64(flags>>7) * 6 << (flags & 7) }
	header := v.from(0, 13)
	if header == nil {
		return 0
	}
	for at := 13 + palette(header[10]); ; {
		switch b := v.from(at, 1); {
		case b != nil && b[0] == trailer:
			return at + 1
		case b != nil && b[0] == extension:
			at += 2
		case b != nil && b[0] == image && v.from(at, 10) != nil:
			at += 11 + palette(v.from(at, 10)[9])
		default:
			return 0
		}
		// The data comes in counted blocks, and ends with a count of zero.
		at = 1 + v.chain(at, 1, func(count []byte) int64 { return int64(count[0]) + int64(min(count[0], 1)) })
	}
}

func measureRIFF(v *view) int64 {
	if b := v.from(0, 16); b != nil && isName(b[12:16]) {
		return 8 + int64(le.Uint32(b[4:]))
	}
	return 0
}

func measureWOFF(v *view) int64 {
	if b := v.from(0, 12); b != nil {
		return int64(be.Uint32(b[8:]))
	}
	return 0
}

// measurePDF finds the end marker after which no update of the document follows.
// An update, and the main part of a linearized file, start with an object's
// number or with a table.
func measurePDF(v *view) (end int64) {
	const marker = "%%EOF"
	if b := v.from(0, 9); b == nil || b[8] > ' ' && b[8] != '%' {
		return 0
	}
	for {
		at := v.index(end, marker)
		if at < 0 {
			return end
		}
		end = v.chain(at+int64(len(marker)), 1, func(b []byte) int64 {
			if b[0] == '\n' || b[0] == '\r' || b[0] == ' ' {
				return 1
			}
			return 0
		})
		if b := v.from(end, 4); b == nil || b[0]-'0' > 9 && !Matches(b, "xref") {
			return end
		}
	}
}
