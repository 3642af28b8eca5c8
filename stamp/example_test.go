package stamp_test

import (
	"fmt"
	"io"
	"log"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strconv"

	"github.com/gowm/gowm/mark"
	"github.com/gowm/gowm/stamp"
)

// licences stands for the server's own records: the customer that each download
// token was issued to.
var licences = map[string]string{"tFq3vX9kWm2c": "acme-0042", "Zr7pLs4dYh8n": "globex-0007"}

// download gives each customer a copy of the master that is marked as theirs.
func download(master *stamp.Master, key *mark.Key) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		// The request only proves who is asking. If it could name the value, one
		// customer could have a copy made in another's name.
		id, known := licences[r.Header.Get("X-Download-Token")]
		customer, err := mark.Text(id)
		if !known || err != nil {
			http.Error(w, "please sign in", http.StatusForbidden)
			return
		}
		w.Header().Set("Content-Disposition", `attachment; filename="app"`)
		w.Header().Set("Cache-Control", "private")
		w.Header().Set("Content-Length", strconv.FormatInt(master.Size(), 10))
		if err := master.Stamp(w, customer, key); err != nil {
			log.Printf("the copy for %s: %v", customer, err)
			panic(http.ErrAbortHandler) // so that no client takes a part for the whole
		}
	}
}

// This server marks each download, and records it in a ledger.
func Example() {
	dir, err := os.MkdirTemp("", "")
	if err != nil {
		log.Fatal(err)
	}
	defer os.RemoveAll(dir)
	key := mark.NewKey() // a real server reads its own with mark.ParseKey

	master, err := stamp.Open("testdata/app.master")
	if err != nil {
		log.Fatal(err)
	}
	defer master.Close()
	warnings, err := master.RecordIn(filepath.Join(dir, "ledger.jsonl"))
	if err != nil {
		log.Fatal(err)
	}
	for _, warning := range warnings {
		log.Print(warning)
	}
	server := httptest.NewServer(download(master, key))
	defer server.Close()

	for _, token := range []string{"tFq3vX9kWm2c", "globex-0007"} {
		request, _ := http.NewRequest("GET", server.URL, nil)
		request.Header.Set("X-Download-Token", token)
		response, err := server.Client().Do(request)
		if err != nil {
			log.Fatal(err)
		}
		size, _ := io.Copy(io.Discard, response.Body)
		response.Body.Close()
		fmt.Println(response.Status, "with a whole copy:", size == master.Size())
	}
	// Output:
	// 200 OK with a whole copy: true
	// 403 Forbidden with a whole copy: false
}
