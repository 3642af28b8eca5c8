// Dist builds release archives of gowm, with a file of their checksums. Run it
// through "make dist". The same commit gives the same archives.
package main

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"cmp"
	"compress/gzip"
	"crypto/sha256"
	"flag"
	"fmt"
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
	out, version := flag.String("o", "dist", "the output folder"), flag.String("version", "devel", "the release's name")
	flag.Parse()
	if err := release(*out, *version, flag.Args()); err != nil {
		log.Fatal("dist: ", err)
	}
}

func release(out, version string, platforms []string) error {
	if err := os.MkdirAll(out, 0o777); err != nil {
		return err
	}
	var sums bytes.Buffer
	for _, platform := range platforms {
		goos, goarch, _ := strings.Cut(platform, "/")
		files, err := build(goos, goarch, version)
		if err != nil {
			return fmt.Errorf("%s: %w", platform, err)
		}
		name, pack := fmt.Sprintf("gowm_%s_%s_%s.tar.gz", version, goos, goarch), packTar
		if goos == "windows" {
			name, pack = strings.TrimSuffix(name, "tar.gz")+"zip", packZip
		}
		var archive bytes.Buffer
		if err := pack(&archive, files); err != nil {
			return err
		}
		if err := os.WriteFile(filepath.Join(out, name), archive.Bytes(), 0o666); err != nil {
			return err
		}
		fmt.Fprintf(&sums, "%x  %s\n", sha256.Sum256(archive.Bytes()), name)
		fmt.Println(filepath.Join(out, name))
	}
	return os.WriteFile(filepath.Join(out, "SHA256SUMS"), sums.Bytes(), 0o666)
}

type file struct {
	name string
	mode fs.FileMode
	data []byte
}

// build returns the files of one platform's archive: gowm and its manual.
func build(goos, goarch, version string) ([]file, error) {
	dir, err := os.MkdirTemp("", "gowm-")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(dir)
	cmd := exec.Command("go", "build", "-trimpath", "-ldflags=-s -w -X main.release="+version, "-o", dir, "./cmd/gowm")
	cmd.Env, cmd.Stderr = append(os.Environ(), "GOOS="+goos, "GOARCH="+goarch, "CGO_ENABLED=0"), os.Stderr
	if err := cmd.Run(); err != nil {
		return nil, err
	}
	binary, _ := filepath.Glob(filepath.Join(dir, "gowm*"))
	docs, _ := filepath.Glob("docs/*")
	files := []file{{name: filepath.Base(binary[0]), mode: 0o755}}
	files[0].data, err = os.ReadFile(binary[0])
	for _, path := range append(docs, "README.md") {
		data, failed := os.ReadFile(path)
		files, err = append(files, file{filepath.ToSlash(path), 0o644, data}), cmp.Or(err, failed)
	}
	return files, err
}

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
	return cmp.Or(tw.Close(), gz.Close())
}

func packZip(w io.Writer, files []file) error {
	zw := zip.NewWriter(w)
	for _, f := range files {
		member, err := zw.Create("gowm/" + f.name)
		if err == nil {
			_, err = member.Write(f.data)
		}
		if err != nil {
			return err
		}
	}
	return zw.Close()
}
