package customers

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestCheckApart(t *testing.T) {
	tests := []struct {
		name    string
		pattern string
		folders []string
		links   map[string]string
		want    string // in the error, or "" for none
	}{
		{"nothing there yet", "dist/{}/app", nil, nil, ""},
		{"folders of their own", "dist/{}/app", []string{"dist/acme", "dist/globex"}, nil, ""},
		{"links to different folders", "dist/{}/app", []string{"dist", "a", "b"}, map[string]string{"dist/acme": "../a", "dist/globex": "../b"}, ""},
		{"one link above them both", "dist/{}/app", []string{"disk"}, map[string]string{"dist": "disk"}, ""},
		{"a link to the other's folder", "dist/{}/app", []string{"dist/acme"}, map[string]string{"dist/globex": "acme"}, "one place"},
		{"a link to a folder that is yet to be made", "dist/{}/bin/app", []string{"dist"}, map[string]string{"dist/globex": "acme"}, "one place"},
		{"links to a third folder", "dist/{}/", []string{"dist", "out"}, map[string]string{"dist/acme": "../out", "dist/globex": "../out/"}, "one place"},
		{"a link further down", "dist/{}/bin/app", []string{"dist/acme/bin", "dist/globex"}, map[string]string{"dist/globex/bin": "../acme/bin"}, "one place"},
		{"a link to the other's file", "dist/{}", []string{"dist"}, map[string]string{"dist/globex": "acme"}, "one place"},
		{"a loop", "dist/{}/app", []string{"dist"}, map[string]string{"dist/globex": "globex"}, "loop"},
	}
	for _, tt := range tests {
		t.Run(tt.name, func(t *testing.T) {
			dir := t.TempDir()
			for _, folder := range tt.folders {
				if err := os.MkdirAll(filepath.Join(dir, folder), 0o777); err != nil {
					t.Fatal(err)
				}
			}
			for link, target := range tt.links {
				link = filepath.Join(dir, link)
				os.Symlink(filepath.FromSlash(target), link)
				if _, err := os.Readlink(link); err != nil {
					t.Skip("this system makes no links:", err)
				}
			}
			list, err := Read([]byte("acme\nglobex\n"), "", tt.pattern)
			if err != nil {
				t.Fatal(err)
			}

			err = CheckApart(dir, list)
			if tt.want == "" && err != nil {
				t.Errorf("refused: %v", err)
			}
			if tt.want != "" && (err == nil || !strings.Contains(err.Error(), tt.want)) {
				t.Errorf("got %v, want an error with %q", err, tt.want)
			}
		})
	}
}
