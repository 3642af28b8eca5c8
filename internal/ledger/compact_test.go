package ledger

import (
	"encoding/json"
	"reflect"
	"strings"
	"testing"
)

func TestCompactLinesAreReadAsJSONReadsThem(t *testing.T) {
	for _, path := range []string{frozen, frozenV2, frozenV3} {
		for line := range strings.Lines(string(readFile(t, path))) {
			data := []byte(strings.TrimSpace(line))
			var got, want record
			check(t, json.Unmarshal(data, &want))
			if !got.readCompact(data) || !reflect.DeepEqual(got, want) {
				t.Errorf("%s: got %+v, want %+v", path, got, want)
			}
		}
	}
}

func TestOtherSpellingsAreLeftToJSON(t *testing.T) {
	for _, line := range []string{
		`{"text":"a\"b"}`, `{"text":"\u0041"}`, "{\"text\":\"M\xfcller\"}", "{\"text\":\"a\tb\"}", `{"text": "a"}`,
		`{"Text":"a"}`, `{"text":null}`, `{"text":"a"`, `{"text":"a",}`, `{"text":"a"}x`, `{"text`, `{`, ``,
		`{"version":03}`, `{"version":3.0}`, `{"version":-3}`, `{"span":4294967296}`,
		`{"places":"A\/=="}`, `{"evidence":{"places":"A"}}`, `{"evidence":{"a":[]}}`,
	} {
		if new(record).readCompact([]byte(line)) {
			t.Errorf("%s is taken for compact", line)
		}
	}
}
