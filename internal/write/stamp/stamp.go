// Package stamp turns the blanks of a linked binary into the pieces of a mark.
//
// A blank is a graph, written by package render, whose nodes all go back to the
// header. The compiler lays it out in one straight run, behind a guard that
// keeps it from running:
//
//	         blank                       piece
//	header:  LEA tag(AX), DX             LEA noise(AX), DX
//	161:     ...; JNE header             ...; JNE header
//	160:     ...; JEQ header             ...; JEQ 161
//	159:     ...; JNE header             ...; JNE 160
//
// Every node that a back edge could go to is nearer than the header, so the new
// displacement fits in the old instruction, and no code moves. A finished piece
// cannot be changed in this way, since the compiler reorders its blocks.
//
// The tag is a constant that tells a blank from the program's own loops. As it
// is linked, it holds the blank's number. In a master, the tags hold the file's
// checksum. In a copy they hold noise, so that there is nothing to search for.
package stamp

import (
	"debug/buildinfo"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"io/fs"
	"slices"

	"github.com/gowm/gowm/codec"
	"github.com/gowm/gowm/internal/read/machine/exe"
	"github.com/gowm/gowm/mark"
)

// A Binary is an open program with blanks. Its methods may be called from many
// goroutines. It keeps the blanks in memory, and the rest of the file on disk.
type Binary struct {
	file      *file
	machine   *machine
	blanks    []blank // in the order of the file
	signature signature
	program   *exe.File
}

// Open opens a binary as the linker wrote it. It may have no blanks.
func Open(path string) (*Binary, error) { return open(path, linkedKind, nil) }

// open finds the blanks with tags of one kind, and applies check, if there is one.
func open(path string, kind uint16, check func(*Binary) error) (*Binary, error) {
	f, err := openFile(path)
	if err != nil {
		return nil, err
	}
	b := &Binary{file: f}
	err = b.read(kind)
	if err == nil && check != nil {
		err = check(b)
	}
	if err != nil {
		f.Close()
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return b, nil
}

// read finds the file's program, its blanks with tags of one kind, and its signature.
func (b *Binary) read(kind uint16) error {
	programs, err := exe.Open(b.file, b.Info().Size())
	switch {
	case errors.Is(err, exe.ErrFormat):
		return errNotMaster
	case err != nil:
		return err
	case len(programs) > 1:
		return errors.New("a universal binary cannot be stamped; stamp each architecture's master, then join the copies with lipo")
	case programs[0].Fault != nil:
		return programs[0].Fault
	}
	program := programs[0]
	if b.machine = machines[program.Arch]; b.machine == nil {
		return errNotMaster
	}
	if b.blanks, err = b.machine.findBlanks(program, kind); err != nil {
		return err
	}
	if len(b.blanks) == 0 && kind == masterKind {
		return b.machine.whyNoBlanks(program)
	}
	b.program = program
	b.signature, err = readSignature(b.file, program.Format)
	return err
}

// Info describes the file, whose size is that of every copy.
func (b *Binary) Info() fs.FileInfo { return b.file.info }

// BuildInfo returns what the go command recorded in the program.
func (b *Binary) BuildInfo() (*buildinfo.BuildInfo, error) { return buildinfo.Read(b.file) }

// Close closes the file. Copies can no longer be written.
func (b *Binary) Close() error { return b.file.Close() }

// Numbers returns the numbers of a linked binary's blanks, in order. One is
// missing if the linker dropped its host, or if its code is too irregular to
// stamp. A generic host may be compiled many times, but its numbers appear once.
func (b *Binary) Numbers() []int {
	var numbers []int
	for _, blank := range b.blanks {
		numbers = append(numbers, blank.number())
	}
	slices.Sort(numbers)
	return slices.Compact(numbers)
}

// Stamp returns the copy of b that holds the pieces. Spare blanks repeat them.
// The changed code has been read back. The copy keeps b's Go build ID.
func (b *Binary) Stamp(pieces []mark.Piece) (io.WriterTo, error) {
	patches, err := b.fill(pieces)
	if err != nil {
		return nil, err
	}
	return b.patched(patches)
}

// fill returns the patches that turn the blanks into the pieces.
func (b *Binary) fill(pieces []mark.Piece) ([]patch, error) {
	if len(pieces) == 0 || len(pieces) > len(b.blanks) {
		return nil, fmt.Errorf("%d blanks cannot hold %d pieces", len(b.blanks), len(pieces))
	}
	var patches []patch
	for i, blank := range b.blanks {
		// A master's blanks take their pieces in the order of the file. A linked binary's
		// go by their numbers, so a host has the same code in every layout.
		turn := i
		if blank.tag>>16 == linkedKind {
			turn = blank.number()
		}
		piece := pieces[turn%len(pieces)].Int()
		graph, err := codec.Encode(piece, mark.PieceWidth)
		if err != nil {
			return nil, err
		}
		// The new tag takes the place of one that could be searched for.
		noise := crc32.ChecksumIEEE(append(piece.Bytes(), byte(turn))) >> 1
		code := b.machine.fill(blank, graph, noise)
		if got, ok := b.machine.readBack(blank, code); !ok || got.Cmp(piece) != 0 {
			return nil, fmt.Errorf("the piece at offset %#x did not read back, so nothing was written; please report this as a fault in gowm", blank.offset)
		}
		patches = append(patches, patch{blank.offset, code})
	}
	return patches, nil
}

// patched returns b with the patches, and with its signature made to fit them.
func (b *Binary) patched(patches []patch) (patchedFile, error) {
	hashes, err := b.signature.rehash(b.file, patches)
	return patchedFile{b.file, append(patches, hashes...)}, err
}
