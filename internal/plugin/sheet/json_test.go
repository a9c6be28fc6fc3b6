package sheet

import (
	"fmt"
	"io"
	"strings"
	"testing"
	"testing/iotest"
)

func TestObjectsAreFoundWhereverReadsEnd(t *testing.T) {
	const text = "{\"jobs\": 4}\n{\"meta\": {},\n\"jobs\" :\n[{\"a\":1},\n\n{\"a\":2}]}\n[{\"a\":3}]"
	for _, source := range []io.Reader{strings.NewReader(text), iotest.OneByteReader(strings.NewReader(text))} {
		var got []string
		for object, err := range Objects(source) {
			if err != nil {
				t.Fatal(err)
			}
			got = append(got, fmt.Sprintf("%d:%s", object.Line, object.Text))
		}
		if want := `1:{"jobs":4} 4:{"a":1} 6:{"a":2} 7:{"a":3}`; strings.Join(got, " ") != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}
