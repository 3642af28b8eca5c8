package stamp

import (
	"crypto/sha256"
	"debug/pe"
	"errors"
)

var errSigned = errors.New("it has a vendor's signature, which stamping would break; stamp first, then sign each copy")

// A signature is the table of hashes in a Mach-O file's ad hoc signature, which
// the linker makes for darwin/arm64. It has no key, so it can be made to fit a
// copy. The zero signature is that of a file with none.
type signature struct {
	hashes   int64 // the offset of the first page's SHA-256
	pageSize int64
	limit    int64 // where the last page ends
}

// readSignature returns the file's ad hoc signature, and refuses any other.
func readSignature(f *file, format string) (signature, error) {
	switch format {
	case "PE":
		return signature{}, checkAuthenticode(f)
	case "Mach-O":
		return readCodeSignature(f)
	}
	return signature{}, nil
}

// checkAuthenticode fails if a PE file has a signature.
func checkAuthenticode(f *file) error {
	const directories = 24 + 112   // from the start of a 64-bit file's PE header
	pointer, err := f.bytes(60, 4) // to that header
	if err != nil {
		return err
	}
	header := int64(le.Uint32(pointer))
	entry, err := f.bytes(header+directories+8*pe.IMAGE_DIRECTORY_ENTRY_SECURITY, 8)
	if err == nil && le.Uint64(entry) != 0 {
		return errSigned
	}
	return err
}

// readCodeSignature is readSignature for a Mach-O file.
func readCodeSignature(f *file) (signature, error) {
	command, _, err := findLoadCommand(f, loadCodeSignature)
	if command == nil {
		return signature{}, err
	}
	return readSuperBlob(f, int64(le.Uint32(command[8:])))
}

// The kinds of Mach-O load command that stamping must know.
const (
	loadUUID          = 0x1b // the UUID is at 8
	loadCodeSignature = 0x1d // the signature's offset is at 8, and its size at 12
)

// findLoadCommand returns the first 16 bytes of a Mach-O file's load command of
// one kind, or nil, and the command's offset.
func findLoadCommand(f *file, kind uint32) (command []byte, offset int64, err error) {
	const headerSize = 32
	header, err := f.bytes(0, headerSize)
	if err != nil {
		return nil, 0, err
	}
	commands, err := f.bytes(headerSize, int64(le.Uint32(header[20:])))
	if err != nil {
		return nil, 0, err
	}
	// Each command starts with its kind and its size.
	for at := int64(0); at+16 <= int64(len(commands)); {
		if le.Uint32(commands[at:]) == kind {
			return commands[at : at+16], headerSize + at, nil
		}
		size := int64(le.Uint32(commands[at+4:]))
		at += max(size, 8)
	}
	return nil, 0, nil
}

// readSuperBlob reads a signature's index, and the code directory that it
// lists first. The layout is that of cs_blobs.h in Apple's kernel.
func readSuperBlob(f *file, offset int64) (signature, error) {
	const (
		superBlob     = 0xfade0cc0
		codeDirectory = 0xfade0c02
		adHoc         = 2 // a flag
		hashSHA256    = 2
	)
	index, err := f.bytes(offset, 20)
	if err != nil || be.Uint32(index) != superBlob {
		return signature{}, errDamaged
	}
	offset += int64(be.Uint32(index[16:]))
	directory, err := f.bytes(offset, 40)
	if err != nil || be.Uint32(directory) != codeDirectory {
		return signature{}, errDamaged
	}
	if be.Uint32(directory[12:])&adHoc == 0 {
		return signature{}, errSigned
	}
	hashType, pageBits := directory[37], directory[39]
	if hashType != hashSHA256 || pageBits < 12 || pageBits > 16 {
		return signature{}, errors.New("its ad hoc signature is not of the kind that linkers make; stamp first, then sign each copy")
	}
	return signature{
		hashes:   offset + int64(be.Uint32(directory[16:])),
		pageSize: 1 << pageBits,
		limit:    int64(be.Uint32(directory[32:])),
	}, nil
}

// rehash returns new hashes for the pages that the patches touch. The patches
// are in the order of the file.
func (s signature) rehash(f *file, patches []patch) ([]patch, error) {
	var hashes []patch
	var next int64 // the first page that may still need a hash
	for _, p := range patches {
		end := min(p.offset+int64(len(p.data)), s.limit)
		if p.offset >= end {
			continue
		}
		for next = max(next, p.offset/s.pageSize); next*s.pageSize < end; next++ {
			start := next * s.pageSize
			page, err := f.bytes(start, min(s.pageSize, s.limit-start))
			if err != nil {
				return nil, err
			}
			apply(patches, page, start)
			sum := sha256.Sum256(page)
			hashes = append(hashes, patch{s.hashes + next*sha256.Size, sum[:]})
		}
	}
	return hashes, nil
}
