package sheet

import (
	"fmt"
	"strings"
	"testing"
)

// read returns a file's names and run times as one line.
func read(text string) (string, error) {
	rows, err := ReadNamed(strings.NewReader(text), []string{"name", "run_seconds"}, "note")
	var all []string
	for _, row := range rows {
		seconds, err := row.Number("run_seconds", 0, 1e9)
		if err != nil {
			return "", err
		}
		all = append(all, fmt.Sprint(row.Text("name"), row.Text("note"), "=", seconds))
	}
	return strings.Join(all, " "), err
}

func TestFilesAsPeopleSaveThem(t *testing.T) {
	const plain = "name,run_seconds\na,1.5\n#2,1200\n"
	for name, text := range map[string]string{
		"plain":               plain,
		"BOM and CRLF":        "\ufeff" + strings.ReplaceAll(plain, "\n", "\r\n"),
		"UTF-16":              "\xff\xfe" + strings.Join(strings.Split(plain, ""), "\x00") + "\x00",
		"semicolons":          "sep=;\nname;run_seconds\na;1,5\n#2;1.200\n",
		"tabs and a gap":      "name\tother\trun_seconds\na\t\t1.5\n#2\tx\t1200",
		"quotes":              "\"name\",\"run_seconds\"\n\"a\",\"1.5\"\n\"#2\",\"1,200\"\n",
		"spaces and blanks":   "\n name , run_seconds \n\n a , 1.5 \n,,\n#2,\u00a01 200,\n",
		"order and case":      "Run (Seconds),Team,NAME\n1.5,\"x,\ny\",a\n1.2e3,z,#2\n",
		"title and a comment": "My runs\nname,run_seconds\n----,---\na,1.5\n# slow, this one\nname,run_seconds\n#2,1200\n",
	} {
		if got, err := read(text); err != nil || got != "a=1.5 #2=1200" {
			t.Errorf("%s: got %q, %v", name, got, err)
		}
	}
}

func TestFaultsAreNamed(t *testing.T) {
	const header = "name,run_seconds\n"
	for text, want := range map[string]string{
		"\n\n":                                    "the file is empty",
		header:                                    "no rows below the header on line 1",
		"Runs\nname;time\na;1":                    `line 2 has no column "run_seconds"`,
		"name,run_seconds,Name\na,1,b":            `line 1 has the column "name" twice`,
		header + "a,1,200":                        "line 2 has 3 cells but the header has 2",
		header + "\"a,1\nb,2\n":                   "line 2 opens a quote",
		header + "\na,1e999":                      `line 3, column run_seconds: "1e999" is not a number`,
		header + "a,0x10":                         `"0x10" is not a number`,
		header + "a,\"1,200\"":                    "may have a decimal mark or a thousands separator",
		"name;run_seconds\na;1.200":               "may have a decimal mark or a thousands separator",
		header + strings.Repeat("\n", MaxLines+1): "the limit is 250000",
		header + strings.Repeat(",", 2<<20):       "line 2 starts a row that is too long",
	} {
		if _, err := read(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.40q: got %v, want %s", text, err, want)
		}
	}
}
