package stamp_test

import (
	"log"
	"net/http"
	"os"
	"strconv"

	"github.com/gowm/gowm/mark"
	"github.com/gowm/gowm/stamp"
)

// download gives each customer a copy of the master that is marked as theirs.
func download(master *stamp.Master, key *mark.Key) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		// The proxy that signs customers in sets this header. Never let them
		// choose the value, or one could have a copy made in another's name.
		customer, err := mark.Text(r.Header.Get("X-Customer"))
		if err != nil {
			http.Error(w, "please sign in", http.StatusForbidden)
			return
		}
		w.Header().Set("Content-Disposition", `attachment; filename="app"`)
		w.Header().Set("Cache-Control", "private")
		// With the length known, a client can tell a copy that was cut short.
		w.Header().Set("Content-Length", strconv.FormatInt(master.Size(), 10))
		if err := master.Stamp(w, customer, key); err != nil {
			log.Printf("the copy for %s: %v", customer, err)
		}
	}
}

// This server marks each download.
func Example() {
	key, err := mark.ParseKey([]byte(os.Getenv("GOWM_KEY")))
	if err != nil {
		log.Fatal(err)
	}
	master, err := stamp.Open("app.master")
	if err != nil {
		log.Fatal(err)
	}
	http.Handle("GET /app", download(master, key))
	log.Fatal(http.ListenAndServe("localhost:8080", nil))
}
