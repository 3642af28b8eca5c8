//go:build unix

package main

import (
	"crypto/sha256"
	"debug/buildinfo"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"testing"

	"github.com/gowm/gowm/internal/testkit/marktest"
)

// The values have one length, so their copies are stamped from the same link.
var twoCustomers = []string{"north-01", "south-02"}

// recipe returns the shell commands under some headings of docs/pipelines.md. A
// block that starts with a file's name in a comment is written into dir instead.
func recipe(t *testing.T, dir string, headings ...string) (script string) {
	if !marktest.Long() {
		t.Skip(`"make pipelines" runs this`)
	}
	page, err := os.ReadFile("../../docs/pipelines.md")
	if err != nil {
		t.Fatal(err)
	}
	for _, heading := range headings {
		_, section, found := strings.Cut(string(page), "## "+heading+"\n")
		if !found {
			t.Fatalf("the page has no heading %q", heading)
		}
		section, _, _ = strings.Cut(section, "\n##")
		for _, block := range regexp.MustCompile("(?s)```(?:sh|yaml)\n(?:# (\\S+)\n)?(.*?)```").FindAllStringSubmatch(section, -1) {
			if name := block[1]; name != "" {
				marktest.Write(t, filepath.Join(dir, name), block[2])
			} else {
				script += block[2]
			}
		}
	}
	return script
}

func TestPipelines(t *testing.T) {
	t.Parallel()
	dir := marktest.Program(t, "tally")
	const overlay = "A go command that you cannot replace"
	script := recipe(t, dir, "In a CI job", "A wrapper for the go command", "make", "Bazel, and others that call the compiler themselves", overlay)
	marktest.Run(t, dir, nil, "sh", "-ec", script+"gowm extract -text acme-0042 dist/app")

	// The last recipe must fail if a file is edited once the overlay is made.
	embed, build, _ := strings.Cut(recipe(t, dir, overlay), "\n")
	stale := exec.Command("sh", "-ec", embed+"\necho '// edited' | tee -a *.go */*.go\n"+build)
	stale.Dir, stale.Env = dir, append(os.Environ(), "CUSTOMER=acme-0042", "GOWM_KEY="+string(marktest.Key(0).File()))
	if out, err := stale.CombinedOutput(); err == nil || !strings.Contains(string(out), ".go: FAILED") {
		t.Errorf("got %v:\n%s", err, out)
	}
}

// runRelease runs a recipe for two customers in a clean checkout of v1.2.3, and
// returns the folder that holds the checkout.
func runRelease(t *testing.T, env []string, headings ...string) string {
	dir := marktest.Program(t, "tally")
	script := recipe(t, dir, headings...)
	marktest.Write(t, filepath.Join(dir, ".gitignore"), "dist/\n")
	marktest.Write(t, filepath.Join(dir, "../customers.txt"), strings.Join(twoCustomers, "\n")+"\n")
	// GoReleaser takes the project's name from the remote, and fetches nothing from it.
	const remote = "git remote add origin http://127.0.0.1/vendor/tally.git\n"
	marktest.Run(t, dir, append(env, keyEnv()[0], "GOFLAGS=-buildvcs=auto"), "sh", "-ec", cleanCheckout+remote+script)
	return filepath.Dir(dir)
}

// wantCopy checks that an archive holds one program, which is the customer's and
// has the version of the checkout.
func wantCopy(t *testing.T, archive, customer string) {
	if marks := marksIn(t, "", keyEnv(), archive); len(marks) != 1 || marks[0].Text != customer {
		t.Errorf("%s is for %s, and holds %+v", archive, customer, marks)
	}
	dir := t.TempDir()
	marktest.Run(t, dir, nil, "tar", "xzf", archive)
	program := strings.TrimSpace(marktest.Run(t, dir, nil, "find", dir, "-type", "f"))
	if info, err := buildinfo.ReadFile(program); err != nil || info.Main.Version != "v1.2.3" {
		t.Errorf("%s has the build info %v, %v", archive, info, err)
	}
}

func TestGoReleaser(t *testing.T) {
	for heading, tracedBy := range map[string]string{"A run for each customer": "layout", "Masters and a hook": "hash"} {
		t.Run(heading, func(t *testing.T) {
			t.Parallel()
			dir := runRelease(t, nil, heading)
			if archived, _ := filepath.Glob(filepath.Join(dir, "*/dist/*.tar.gz")); len(archived) > 0 {
				t.Errorf("these are nobody's: %v", archived)
			}
			for _, customer := range twoCustomers {
				archives, _ := filepath.Glob(filepath.Join(dir, "release", customer, "*"))
				if len(archives) != 2 {
					t.Errorf("for two targets, %s has %v", customer, archives)
				}
				for _, archive := range archives {
					wantCopy(t, archive, customer)
					out := gowm(t, dir, nil, "extract", "-ledger=ledger.jsonl", "-text="+customer, archive)
					if !strings.Contains(out, tracedBy) {
						t.Errorf("%s is not traced by %s:\n%s", archive, tracedBy, out)
					}
				}
			}
		})
	}
}

// TestKo pushes to a registry, since only there does ko's cache stand in for a
// layer: one that the registry already has is not made again.
func TestKo(t *testing.T) {
	t.Parallel()
	images := newRegistry()
	server := httptest.NewServer(images)
	defer server.Close()
	host := server.Listener.Addr().String()
	env := []string{"KO_DOCKER_REPO=" + host + "/tally", "KO_DEFAULTBASEIMAGE=" + host + "/base:empty", "DOCKER_CONFIG=" + t.TempDir()}
	dir := runRelease(t, env, "A wrapper for the go command", "ko")
	if _, err := os.Stat(filepath.Join(dir, "ko-cache/bin/example.com/tally/linux/amd64/buildid-to-diffid")); err != nil {
		t.Errorf("ko did not use its cache: %v", err)
	}
	for _, customer := range twoCustomers {
		var manifest struct{ Layers []struct{ Digest string } }
		if err := json.Unmarshal(images.files[customer], &manifest); err != nil || len(manifest.Layers) == 0 {
			t.Fatalf("%s has no image: %v", customer, err)
		}
		layer := filepath.Join(dir, customer+".tar.gz")
		marktest.Write(t, layer, string(images.files[manifest.Layers[len(manifest.Layers)-1].Digest]))
		wantCopy(t, layer, customer)
	}
}

// A registry serves as much of the OCI distribution API as ko uses. All of its
// repositories share one set of blobs and tags.
type registry struct {
	mu    sync.Mutex
	files map[string][]byte // by digest, by tag, or by the name of an upload
}

const manifestType = "application/vnd.oci.image.manifest.v1+json"

// newRegistry returns one that has an image with no layers, under the tag "empty".
func newRegistry() *registry {
	config := []byte(`{"os":"linux","architecture":"amd64","rootfs":{"type":"layers"}}`)
	manifest := fmt.Appendf(nil, `{"schemaVersion":2,"mediaType":%q,"config":{"mediaType":"application/vnd.oci.image.config.v1+json","size":%d,"digest":%q},"layers":[]}`,
		manifestType, len(config), imageDigest(config))
	return &registry{files: map[string][]byte{"v2": {}, imageDigest(config): config, imageDigest(manifest): manifest, "empty": manifest}}
}

func imageDigest(data []byte) string { return fmt.Sprintf("sha256:%x", sha256.Sum256(data)) }

func (g *registry) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	body, _ := io.ReadAll(r.Body)
	g.mu.Lock()
	defer g.mu.Unlock()
	name := path.Base(r.URL.Path)
	switch r.Method {
	case "POST", "PATCH": // start an upload, or add to it
		if r.Method == "POST" {
			name = fmt.Sprint("upload-", len(g.files))
		}
		g.files[name] = append(g.files[name], body...)
		w.Header().Set("Location", "/v2/any/blobs/uploads/"+name)
		w.WriteHeader(http.StatusAccepted)
	case "PUT": // end an upload, or set a tag
		if r.URL.Query().Has("digest") {
			body = append(g.files[name], body...)
		}
		g.files[name], g.files[imageDigest(body)] = body, body
		w.WriteHeader(http.StatusCreated)
	default:
		data, ok := g.files[name]
		if !ok {
			http.NotFound(w, r)
			return
		}
		w.Header().Set("Content-Type", manifestType)
		w.Header().Set("Content-Length", fmt.Sprint(len(data)))
		w.Header().Set("Docker-Content-Digest", imageDigest(data))
		w.Write(data)
	}
}
