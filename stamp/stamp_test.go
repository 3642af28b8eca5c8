package stamp_test

import (
	"bytes"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"path/filepath"
	"strconv"
	"sync"
	"testing"

	"github.com/gowm/gowm/extract"
	"github.com/gowm/gowm/internal/testkit/marktest"
	"github.com/gowm/gowm/mark"
	"github.com/gowm/gowm/stamp"
)

func openMaster(t *testing.T) *stamp.Master {
	path := filepath.Join(t.TempDir(), "app.master")
	marktest.Write(t, path, string(marktest.Master(t, "darwin-arm64")))
	master, err := stamp.Open(path)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { master.Close() })
	return master
}

// TestDownloads has the example's handler serve many customers at once.
func TestDownloads(t *testing.T) {
	handler := download(openMaster(t), marktest.Key(0))
	var wg sync.WaitGroup
	for i := range 16 {
		wg.Go(func() {
			customer := fmt.Sprint("customer-", i)
			request, response := httptest.NewRequest("GET", "/app", nil), httptest.NewRecorder()
			request.Header.Set("X-Customer", customer)
			handler(response, request)
			body := response.Body.Bytes()
			if length := response.Header().Get("Content-Length"); length != strconv.Itoa(len(body)) {
				t.Errorf("%s: promised %s bytes, and sent %d", customer, length, len(body))
			}
			result, err := extract.Scan(t.Context(), []string{"-"}, extract.Options{Key: marktest.Key(0), Stdin: bytes.NewReader(body)})
			if err != nil || len(result.Marks) != 1 || result.Marks[0].Text != customer {
				t.Errorf("%s: got %+v, %v", customer, result, err)
			}
		})
	}
	wg.Wait()

	response := httptest.NewRecorder()
	handler(response, httptest.NewRequest("GET", "/app", nil))
	if response.Code != http.StatusForbidden {
		t.Errorf("a stranger gets the status %d", response.Code)
	}
}

func TestStampFails(t *testing.T) {
	master := openMaster(t)
	if err := master.Stamp(io.Discard, mark.Value{}, nil); err == nil {
		t.Error("no error without a key")
	}
	r, w := io.Pipe()
	r.Close()
	if err := master.Stamp(w, mark.Value{}, marktest.Key(0)); err != io.ErrClosedPipe {
		t.Errorf("a writer's error comes back as %v", err)
	}
}
