package stamp_test

import (
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/gowm/gowm/internal/testkit/marktest"
	"github.com/gowm/gowm/internal/write/stamp"
	"github.com/gowm/gowm/mark"
)

// frozen gives, for each frozen master, the SHA-256 of its copy for Acme.
var frozen = map[string]string{
	"linux-amd64":   "6b34f548da2760564f528c768451dbf81d5d491c97a60e2c7934ec256b90c668",
	"windows-amd64": "450ad81295951bea5a266ac4bcf9840f1f9f5be75559773fce67bd9abe6ea817",
	"darwin-arm64":  "ae40752f1a01b9a850df5a82cda975f059f3751a45d0bc22629acdb87f7e1f94",
}

var acme, _ = mark.Text("acme-0042")

func stampAcme(t testing.TB, master []byte) []byte {
	return contentOf(t)(mustOpen(t, stamp.OpenMaster, save(t, master)).Stamp(marktest.Key(0).Split(acme)))
}

func TestFrozenMasters(t *testing.T) {
	for target, want := range frozen {
		stamped := stampAcme(t, marktest.Master(t, target))
		if got := fmt.Sprintf("%x", sha256.Sum256(stamped)); got != want {
			t.Errorf("%s: the copy's SHA-256 is %s", target, got)
		}
		checkSignature(t, stamped)
		if m := checkMark(t, save(t, stamped), acme)[0]; m.Total != 8 {
			t.Errorf("%s: the mark has %d pieces", target, m.Total)
		}
	}
}

func TestRefusals(t *testing.T) {
	elf, pe, macho := marktest.Master(t, "linux-amd64"), marktest.Master(t, "windows-amd64"), marktest.Master(t, "darwin-arm64")
	with := func(data []byte, at int, change string) []byte {
		return slices.Concat(data[:at], []byte(change), data[at+len(change):])
	}
	self, err := os.ReadFile(os.Args[0])
	if err != nil {
		t.Fatal(err)
	}
	universal, size := []byte{}, uint32(len(macho))
	for _, field := range []uint32{0xcafebabe, 2, 0x100000c, 0, 48, size, 0, 0x100000c, 0, 48 + size, size, 0} {
		universal = binary.BigEndian.AppendUint32(universal, field)
	}
	const certificates, flags = 64 + 24 + 112 + 4*8, 20 + 12
	for name, c := range map[string]struct {
		data []byte
		want string
	}{
		"empty":          {nil, "not a master"},
		"text":           {[]byte("acme-0042\n"), "not a master"},
		"program":        {self, "not a master"},
		"other machine":  {with(elf, 18, "\xf3"), "not a master"},
		"stamped amd64":  {stampAcme(t, elf), "already stamped"},
		"stamped arm64":  {stampAcme(t, macho), "already stamped"},
		"later version":  {bytes.ReplaceAll(elf, []byte{0x61, 0x6b}, []byte{0x62, 0x6b}), "upgrade gowm"},
		"cut short":      {elf[:len(elf)/2], "cut short"},
		"longer":         {append(slices.Clone(elf), 0), "damaged"},
		"Authenticode":   {with(pe, certificates, "\x00\x10\x01\x00\x08"), "stamp first, then sign"},
		"Developer ID":   {with(macho, signatureOf(macho)+flags, "\x00\x01\x00\x00"), "stamp first, then sign"},
		"universal file": {slices.Concat(universal, macho, macho), "lipo"},
	} {
		if _, err := stamp.OpenMaster(save(t, c.data)); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s: got %v, want %q", name, err, c.want)
		}
	}
}

func TestAnyChangedBitIsRefused(t *testing.T) {
	rng, path := rand.New(rand.NewPCG(1, 2)), save(t, nil)
	for target := range frozen {
		master := marktest.Master(t, target)
		// The headers and the signature are at the ends.
		for i := range marktest.Scale(150, 6000) {
			at := []int{rng.IntN(600), rng.IntN(len(master)), len(master) - 1 - rng.IntN(600)}[i%3]
			damaged := bytes.Clone(master)
			damaged[at] ^= 1 << rng.IntN(8)
			marktest.Write(t, path, string(damaged))
			if _, err := stamp.OpenMaster(path); err == nil {
				t.Fatalf("%s: a change at %#x is not noticed", target, at)
			}
		}
	}
}

func TestSignedByOsslsigncode(t *testing.T) {
	if _, err := exec.LookPath("osslsigncode"); err != nil || !marktest.Long() {
		t.Skip(`"make stamps" runs this, if osslsigncode is installed`)
	}
	dir := program(t, 0)
	marktest.Go(t, dir, []string{"GOOS=windows", "GOARCH=amd64"}, "build", "-o=linked")
	master := contentOf(t)(mustOpen(t, stamp.Open, filepath.Join(dir, "linked")).Master())
	marktest.Run(t, dir, nil, "openssl", strings.Fields("req -x509 -newkey rsa:2048 -nodes -subj /CN=vendor -keyout key.pem -out cert.pem")...)
	sign := func(data []byte) string {
		out := filepath.Join(t.TempDir(), "signed.exe")
		marktest.Run(t, dir, nil, "osslsigncode", "sign", "-certs", "cert.pem", "-key", "key.pem", "-in", save(t, data), "-out", out)
		marktest.Run(t, dir, nil, "osslsigncode", "verify", "-CAfile", "cert.pem", "-in", out)
		return out
	}
	if _, err := stamp.OpenMaster(sign(master)); err == nil || !strings.Contains(err.Error(), "stamp first, then sign") {
		t.Errorf("a signed master: got %v", err)
	}
	checkMark(t, sign(stampAcme(t, master)), acme)
}

func TestMasterOverwrittenWhileOpen(t *testing.T) {
	master := marktest.Master(t, "linux-amd64")
	for _, other := range [][]byte{master[:100], slices.Concat([]byte{0}, master)} {
		path := save(t, master)
		content, err := mustOpen(t, stamp.OpenMaster, path).Stamp(marktest.Key(0).Split(acme))
		if err != nil {
			t.Fatal(err)
		}
		marktest.Write(t, path, string(other))
		n, err := content.WriteTo(io.Discard)
		if runtime.GOOS == "windows" && err == nil && n == int64(len(master)) {
			continue // it was read into memory
		}
		if n != 0 || err == nil || !strings.Contains(err.Error(), "overwritten") {
			t.Errorf("wrote %d bytes, with the error %v", n, err)
		}
	}
}

func TestSupports(t *testing.T) {
	for target, want := range map[[3]string]string{
		{"linux", "amd64", ""}:          "",
		{"darwin", "arm64", "c-shared"}: "",
		{"linux", "riscv64", ""}:        "linux/riscv64",
		{"js", "wasm", ""}:              "js/wasm",
		{"plan9", "amd64", ""}:          "plan9",
		{"linux", "amd64", "c-archive"}: "c-archive",
	} {
		if err := stamp.Supports(target[0], target[1], target[2]); (err == nil) != (want == "") || err != nil && !strings.Contains(err.Error(), want) {
			t.Errorf("%v: got %v", target, err)
		}
	}
}

// FuzzMaster requires the reader to refuse every file but the frozen masters.
// It also stamps what the checksum alone would stop, which must not panic or
// change the file's length.
func FuzzMaster(f *testing.F) {
	var masters [][]byte
	for target := range frozen {
		masters = append(masters, marktest.Master(f, target))
		f.Add(masters[len(masters)-1])
	}
	path, pieces := save(f, nil), marktest.Key(0).Split(acme)
	f.Fuzz(func(t *testing.T, data []byte) {
		marktest.Write(t, path, string(data))
		if b, err := stamp.OpenMaster(path); err == nil {
			b.Close()
			if !slices.ContainsFunc(masters, func(m []byte) bool { return bytes.Equal(m, data) }) {
				t.Error("a changed master is accepted")
			}
		}
		b, err := stamp.OpenUnchecked(path)
		if err != nil {
			return
		}
		defer b.Close()
		if content, err := b.Stamp(pieces); err == nil && len(contentOf(t)(content, nil)) != len(data) {
			t.Error("the copy has another length")
		}
	})
}
