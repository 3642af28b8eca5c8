package walk

import (
	"bytes"
	"encoding/base64"
	"encoding/binary"
	"strings"
	"testing"

	"github.com/gowm/gowm/internal/read/walk/input"
	"github.com/gowm/gowm/internal/testkit/marktest"
)

// checkWalk walks any bytes, as a file and as a stream.
func checkWalk(t *testing.T, data []byte) {
	w, r := recorder(t)
	w.lowered = &input.Quota{Unpacked: 4 << 20, FreeUnpacked: 4 << 20, Members: 100, FreeMembers: 100, Memory: input.MaxWindow + 16<<20}
	run := w.start(t.Context())
	closed := false
	stored := input.NewStore(bytes.NewReader(data), func() { closed = true })
	for _, c := range []input.Content{
		{ID: &Identity{Path: "file"}, Size: int64(len(data)), Store: stored},
		{ID: &Identity{Path: "stream"}, Size: input.UnknownSize, Stream: input.NewCursor(bytes.NewReader(data))},
	} {
		d := run.newDescent(int64(len(data)))
		if size := marktest.Allocated(func() { d.readInput(c) }); size > input.MaxMemory {
			t.Errorf("allocated %d bytes", size)
		}
		run.waitForVisits()
		if d.in.Reserved() != 0 || closed {
			t.Errorf("%d bytes are still reserved; the file is closed: %t", d.in.Reserved(), closed)
		}
	}
	if stored.Release(); !closed {
		t.Error("the file still has a user")
	}
	for _, reason := range r.skips {
		if strings.Contains(reason, "gowm failed") || strings.ContainsFunc(reason, func(c rune) bool { return c < ' ' || c > '~' }) {
			t.Errorf("the reason %q is a panic, or not plain text", reason)
		}
	}
}

const maxSeed = 5000

func FuzzWalk(f *testing.F) {
	for _, c := range formatCases() {
		if len(c.data) < maxSeed {
			f.Add([]byte(c.data))
			f.Add([]byte(c.data[:len(c.data)*2/3]))
		}
	}
	f.Fuzz(checkWalk)
}

func FuzzSearch(f *testing.F) {
	for _, c := range searchCases() {
		if len(c.data) < maxSeed {
			f.Add([]byte(c.data))
		}
	}
	f.Add([]byte(goText + "\x00" + zlibOf("a") + zstdOf("b") + lz4Of("c") + xzOf("d") + helloBzip2))
	f.Add(base64.StdEncoding.AppendEncode(nil, []byte(program+zeros(800))))
	f.Fuzz(func(t *testing.T, data []byte) { checkWalk(t, append([]byte{0}, data...)) })
}

func FuzzSquashfs(f *testing.F) {
	for name, data := range samples {
		if strings.HasSuffix(name, ".squashfs") {
			f.Add([]byte(data))
		}
	}
	f.Fuzz(checkWalk)
}

// FuzzSevenZip mends the checksums, which would stop nearly every change.
func FuzzSevenZip(f *testing.F) {
	for name, data := range samples {
		if strings.HasSuffix(name, ".7z") {
			header := 32 + binary.LittleEndian.Uint64([]byte(data[12:]))
			f.Add(data[32:header], data[header:])
		}
	}
	f.Fuzz(func(t *testing.T, streams, header string) { checkWalk(t, []byte(sevenZipOf(streams, header))) })
}
