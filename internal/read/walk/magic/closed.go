package magic

import (
	"regexp"
	"slices"
)

// The formats that hold a repository's objects. Git reads them if they are whole
// files; a pack in the middle of another file, such as a disk image, is Closed.
var (
	GitPack = &Format{
		Role: Closed, Name: "a git pack", Step: "take out the repository first, and scan that",
		signatures: []string{"PACK\x00\x00\x00\x02\x00"}, check: isGitPack,
	}
	GitBundle = atStart("a git bundle", "git clone it, and scan that", "# v2 git bundle\n", "# v3 git bundle\n")
)

const gitIndexSignature = "\xfftOc" // of the index of a pack

// gitTables are the signatures of the files in which git lists the hashes of objects.
var gitTables = []string{
	gitIndexSignature, "REFT\x01", "REFT\x02",
	"RIDX\x00", "MTME\x00", "BITM\x00", "DIRC\x00", "LMAP\x00",
	"MIDX?\x01", "MIDX?\x02", "CGPH?\x01", "CGPH?\x02", // the second number says SHA-1 or SHA-256
	"# pack-refs with:", "# loose-object-idx\n",
}

// IsGitTable reports whether a file of the given size is one in which git lists the
// hashes of objects. They look random, and hide nothing.
func IsGitTable(head []byte, size int64) bool {
	if slices.ContainsFunc(gitTables, func(s string) bool { return Matches(head, s) }) {
		return true
	}
	// The first form of a pack's index has no signature, but its size follows from its
	// counts. It has an offset and an id for each object, and ends in two checksums.
	if objects, ok := oldGitIndexObjects(head); ok {
		for _, idSize := range []int64{20, 32} {
			if size == oldGitIndexHeader+objects*(4+idSize)+2*idSize {
				return true
			}
		}
	}
	return gitRefLine.Match(head)
}

// IsGitPackIndex reports whether a file starts as the index of a pack, in either form.
func IsGitPackIndex(head []byte) bool {
	_, old := oldGitIndexObjects(head)
	return old || Matches(head, gitIndexSignature)
}

const oldGitIndexHeader = 256 * 4

// oldGitIndexObjects returns how many objects an index of the first form lists. It starts with
// 256 counts, of the ids whose first byte is at most 0, 1 and so on. So they never fall.
func oldGitIndexObjects(head []byte) (objects int64, ok bool) {
	if len(head) < oldGitIndexHeader {
		return 0, false
	}
	for at := 0; at < oldGitIndexHeader; at += 4 {
		count := int64(be.Uint32(head[at:]))
		if count < objects {
			return 0, false
		}
		objects = count
	}
	return objects, objects > 0
}

// gitRefLine begins the lists of refs that have no header. After a hash comes the name
// of a ref (in info/refs and .promisor), the tabs of FETCH_HEAD, or the rest of a reflog's entry.
var gitRefLine = regexp.MustCompile(`^[0-9a-f]{40,64}(\s(HEAD\n|refs/)|\t(not-for-merge)?\t| [0-9a-f]{40,64} .*<)`)

const (
	unpack  = "unpack it first"
	use7z   = "unpack it first, as with 7z x"
	convert = "make it a raw image first, with qemu-img convert -O raw"
)

// closedFormats are known so that a skip can say what it is and what to do,
// however small the file. A large one would be skipped for its texture anyway.
var closedFormats = []*Format{
	GitPack,
	GitBundle,

	{Role: Closed, Name: "an MSI installer or other cabinet", Step: use7z, signatures: []string{"MSCF\x00\x00\x00\x00????\x00\x00\x00\x00????\x00\x00\x00\x00\x03\x01"}, check: sizeFits(8)},
	{Role: Closed, Name: "an NSIS installer", Step: use7z, signatures: []string{"\xef\xbe\xad\xdeNullsoftInst"}, check: isNSIS},
	{Role: Closed, Name: "an Inno Setup installer", Step: "unpack it first, with innoextract", signatures: []string{"Inno Setup Setup Data ("}, check: isInnoSetup},
	atStart("a macOS installer or other xar archive", use7z, "xar!\x00"),

	{Role: Closed, Name: "a DMG image", Step: use7z, signatures: []string{"koly\x00\x00\x00\x04\x00\x00\x02\x00"}, check: isLastSector},
	atStart("a qcow virtual disk", convert, "QFI\xfb"),
	atStart("a VMDK virtual disk", convert, "KDMV?\x00\x00\x00"),
	atStart("a VDI virtual disk", convert, "<<< ????????????????????????????????????????????????????????????\x7f\x10\xda\xbe"),
	atStart("a VHD virtual disk", convert, "conectix\x00\x00"),
	atStart("a VHDX virtual disk", convert, "vhdxfile?\x00"),
	atStart("a WIM image", use7z, "MSWIM\x00\x00\x00"),
	atStart("a minidump", "scan the program itself, whose code a minidump seldom holds", "MDMP\x93\xa7"),

	atStart("a rar archive", unpack, "Rar!\x1a\x07"),
	atStart("a part of a split zip", "join the parts first", ZipSizesSignature+ZipSignature),
	atStart("a squashfs image older than version 4", unpack, "hsqs?????????????????????????\x00", "sqsh????????????????????????\x00"),
	atStart("a compress (.Z) stream", unpack, "\x1f\x9d\x90"),
	atStart("an lzip stream", unpack, "LZIP\x01"),
	atStart("an lzma stream", unpack, "\x5d\x00\x00??\xff\xff\xff\xff\xff\xff\xff\xff"),
	atStart("an lzop stream", unpack, "\x89LZO\x00"),
}

// atStart returns a Closed format that is known only at the start of a file.
func atStart(name, step string, signatures ...string) *Format {
	return &Format{Role: Closed, Name: name, Step: step, signatures: signatures, startOnly: true}
}

// isGitPack wants objects, the first of them a commit, tree, blob or tag.
func isGitPack(b []byte, _ int64) bool {
	const commit, tag = 1, 4
	if len(b) <= 32 {
		return false
	}
	objects := be.Uint32(b[8:])
	firstKind := b[12] >> 4 & 7
	zlibFollows := slices.Contains(b[13:16], 0x78) // after the rest of its size
	return objects > 0 && commit <= firstKind && firstKind <= tag && zlibFollows
}

// sizeFits returns a check that the file is as long as the 32 bits at the given offset say.
func sizeFits(at int) func([]byte, int64) bool {
	return func(b []byte, left int64) bool { return len(b) >= at+4 && int64(le.Uint32(b[at:])) <= left }
}

// isNSIS checks the size of the data, which counts four bytes before the signature.
func isNSIS(b []byte, left int64) bool {
	return sizeFits(20)(b, left+4) && le.Uint32(b[16:]) > 0 && le.Uint32(b[20:]) > 28
}

// isInnoSetup checks that the version is padded with zeros to 64 bytes.
func isInnoSetup(b []byte, _ int64) bool { return len(b) > 64 && le.Uint64(b[56:]) == 0 }

// isLastSector wants the signature to begin the last 512 bytes of the file.
func isLastSector(_ []byte, left int64) bool { return left == 512 }
