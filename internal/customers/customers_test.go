package customers

import (
	"encoding/binary"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"unicode/utf16"
)

const pattern = "dist/{}/app"

func utf16File(order binary.AppendByteOrder, s string) string {
	var data []byte
	for _, unit := range utf16.Encode([]rune(s)) {
		data = order.AppendUint16(data, unit)
	}
	return string(data)
}

// readable are lists, and the lines and values that they give.
var readable = []struct{ name, list, column, want string }{
	{"clean", "0042\nMüller\n", "", "1:0042 2:Müller"},
	{"Notepad", "\ufeff0042\r\n\r\n  Müller\u00a0\t\r\n\u200b", "", "1:0042 3:Müller"},
	{"CR alone", "0042\rMüller\n7", "", "1:0042 2:Müller 3:7"},
	{"UTF-16", utf16File(binary.LittleEndian, "\ufeff0042\r\nMüller\r\n"), "", "1:0042 2:Müller"},
	{"UTF-16 with no mark", utf16File(binary.BigEndian, "0042\nMüller"), "", "1:0042 2:Müller"},
	{"decomposed", "Mu\u0308ller", "", "1:Müller"},
	{"joined files", "\ufeffa\n\ufeffb\n", "", "1:a 2:b"},
	{"a comma in a name", "Acme, Inc.\nGlobex\n", "", "1:Acme, Inc. 2:Globex"},
	{"quoted lines", "\"a,b\"\n\"\"\n \"c; d\" \n", "", "1:a,b 3:c; d"},
	{"no accidents", "12E45\nJOSÉ’S\n#1042\nconsole\ncom10\nv1.2\nname", "", "1:12E45 2:JOSÉ’S 3:#1042 4:console 5:com10 6:v1.2 7:name"},

	{"CSV", "name,id\n\"Acme, Inc.\",0042\nb,7\n", "ID", "2:0042 3:7"},
	{"semicolons", "sep=;\r\nName, first;Id\r\na,b; 0042 \r\n;\r\nc;7\r\n", "id", "3:0042 5:7"},
	{"Excel's Unicode text", utf16File(binary.LittleEndian, "\ufeffa\tb\tNÚM\r\n\t\tMüller\r\n"), "núm", "2:Müller"},
	{"bars", "a|id\nx|7\n", "id", "2:7"},
	{"spaces before quotes", "name, \"id\"\na, \"b,c\"\n", " id", "2:b,c"},
	{"a title", "Sold by \"us\", 2026\n\nname;id\na;7\n", "id", "4:7"},
	{"a title that is the heading", "Customer,\n,\nseats,customer\n3,acme\n", "customer", "4:acme"},
	{"the heading in another column", ",customer,kind\n0,acme,customer\n", "customer", "2:acme"},
	{"one column", "Our list\n\"Id\"\n0042\nAcme, Inc.\n\"a;b\"\n", "id", "3:0042 4:Acme, Inc. 5:a;b"},
	{"a cell of two lines", "note,id\n\"a\nb\",1\nc,2\n", "id", "2:1 4:2"},
	{"a code page in another column", "name,id\nM\xfcller,0042\n", "id", "2:0042"},
	{"the header again", "name,id\na,1\n\ufeffName,ID\nb,2\n", "id", "2:1 4:2"},
	{"names that are no totals", "name,id\nTotal Quality,total-01\n4 Records Ltd,count2\n", "id", "2:total-01 3:count2"},
	{"numbers that are no count", "3\n1\n2\n", "", "1:3 2:1 3:2"},

	{"psql", "  name  | id | note \n--------+----+------\n Acme   | a1 | paid\n G, Inc | g2 | \n(2 rows)\n\n", "id", "3:a1 4:g2"},
	{"psql, one column", " id \n----\n a1\n(1 row)\n\n", "id", "3:a1"},
	{"psql with borders", "+----+\n| id |\n+----+\n| a1 |\n+----+\n(1 Zeile)\n\n", "id", "4:a1"},
	{"psql -A, two results", "id\na1\ng2\n(2 rows)\nid\nh3\n(1 row)\n", "id", "2:a1 3:g2 6:h3"},
	{"sqlcmd -s, -W", "Changed database context to 'sales'.\r\nname,id\r\n----,--\r\nAcme,a1\r\n\r\n(1 rows affected)\r\n", "id", "4:a1"},
	{"sqlcmd -h-1", "a1    \r\ng2    \r\n\r\n(2 row(s) affected)\r\n", "", "1:a1 2:g2"},
	{"Export-Csv, joined", "\ufeff#TYPE T\r\n\"n\",\"id\"\r\n\"A\",\"a1\"\r\n\ufeff#TYPE T\r\n\"n\",\"id\"\r\n\"G\",\"g2\"\r\n", "id", "3:a1 6:g2"},
	{"Export-Csv -NoTypeInformation, joined", utf16File(binary.LittleEndian, strings.Repeat("\ufeff\"n\",\"id\"\r\n", 2)+",\"g2\"\r\n"), "id", "3:g2"},
	{"Export-Csv, one column, joined", "\ufeff#TYPE T\r\n\"id\"\r\n\"a1\"\r\n\ufeff#TYPE T\r\n\"id\"\r\n\"g2\"\r\n", "id", "3:a1 6:g2"},
	{"Format-Table", utf16File(binary.LittleEndian, "\ufeff\r\nId\r\n--\r\na1\r\n\r\n"), "id", "4:a1"},
	{"LibreOffice, padded to a wide title", "Sold,,,2026\n,,,\nname,id,,\n\"G, Inc.\",g2,,\n", "id", "4:g2"},
}

func TestRead(t *testing.T) {
	for _, test := range readable {
		list, err := Read([]byte(test.list), test.column, pattern)
		var got []string
		for _, c := range list {
			got = append(got, fmt.Sprintf("%d:%s", c.Line, c.Value.Text()))
			if want := "dist/" + c.Value.Text() + "/app"; c.Path != want {
				t.Errorf("%s: the path is %q, want %q", test.name, c.Path, want)
			}
		}
		if err != nil || strings.Join(got, " ") != test.want {
			t.Errorf("%s: got %q, %v; want %s", test.name, got, err, test.want)
		}
	}
}

// refused are lists, and a part of the one line of error that each gives.
var refused = []struct{ list, column, want string }{
	{" \r\n", "", "no values"},
	{"a,id\n", "id", "no values"},
	{"", "id", "no header"},
	{"PK\x03\x04\x14\x00", "id", "workbook (.xlsx"},
	{"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1\x00", "", ".xls workbook"},
	{"{\\rtf1 a\n}", "", "rich text"},
	{"[\n\"a\"\n]", "", "JSON"},
	{"a\n" + utf16File(binary.LittleEndian, "b\n"), "", "NUL"},
	{"\xff\xfe\x00\x00a\x00\x00\x00", "", "NUL"},
	{utf16File(binary.LittleEndian, "\ufeffa\r\n") + "acme\r\n", "", "line 2: \"捡敭\\u0a0d\" has the invisible"},
	{utf16File(binary.LittleEndian, "\ufeffacme")[:9], "", "lost in saving"},

	{"Sold\nname,id\na,1\n", "", `line 2: "name,id" looks like a row of a table; name the column with -column`},
	{"name, id\na, 1\n", "", "-column"},
	{"a\t1\n", "", "-column"},
	{"\"a\";\"1\"\n", "", "-column"},
	{"Customer ID\n0042\n", "", `line 1: "Customer ID" looks like a heading`},
	{"a\n\"b\nc", "", "line 2: the line starts with a double quote"},
	{"a\n# paid late\n", "", "line 2: \"# paid late\" looks like a comment"},

	{"Sold\nname;key\na;1\n", "id", `no column is named "id"; line 2 has ["name" "key"]`},
	{"a,\"\"\nb", " ", "-column"},
	{"id,ID\n1,2\n", "id", "two columns"},
	{"Id\nname,key\n", "id", "line 2: \"name,key\" looks like several cells"},
	{"name,id\nAcme, Inc.,1\n", "id", "line 2: the row has 3 cells"},
	{"id,name\n1,a\nPrinted on Monday\n", "id", "line 3: the row has only 1"},
	{"id,name\n1,\"a\n2,b\n", "id", "line 2: a double quote"},
	{"name,id\na,\n", "id", `line 2: the cell under "id" is empty`},
	{"name,id\na,1\nid,name\n", "id", `line 3: "name" is also a heading`},
	{"name,id\na,1\nTotal,1\n", "id", `line 3: "Total" looks like a row of totals`},
	{"name,id,note\nGlobex, Inc.,g7,\n", "id", "line 2: the row has 4 cells"},
	{"name,id\nGlobex, Berlin,\n", "id", "line 2: the row has 3 cells"},
	{"name,id,note,\nGlobex, Berlin,g7,,\n", "id", "line 2: the row has 5 cells"},
	{"name,id,note\nGlobex, Inc.,g7\n", "id", `line 2: "Inc." looks like the end of a name`},

	{"n,name,id\n1,a,a1\n,Grand Total,1\n", "id", `line 3: "Grand Total" looks like a row of totals`},
	{"id\na1\nTotal\n", "id", "line 3: \"Total\" looks like a row of totals"},
	{"a1\nTotal: 1\n", "", "totals"},
	{"a1\nTotal Result\n", "", "totals"},
	{"a1\n1 row selected.\n", "", "totals"},
	{"id\na1\ng2\n2\n", "id", `line 4: "2" looks like a count`},
	{"a1\n(blank)\n", "", "pivot table"},
	{"holder\na1\n(1 row)\n", "", `line 3: "(1 row)" is not the number of values above it, which is 2`},
	{" id \n----\n a1\n \n(2 rows)\n", "id", "look for an empty value"},
	{"id\na1\nCOPY 1\n", "id", "database's shell"},
	{"a1\nTime: 0.412 ms\n", "", "database's shell"},
	{"-[ RECORD 1 ]\nid   | a1\nnote | paid\n", "id", "expanded form"},
	{"#TYPE System.Object\r\n\"Holder\"\r\n\"a1\"\r\n", "", "line 1: \"#TYPE System.Object\" is PowerShell's"},
	{"cust_ref\na1\n", "", "looks like a heading"},

	{"1.2E+11", "", "rounded"},
	{"a;id\nb;1,23457E+11", "id", "rounded"},
	{"03-Jan", "", "date"},
	{"#REF!", "", "an error"},
	{"=\"0042\"", "", "formula"},
	{"'0042", "", "formula or a text"},
	{"a\n---\n", "", "line 2: \"---\" is only punctuation"},
	{"a\nM\xfcller\n", "", `line 2: "M\xfcller" is not ASCII, and the list is not UTF-8`},
	{"name,id\n\xfc,\xc2\xb5\n", "id", "code page"},
	{"MÃ¼ller", "", `looks like "Müller"`},
	{"?ukasz", "", "lost in saving"},
	{"ac\u200bme", "", "U+200B"},
	{"id,a\n\"b\nc\",d", "id", "line break"},
	{strings.Repeat("é", 128), "", "has 256 bytes, and must have 1 to 254; use a shorter id"},
	{"acme\nGOWM-KEY-1-AAAA\n", "", "the list holds a key"},
	{"id,note\nacme,gowm-key-1-aaaa\n", "name", "the list holds a key"},

	{"a\nb\n a\n", "", `line 3: "a" is also on line 1`},
	{"é\ne\u0301\n", "", "also on line 1"},
	{"Acme\nACME\n", "", `line 2: "ACME" and "Acme" on line 1 would be one file`},
	{"Straße\nSTRASSE\n", "", "one file"},
	{"Acme Inc\nAcme Inc.\n", "", "one file"},
	{"Nul", "", "device"},
	{"com1.x", "", "device"},
	{"..", "", "only punctuation"},
	{"../a", "", "would leave"},
	{"a\\b", "", "would leave"},
}

func TestRefuse(t *testing.T) {
	for _, test := range refused {
		list, err := Read([]byte(test.list), test.column, pattern)
		if err == nil || list != nil || !strings.Contains(err.Error(), test.want) || strings.Contains(err.Error(), "\n") {
			t.Errorf("%q: got %v, %v; want an error with %q", test.list, list, err, test.want)
		}
	}
}

func TestEveryBadLineIsNamed(t *testing.T) {
	_, err := Read([]byte("id,n\na,1\n,2\nb,\"x\"y\nA,3\nc,4\n1E+11,5\n"), "id", pattern)
	var got []string
	for line := range strings.Lines(fmt.Sprint(err)) {
		place, _, _ := strings.Cut(line, ":")
		got = append(got, place)
	}
	if want := []string{"line 3", "line 4", "line 5", "line 7"}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %q", err, want)
	}
}

// TestPatterns shows that names are judged as they are in the path.
func TestPatterns(t *testing.T) {
	for _, test := range []struct{ pattern, list, lastPath string }{
		{"app-{}.exe", "nul\na\na.", "app-a..exe"},
		{"{}/{}/", "{}a", "{}a/{}a/"},
		{"app", "a", ""},
		{"{}.exe", "aux", ""},
		{"lpt{}", "1", ""},
		{"{}/a", strings.Repeat("x", 254), strings.Repeat("x", 254) + "/a"},
		{"{}.zip", strings.Repeat("x", 254), ""},
		{"{}/../app", "a\nb", ""},
	} {
		got := ""
		list, err := Read([]byte(test.list), "", test.pattern)
		if err == nil {
			got = list[len(list)-1].Path
		}
		if got != test.lastPath {
			t.Errorf("%s with %q: got %q, %v; want %q", test.pattern, test.list, got, err, test.lastPath)
		}
	}
}

func TestPathOfOneValue(t *testing.T) {
	for _, test := range []struct{ goos, pattern, value, want string }{
		{"linux", "dist/{}", "c:x", "dist/c:x"},
		{"windows", "dist/{}", "c:x", ""},
		{"linux", "dist/{}/app", "..", ""},
		{"linux", "app", "../a", "app"},
	} {
		if got, err := pathOn(test.goos, test.pattern, test.value); got != test.want || (err == nil) != (got != "") {
			t.Errorf("%+v: got %q, %v", test, got, err)
		}
	}
}

func TestOddity(t *testing.T) {
	for s, want := range map[string]string{
		"Müller & 田中": "",
		" a":          "starts with a space",
		"a ":          "ends with a space",
		"a\r":         "has a line break",
		"\ufeffa":     "has a byte-order mark",
		"a\x1b":       "has the control character U+001B",
		"a\u00a0":     "has the invisible character U+00A0",
		"a\u3164":     "has the invisible character U+3164",
	} {
		if got := Oddity(s); got != want {
			t.Errorf("Oddity(%q) = %q, want %q", s, got, want)
		}
	}
}

// FuzzRead checks that an accepted list gives each customer a folder of their
// own, and a value that reads the same when it is written out again.
func FuzzRead(f *testing.F) {
	for _, test := range readable {
		f.Add([]byte(test.list), test.column)
	}
	for _, test := range refused {
		f.Add([]byte(test.list), test.column)
	}
	f.Fuzz(func(t *testing.T, data []byte, column string) {
		list, err := Read(data, column, pattern)
		if (err == nil) == (len(list) == 0) {
			t.Fatalf("got %v and %v", list, err)
		}
		folders, lastLine := map[string]bool{}, 0
		for _, c := range list {
			folder := filepath.Dir(c.Path)
			if filepath.Dir(folder) != "dist" || folders[folder] || c.Line <= lastLine {
				t.Fatalf("%+v is out of place in %+v", c, list)
			}
			folders[folder], lastLine = true, c.Line
			quoted := `"` + strings.ReplaceAll(c.Value.Text(), `"`, `""`) + `"`
			again, err := Read([]byte("the row's place,the row's value\n1,"+quoted), "the row's value", pattern)
			if err != nil || again[0].Value != c.Value {
				t.Fatalf("%v reads again as %v, %v", c.Value, again, err)
			}
		}
	})
}
