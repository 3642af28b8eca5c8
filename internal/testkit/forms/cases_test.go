//go:build linux

package forms

var opened = []form{
	{"rpm", rpm("w9.gzdio"), found},
	{"rpm xz", rpm("w6.xzdio"), found},
	{"rpm zstd", rpm("w19.zstdio"), found},
	{"rpm bzip2", rpm("w9.bzdio"), found},
	{"cpio", `(cd $IN/root; find . | cpio -o -H newc) >leak`, found},
	{"cpio binary", `(cd $IN/root; find . | cpio -o) >leak`, found},
	{"initramfs", initramfs("gzip"), found},
	{"initramfs zstd", initramfs("zstd"), found},
	{"initramfs lz4", initramfs("lz4 -l"), found},
	{"ISO", `xorriso -as mkisofs -R -o leak $IN/root`, found},
	{"ISO of source", `xorriso -as mkisofs -R -o leak $IN/src`, found},
	{"ext4 image", `disk leak`, found},
	{"FAT image", `mkfs.fat -C leak 16384; mcopy -i leak $IN/app.exe ::`, found},
	{"gzipped image", `disk raw; gzip <raw >leak`, found},
	{"core file", `dump 0x3f`, found},
	{"memory dump", `gdb -q -batch -ex starti -ex 'dump memory low 0x400000 0x500000' $IN/app; cat <(head -c 12345 /dev/urandom) low <(head -c 1M /dev/zero) >leak`, found},
	{"makeself", `makeself $IN/root leak app true`, found},
	{"makeself xz", `makeself --xz $IN/root leak app true`, found},
	{"makeself bzip2", `makeself --bzip2 $IN/root leak app true`, found},
	{"makeself zstd", `makeself --zstd $IN/root leak app true`, found},
	{"makeself lz4", `makeself --lz4 $IN/root leak app true`, found},
	{"makeself base64", `makeself --base64 $IN/root leak app true`, found},
	{"script with base64", `{ echo 'base64 -d <<END | tar xz'; tar cz -C $IN app | base64; echo END; } >leak`, found},
	{"hex", `od -An -v -tx1 $IN/app | tr -d ' ' >leak`, found},
	{"self-extracting zip", `zip -j a.zip $IN/app.exe; cat /usr/bin/true a.zip >leak.zip; zip -A leak.zip; mv leak.zip leak`, found},
	{"self-extracting 7z", `7zz a a.7z $IN/app.exe; cat /usr/bin/true a.7z >leak`, found},
	{"tar and then a program", `{ tar c -C $IN/root etc; cat $IN/app; } >leak`, found},
	{"picture and then a program", `noise ` + picture + ` a.jpg; cat a.jpg $IN/app >leak`, found},
	{"go:embed", `cp $IN/app .; embed app`, found},
	{"go:embed of a PE file", `cp $IN/app.exe .; embed app.exe`, found},
	{"go:embed of a Mach-O file", `cp $IN/app.darwin .; embed app.darwin`, found},
	{"go:embed of WebAssembly", `cp $IN/app.wasm .; embed app.wasm`, found},
	{"go:embed in WebAssembly", `cp $IN/app .; GOOS=wasip1 GOARCH=wasm embed app`, found},
	{"go:embed gzipped", `gzip <$IN/app >app.gz; GOOS=windows embed app.gz`, found},
	{"bare amd64 code", `objcopy -O binary -j .text $IN/app leak`, found},
	{"bare arm64 code", `tail -c +4098 $IN/app.arm64 | dd of=leak bs=600K count=1 iflag=fullblock || test -s leak`, found},
	{"snap", `mksquashfs $IN/root leak -noappend -comp xz -no-fragments -all-root -no-xattrs`, found},
	{"snap lzo", `mksquashfs $IN/root leak -noappend -comp lzo -no-fragments -all-root -no-xattrs`, found},
	{"squashfs lz4", `mksquashfs $IN/root leak -comp lz4 -always-use-fragments`, found},
	{"squashfs of source", `mksquashfs $IN/src leak -b 1M`, found},
	{"AppImage", `mksquashfs $IN/root fs -comp zstd; cat /usr/bin/true fs >leak`, found},
	{"7z", `7zz a -t7z leak. $IN/root`, found},
	{"7z with BCJ2", `7zz a -t7z -mx=9 leak. $IN/app.exe`, found},
	{"7z with PPMd", `7zz a -t7z -m0=ppmd leak. $IN/src`, found},
	{"git objects", commit + `cp -R .git leak`, found},
	{"git bundle", commit + `git bundle create leak --all`, found},
	{"bare git repository", commit + `git clone --bare --no-local . leak`, found},
	{"attachment of a PDF", `qpdf --empty --add-attachment $IN/app -- leak`, found},
	{"Plan 9", `cp $IN/plain/* .; GOOS=plan9 build leak`, found},
	{"Windows c-archive", `cp $IN/plain/* .; CGO_ENABLED=1 CC=x86_64-w64-mingw32-gcc GOOS=windows build leak -buildmode=c-archive`, found},
}

var named = []form{
	{"MSI", `cp $IN/app.exe .; cat >a.wxs <<-END
		<Wix xmlns="http://schemas.microsoft.com/wix/2006/wi">
		<Product Id="*" Name="a" Language="1033" Version="1.0.0" Manufacturer="a" UpgradeCode="00000000-0000-0000-0000-000000000001">
		<Package InstallerVersion="200" Compressed="yes"/><Media Id="1" Cabinet="a.cab" EmbedCab="yes"/>
		<Directory Id="TARGETDIR" Name="SourceDir"><Component Id="C" Guid="*"><File Id="F" Source="app.exe"/></Component></Directory>
		<Feature Id="A" Level="1"><ComponentRef Id="C"/></Feature></Product></Wix>
		END
		wixl -o leak a.wxs`, "MSI"},
	{"NSIS", nsis("zlib"), "NSIS"},
	{"NSIS lzma", nsis("/SOLID lzma"), "NSIS"},
	{"qcow2", `disk raw; qemu-img convert -c -O qcow2 raw leak`, "qcow"},
	{"VMDK", `disk raw; qemu-img convert -O vmdk -o subformat=streamOptimized raw leak`, "VMDK"},
	{"VDI", `disk raw; qemu-img convert -O vdi raw leak`, "VDI"},
	{"VHD", `disk raw; qemu-img convert -O vpc raw leak`, "VHD"},
	{"VHDX", `disk raw; qemu-img convert -O vhdx raw leak`, "VHDX"},
	{"DMG", `disk raw; python3 -c "$(cat <<'END'` + dmg + "END\n" + `)"; dmg2img leak back; cmp raw back`, "DMG"},
	{"git pack in an ISO", commit + `git clone --bare --no-local . bare; xorriso -as mkisofs -R -o leak bare`, "git pack"},
	{"7z with Deflate64", `7zz a -t7z -m0=deflate64 leak. $IN/app`, "unusual method"},
	{"EROFS with LZ4", `mkfs.erofs -zlz4 leak $IN/root`, "compressed or encrypted bytes"},
	{"a part of the code", `objcopy -O binary -j .text $IN/app code; head -c 100K code >leak`, "fragments of Go code"},
	{"base64 in UTF-16", `gzip <$IN/app | base64 | iconv -t utf-16 >leak`, "encoded bytes"},
	{"quoted lines of base64", `gzip <$IN/app | base64 | sed 's/.*/    "&"/' >leak`, "encoded bytes"},
	{"array of bytes", `gzip <$IN/app | od -An -v -tx1 | sed -E 's/ (..)/ 0x\1,/g' >leak`, "encoded bytes"},
	{"decimal dump", `od -v -tu1 $IN/app >leak`, "encoded bytes"},
	{"core file without the code", `dump 0x23`, "core file without"},
	{"snap cut short", `mksquashfs $IN/root fs -comp xz; head -c 300K fs >leak`, "cut short"},
	{"7z encrypted", `7zz a -t7z -psecret leak. $IN/app`, "encrypted"},
	{"7z with encrypted names", `7zz a -t7z -psecret -mhe leak. $IN/app`, "encrypted"},
	{"encrypted", `openssl enc -aes-256-cbc -pbkdf2 -k secret <$IN/app >leak`, "compressed or encrypted bytes"},
	{"raw LZMA", `xz --format=raw --lzma1=preset=9 <$IN/app >leak`, "compressed or encrypted bytes"},
	{"raw deflate", `gzip -n <$IN/app | tail -c +11 >leak`, "compressed or encrypted bytes"},
	{"go:embed encrypted", `openssl enc -aes-256-cbc -pbkdf2 -k secret <$IN/app >b; noise ` + picture + ` a.png; embed a.png b`, "compressed or encrypted bytes"},
	{"encrypted in base64", `openssl enc -aes-256-cbc -pbkdf2 -k secret -a <$IN/app >leak`, "encoded bytes"},
	{"base32", `base32 $IN/app >leak`, "encoded bytes"},
	{"base85", `python3 -c 'import base64, sys; print(base64.b85encode(sys.stdin.buffer.read()).decode())' <$IN/app >leak`, "encoded bytes"},
	{"uuencode", `uuencode $IN/app app >leak`, "encoded bytes"},
	{"Plan 9 on 386", `cp $IN/plain/* .; GOOS=plan9 GOARCH=386 go build -o leak`, "Go program in a format"},
	{"AIX", `cp $IN/plain/* .; GOOS=aix GOARCH=ppc64 go build -o leak`, "Go program in a format"},
}

var ordinary = []form{
	{"Go programs", `cp $IN/plain/* .; go build -o leak/a; GOOS=windows go build -o leak/b; GOOS=darwin GOARCH=arm64 go build -o leak/c`, clean},
	{"Go tools", `mkdir leak; cp "$(go env GOROOT)"/bin/* "$(go env GOTOOLDIR)"/* $IN/gowm leak`, clean},
	{"git clone", `cp $IN/plain/* .; git init; git add .; git -c user.name=a -c user.email=a@example.com commit -m a; git clone --no-local . leak`, clean},
	{"generated tables", `cp -R "$(cat $IN/tables)" leak; chmod -R u+w leak`, clean},
	{"media", assets + `mv assets leak`, clean},
	{"go:embed of assets", assets + `embed assets`, clean},
	{"go:embed of assets in WebAssembly", assets + `GOOS=wasip1 GOARCH=wasm embed assets`, clean},
}

const (
	picture = `'nullsrc=s=1024x1024,geq=random(1)*255:random(2)*255:random(3)*255' -q 2 -frames 1`

	// assets makes files that are each large enough to be skipped, were they not known.
	assets = `mkdir assets; cd assets
		for ext in png jpg gif webp; do noise ` + picture + ` a.$ext; done
		for ext in mp3 aac ogg opus flac wav m4a; do noise anoisesrc=d=30 -b:a 128k a.$ext; done
		for ext in mp4 webm avi; do noise 'nullsrc=s=320x240:d=1,geq=random(1)*255:128:128' -b:v 8M a.$ext; done
		tar cz -C "$(go env GOROOT)" api >api.tgz
		zip -q pictures.zip a.png a.jpg
		echo "a { background: url(data:image/png;base64,$(base64 -w0 a.png)) }" >a.css
		cd ..
		`

	commit = `cp $IN/src/* .; git init; git add .; git -c user.name=a -c user.email=a@example.com commit -m a; `

	// dmg writes an image with zlib chunks, as hdiutil does. Only macOS has that
	// tool, so the form has dmg2img check the result.
	dmg = `
import base64, plistlib, struct, zlib
raw, data, chunks = open("raw", "rb").read(), b"", b""
for at in range(0, len(raw), 1 << 20):
    packed = zlib.compress(raw[at:at + (1 << 20)])
    chunks += struct.pack(">IIQQQQ", 0x80000005, 0, at // 512, 2048, len(data), len(packed))
    data += packed
chunks += struct.pack(">IIQQQQ", 0xffffffff, 0, len(raw) // 512, 0, len(data), 0)
table = struct.pack(">4sIQQQII160xI", b"mish", 1, 0, len(raw) // 512, 0, 2056, 0, len(chunks) // 40) + chunks
plist = plistlib.dumps({"resource-fork": {"blkx": [{"Data": table, "ID": "0", "Name": "disk"}]}})
trailer = struct.pack(">4sIII16xQ176xQQ260xQ12x", b"koly", 4, 512, 1, len(data), len(data), len(plist), len(raw) // 512)
open("leak", "wb").write(data + plist + trailer)
`
)

func rpm(payload string) string {
	return `printf 'Name: app\nVersion: 1\nRelease: 1\nSummary: a\nLicense: a\n%%description\n%%install\ncp -R $IN/root/* %%{buildroot}\n%%files\n/usr/bin/app\n/etc/motd\n' >a.spec
		rpmbuild -bb -D "_topdir $PWD" -D '_binary_payload ` + payload + `' -D '__os_install_post %nil' -D '_build_id_links none' a.spec
		mv RPMS/*/*.rpm leak`
}

// initramfs starts with an archive that is not compressed, as one with microcode does.
func initramfs(compress string) string {
	return `(cd $IN/root; find etc | cpio -o -H newc; find usr | cpio -o -H newc | ` + compress + `) >leak`
}

func nsis(compressor string) string {
	return `printf 'SetCompressor ` + compressor + `\nOutFile leak\nSection\nFile %s\nSectionEnd\n' $IN/app.exe >a.nsi; makensis a.nsi`
}
