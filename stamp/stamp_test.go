package stamp_test

import (
	"bytes"
	"errors"
	"io"
	"net/http/httptest"
	"os"
	"path/filepath"
	"sync"
	"testing"

	"github.com/gowm/gowm/extract"
	"github.com/gowm/gowm/internal/testkit/marktest"
	"github.com/gowm/gowm/mark"
	"github.com/gowm/gowm/stamp"
)

func openMaster(t *testing.T, path string) *stamp.Master {
	master, err := stamp.Open(path)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { master.Close() })
	return master
}

func recordIn(t *testing.T, master *stamp.Master, ledger string) []string {
	warnings, err := master.RecordIn(ledger)
	if err != nil {
		t.Fatal(err)
	}
	return warnings
}

// exampleMaster is the frozen master for linux/amd64.
const exampleMaster = "testdata/app.master"

// TestDownloads has the example's handler serve many downloads at once. Each must
// be traced to its customer by the key, and by the ledger.
func TestDownloads(t *testing.T) {
	master, ledger := openMaster(t, exampleMaster), filepath.Join(t.TempDir(), "new", "ledger.jsonl")
	recordIn(t, master, ledger)
	if _, err := os.Stat(filepath.Dir(ledger)); err == nil {
		t.Error("the ledger's folder is there before any copy")
	}
	handler := download(master, marktest.Key(0))
	var wg sync.WaitGroup
	for range 4 {
		for token, customer := range licences {
			wg.Go(func() {
				request, response := httptest.NewRequest("GET", "/app", nil), httptest.NewRecorder()
				request.Header.Set("X-Download-Token", token)
				handler(response, request)
				for _, opts := range []extract.Options{{Key: marktest.Key(0)}, {Ledgers: []string{ledger}}} {
					opts.Stdin = bytes.NewReader(response.Body.Bytes())
					result, err := extract.Scan(t.Context(), []string{"-"}, opts)
					if err != nil || len(result.Marks) != 1 || result.Marks[0].Text != customer {
						t.Errorf("%s: got %+v, %v", customer, result, err)
					}
				}
			})
		}
	}
	wg.Wait()
	if data, _ := os.ReadFile(ledger); bytes.Count(data, []byte("\n")) != len(licences) {
		t.Errorf("the ledger is\n%s", data)
	}
}

func TestNoCopyWithoutALine(t *testing.T) {
	master, ledger := openMaster(t, exampleMaster), filepath.Join(t.TempDir(), "ledger.jsonl")
	recordIn(t, master, ledger)
	if err := os.Mkdir(ledger, 0o777); err != nil {
		t.Fatal(err)
	}
	var out bytes.Buffer
	if err := master.Stamp(&out, mark.Value{}, marktest.Key(0)); err == nil || out.Len() > 0 {
		t.Errorf("wrote %d bytes, with the error %v", out.Len(), err)
	}
}

func TestDamagedLedger(t *testing.T) {
	ledger := filepath.Join(t.TempDir(), "ledger.jsonl")
	master := openMaster(t, exampleMaster)
	recordIn(t, master, ledger)
	if err := master.Stamp(io.Discard, mark.Value{}, marktest.Key(0)); err != nil {
		t.Fatal(err)
	}
	line, _ := os.ReadFile(ledger)
	marktest.Write(t, ledger, string(line)+string(line[:30]))
	if warnings := recordIn(t, master, ledger); len(warnings) != 1 {
		t.Errorf("the warnings are %q", warnings)
	}
}

func TestNewMasterRenamedIntoPlace(t *testing.T) {
	path := filepath.Join(t.TempDir(), "app.master")
	marktest.Write(t, path, string(marktest.Master(t, "darwin-arm64")))
	marktest.Write(t, path+".next", string(marktest.Master(t, "windows-amd64")))
	master := openMaster(t, path)
	var before, after bytes.Buffer
	err := errors.Join(
		master.Stamp(&before, mark.Value{}, marktest.Key(0)),
		os.Rename(path+".next", path),
		master.Stamp(&after, mark.Value{}, marktest.Key(0)))
	if err != nil || !bytes.Equal(before.Bytes(), after.Bytes()) {
		t.Errorf("the open master does not give the same copy (%v)", err)
	}
}

func TestStampFails(t *testing.T) {
	master := openMaster(t, exampleMaster)
	if err := master.Stamp(io.Discard, mark.Value{}, nil); err == nil {
		t.Error("no error without a key")
	}
	r, w := io.Pipe()
	r.Close()
	if err := master.Stamp(w, mark.Value{}, marktest.Key(0)); err != io.ErrClosedPipe {
		t.Errorf("a writer's error comes back as %v", err)
	}
}
