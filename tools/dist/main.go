// Dist builds release archives of gowm, with a file of their checksums. Run it
// through "make dist". The same commit gives the same archives, since the Makefile
// names the toolchain.
package main

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"compress/gzip"
	"crypto/sha256"
	"flag"
	"fmt"
	goversion "go/version"
	"io"
	"io/fs"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
)

func main() {
	log.SetFlags(0)
	log.SetPrefix("dist: ")
	var r release
	flag.StringVar(&r.dir, "o", "dist", "the output folder")
	flag.StringVar(&r.version, "version", "devel", "the release's name")
	flag.StringVar(&r.toolchain, "go", "local", "the Go to build with, as GOTOOLCHAIN names it")
	flag.Parse()
	if newer := newerGo(r.toolchain); newer != "" {
		log.Printf("warning: %s is out; test with it, and set GO_NEWEST in the Makefile", newer)
	}
	if err := r.write(flag.Args()); err != nil {
		log.Fatal(err)
	}
}

// newerGo returns the newest release of Go if that is later than toolchain, and
// otherwise "". Without a network it cannot tell, and returns "".
func newerGo(toolchain string) string {
	out, err := exec.Command("go", "list", "-m", "-f", "{{.Version}}", "toolchain@latest").Output()
	newest := strings.TrimSpace(string(out))
	if err != nil || !goversion.IsValid(toolchain) || goversion.Compare(newest, toolchain) <= 0 {
		return ""
	}
	return newest
}

// A release is an archive for each of some platforms.
type release struct {
	dir       string
	version   string
	toolchain string
}

// write writes an archive for each platform, such as "linux/amd64", and SHA256SUMS.
func (r release) write(platforms []string) error {
	if err := os.MkdirAll(r.dir, 0o777); err != nil {
		return err
	}
	manual, err := readManual()
	if err != nil {
		return err
	}
	var sums bytes.Buffer
	for _, platform := range platforms {
		name, data, err := r.archive(platform, manual)
		if err != nil {
			return fmt.Errorf("%s: %w", platform, err)
		}
		path := filepath.Join(r.dir, name)
		if err := os.WriteFile(path, data, 0o666); err != nil {
			return err
		}
		fmt.Fprintf(&sums, "%x  %s\n", sha256.Sum256(data), name)
		fmt.Println(path)
	}
	return os.WriteFile(filepath.Join(r.dir, "SHA256SUMS"), sums.Bytes(), 0o666)
}

// A file is a member of an archive.
type file struct {
	name string
	mode fs.FileMode
	data []byte
}

// archive returns the name and the content of one platform's archive: gowm and its manual.
func (r release) archive(platform string, manual []file) (name string, data []byte, err error) {
	goos, goarch, _ := strings.Cut(platform, "/")
	binary, err := r.build(goos, goarch)
	if err != nil {
		return "", nil, err
	}
	files := append([]file{binary}, manual...)

	name = fmt.Sprintf("gowm_%s_%s_%s", r.version, goos, goarch)
	var packed bytes.Buffer
	if goos == "windows" {
		name += ".zip"
		err = packZip(&packed, files)
	} else {
		name += ".tar.gz"
		err = packTar(&packed, files)
	}
	return name, packed.Bytes(), err
}

// build builds gowm for one platform.
func (r release) build(goos, goarch string) (file, error) {
	dir, err := os.MkdirTemp("", "gowm-")
	if err != nil {
		return file{}, err
	}
	defer os.RemoveAll(dir)
	name := "gowm"
	if goos == "windows" {
		name += ".exe"
	}
	path := filepath.Join(dir, name)
	cmd := exec.Command("go", "build", "-trimpath", "-ldflags=-s -w -X main.release="+r.version, "-o", path, "./cmd/gowm")
	cmd.Env = append(os.Environ(), "GOTOOLCHAIN="+r.toolchain, "GOOS="+goos, "GOARCH="+goarch, "CGO_ENABLED=0")
	cmd.Stderr = os.Stderr
	if err := cmd.Run(); err != nil {
		return file{}, err
	}
	data, err := os.ReadFile(path)
	return file{name, 0o755, data}, err
}

// readManual returns the files of docs, and the README.
func readManual() ([]file, error) {
	docs, err := filepath.Glob("docs/*")
	if err != nil {
		return nil, err
	}
	var files []file
	for _, path := range append(docs, "README.md") {
		data, err := os.ReadFile(path)
		if err != nil {
			return nil, err
		}
		files = append(files, file{filepath.ToSlash(path), 0o644, data})
	}
	return files, nil
}

// packTar writes the files, in a folder gowm, as a gzipped tar archive.
func packTar(w io.Writer, files []file) error {
	gz := gzip.NewWriter(w)
	tw := tar.NewWriter(gz)
	for _, f := range files {
		if err := tw.WriteHeader(&tar.Header{Name: "gowm/" + f.name, Mode: int64(f.mode), Size: int64(len(f.data))}); err != nil {
			return err
		}
		if _, err := tw.Write(f.data); err != nil {
			return err
		}
	}
	if err := tw.Close(); err != nil {
		return err
	}
	return gz.Close()
}

// packZip writes the files, in a folder gowm, as a zip archive.
func packZip(w io.Writer, files []file) error {
	zw := zip.NewWriter(w)
	for _, f := range files {
		member, err := zw.Create("gowm/" + f.name)
		if err != nil {
			return err
		}
		if _, err := member.Write(f.data); err != nil {
			return err
		}
	}
	return zw.Close()
}
