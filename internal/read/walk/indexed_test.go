package walk

import (
	"encoding/binary"
	"hash/crc32"
	"maps"
	"os"
	"strings"
	"testing"

	"github.com/gowm/gowm/internal/read/walk/input"
	"github.com/gowm/gowm/internal/testkit/marktest"
)

// The samples hold one small tree. 7-Zip and mksquashfs made them; stored.squashfs
// and separate.7z have their tables uncompressed, which lets a fuzzer change them.
var samples = func() map[string]string {
	all := map[string]string{}
	for _, e := range must(os.ReadDir("testdata")) {
		if !e.IsDir() {
			all[e.Name()] = string(must(os.ReadFile("testdata/" + e.Name())))
		}
	}
	return all
}()

var sampleTree = byPath{
	"-!a.go": "a", "-!d/b.go": "b", "-!empty": "",
	"-!long": strings.Repeat("x", 4096) + zeros(4096) + strings.Repeat("y", 4096) + "end",
}

func TestSevenZipAndSquashfs(t *testing.T) {
	var cases []archiveCase
	for name, data := range samples {
		if name == "encrypted.7z" {
			cases = append(cases, archiveCase{name, data, nil, byPath{"-": "encrypted"}})
			continue
		}
		amid, withMore := maps.Clone(sampleTree), maps.Clone(sampleTree)
		amid["-"] = "before" + data + "after"
		withMore["-"+offset(len(data))] = "more"
		cases = append(cases,
			archiveCase{name, data + zeros(100), sampleTree, nil},
			archiveCase{name + " amid others", amid["-"], amid, nil},
			archiveCase{name + " and more", data + "more", withMore, nil})
		bothWays(t, data[:len(data)-9], nil, func(t *testing.T, r *record) {
			if !maps.Equal(r.skips, byPath{"-": input.ErrCut.Error()}) {
				t.Errorf("%s, cut short: skipped %q", name, r.skips)
			}
		})
	}
	runCases(t, nil, cases)
}

// sevenZipOf returns an archive with right checksums around any streams and header.
func sevenZipOf(streams, header string) string {
	le := binary.LittleEndian
	start := le.AppendUint64(le.AppendUint64(nil, uint64(len(streams))), uint64(len(header)))
	start = le.AppendUint32(start, crc32.ChecksumIEEE([]byte(header)))
	return "7z\xbc\xaf\x27\x1c\x00\x04" + string(le.AppendUint32(nil, crc32.ChecksumIEEE(start))) + string(start) + streams + header
}

func TestSevenZipCannotAskForMemory(t *testing.T) {
	const huge = "\xf0\xff\xff\xff\xff"
	oneFile := func(coder string) string {
		return sevenZipOf("x", "\x01\x04\x06\x00\x01\x09\x01\x00\x07\x0b\x01\x00\x01"+coder+"\x0c\x01\x00\x00\x05\x01\x00\x00")
	}
	size := marktest.Allocated(func() {
		runCases(t, nil, []archiveCase{
			{"within bounds", oneFile("\x01\x00"), byPath{"-!": "x"}, nil},
			{"unknown method", oneFile("\x03\x04\x01\x09"), nil, byPath{"-!": "unusual method"}},
			{"files", sevenZipOf("", "\x01\x05"+huge+"\x00\x00"), nil, byPath{"-": "damaged"}},
			{"checksums", sevenZipOf("", "\x01\x04\x06\x00"+huge+"\x0a\x01"), nil, byPath{"-": "damaged"}},
			{"dictionary", oneFile("\x21\x21\x01\x28"), nil, byPath{"-": "of memory"}},
			{"model", oneFile("\x23\x03\x04\x01\x05\x06\xff\xff\xff\x7f"), nil, byPath{"-": "of memory"}},
		})
	})
	if size > 16<<20 {
		t.Errorf("allocated %d bytes", size)
	}
}

// alternatingSquashfs returns an image of 1,024 files of one byte, which take
// turns between two fragments that are stored as given.
func alternatingSquashfs(fragment string, compressed bool) string {
	const superblockSize, blockLog, files, perListing = 96, 20, 1024, 256
	pack := func(fields ...uint32) string { return string(must(binary.Append(nil, binary.LittleEndian, fields))) }
	table := func(data string) string { return pack(uint32(len(data)) | 1<<15)[:2] + data }
	var inodes, listing string
	for range files / perListing {
		block, entries := "", pack(perListing-1, uint32(len(inodes)), 1)
		for i := range uint32(perListing) {
			entries += pack(uint32(len(block)), 2|4<<16) + "a.txt"
			block += pack(2, 0, 0, 1, 0, i%2, 0, 1)
		}
		inodes, listing = inodes+table(block), listing+entries
	}
	root := uint32(len(inodes))
	inodes += table(pack(8, 0, 0, 1, 2, uint32(len(listing)+3), 0, 0, 0, 0))
	listing = table(listing[:8192]) + table(listing[8192:])
	size := uint32(len(fragment))
	stated := size
	if !compressed {
		stated |= 1 << 24
	}
	fragments := table(pack(superblockSize, 0, stated, 0, superblockSize+size, 0, stated, 0))
	inodesAt := superblockSize + 2*size
	listingAt := inodesAt + uint32(len(inodes))
	fragmentsAt := listingAt + uint32(len(listing))
	end := fragmentsAt + uint32(len(fragments))
	return "hsqs" + pack(files, 0, 1<<blockLog, 2, 1|blockLog<<16, 0, 4, root<<16, root>>16, end+8, 0, 0, 0, 0, 0, inodesAt, 0, listingAt, 0, end, 0, 0, 0) +
		fragment + fragment + inodes + listing + fragments + pack(fragmentsAt, 0)
}

func TestSquashfsFragmentsAreCharged(t *testing.T) {
	small := alternatingSquashfs(zlibOf("a"), true)
	if size := marktest.Allocated(func() { runCases(t, nil, []archiveCase{{"within the limit", small, nil, nil}}) }); size > 256<<20 {
		t.Errorf("allocated %d MiB", size>>20)
	}
	quota := input.DefaultQuota
	quota.Unpacked = 8 << 20
	runCases(t, &quota, []archiveCase{
		{"compressed", small, nil, byPath{"-": "limit of 8 MiB"}},
		{"stored", alternatingSquashfs(zeros(64<<10), false), nil, byPath{"-": "limit of 8 MiB"}},
	})
}
