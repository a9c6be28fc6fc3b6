package textfile_test

import (
	"bytes"
	"compress/gzip"
	"errors"
	"io"
	"strings"
	"testing"
	"testing/iotest"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/moldable-sched/moldable/internal/plugin/textfile"
)

const clean = "cores;time\n4;Müller’s run\n8;5 €\n"

func encode(t testing.TB, enc encoding.Encoding, s string) string {
	t.Helper()
	out, err := enc.NewEncoder().String(s)
	if err != nil {
		t.Fatal(err)
	}
	return out
}

func gzipped(t testing.TB, s string) string {
	t.Helper()
	var buf bytes.Buffer
	w := gzip.NewWriter(&buf)
	if _, err := io.WriteString(w, s); errors.Join(err, w.Close()) != nil {
		t.Fatal(err)
	}
	return buf.String()
}

func savedForms(t testing.TB) map[string]string {
	crlf := strings.ReplaceAll(clean, "\n", "\r\n")
	utf16 := encode(t, unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), crlf)
	return map[string]string{
		"clean":              clean,
		"BOM":                "\ufeff" + clean,
		"concatenated BOMs":  "\ufeff" + strings.Replace(clean, "\n", "\n\ufeff", 1),
		"CRLF":               crlf,
		"doubled CR":         strings.ReplaceAll(clean, "\n", "\r\r\n"),
		"CR":                 strings.ReplaceAll(clean, "\n", "\r"),
		"DOS end of file":    crlf + "\x1a",
		"UTF-16LE":           utf16,
		"UTF-16BE":           encode(t, unicode.UTF16(unicode.BigEndian, unicode.UseBOM), clean),
		"UTF-16LE, unmarked": encode(t, unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), clean),
		"UTF-16BE, unmarked": encode(t, unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), clean),
		"UTF-32LE":           encode(t, utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), clean),
		"UTF-32BE":           encode(t, utf32.UTF32(utf32.BigEndian, utf32.UseBOM), clean),
		"Windows-1252":       encode(t, charmap.Windows1252, crlf),
		"1252 appended":      "cores;time\n4;Müller’s run\n8;5 \x80\n",
		"gzip":               gzipped(t, clean),
		"gzipped UTF-16":     gzipped(t, utf16),
	}
}

func TestSavedFormsReadLikeTheCleanFile(t *testing.T) {
	guessed := map[string]int{"Windows-1252": 2, "1252 appended": 3}
	for name, saved := range savedForms(t) {
		text, err := textfile.Decode(iotest.OneByteReader(strings.NewReader(saved)), 1<<20)
		if err != nil || string(text.Data) != clean {
			t.Errorf("%s: got %q, %v", name, text.Data, err)
		}
		if text.GuessedLine != guessed[name] || (text.Warning() == "") != (guessed[name] == 0) {
			t.Errorf("%s: guessed from line %d, with warning %q", name, text.GuessedLine, text.Warning())
		}
	}
}

func streamed(r io.Reader) (string, error) {
	stream, err := textfile.Stream(r)
	if err != nil {
		return "", err
	}
	text, err := io.ReadAll(stream)
	return string(text), err
}

func TestAStreamReadsLikeAWholeFile(t *testing.T) {
	for name, saved := range savedForms(t) {
		if text, err := streamed(iotest.OneByteReader(strings.NewReader(saved))); err != nil || text != clean {
			t.Errorf("%s: got %q, %v", name, text, err)
		}
	}
	// Lines of three bytes put the end of a block at each place in one.
	const lines = textfile.MaxLine
	if text, err := streamed(strings.NewReader(strings.Repeat("x\r\n", lines))); err != nil || text != strings.Repeat("x\n", lines) {
		t.Errorf("got %d bytes, %v", len(text), err)
	}
	for want, input := range map[string]io.Reader{
		"line 2 is longer than the limit": io.MultiReader(strings.NewReader("a\n"), endless(strings.Repeat("x", 4096))),
		"line 5001 has a NUL":             strings.NewReader(strings.Repeat("a\n", 5000) + "\x00"),
		"decompressing: unexpected EOF":   strings.NewReader(savedForms(t)["gzip"][:30]),
	} {
		if _, err := streamed(input); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("error %v, want one with %q", err, want)
		}
	}
}

func TestRefusals(t *testing.T) {
	forms := savedForms(t)
	for input, want := range map[string]string{
		"PK\x03\x04\x14\x00":            "save it as CSV",
		"cores,time\n4,1\x00\x00\x01\n": "line 2 has a NUL",
		forms["gzip"][:20]:              "decompressing: unexpected EOF",
		forms["UTF-16LE"][:31]:          "line 2 is not valid UTF-16",
	} {
		if _, err := textfile.Read(strings.NewReader(input), 1<<20); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: error %v, want one with %q", input, err, want)
		}
	}
	if _, err := textfile.Read(iotest.ErrReader(io.ErrClosedPipe), 10); !errors.Is(err, io.ErrClosedPipe) {
		t.Errorf("a read error became %v", err)
	}
}

// endless repeats its text for ever.
type endless string

func (e endless) Read(p []byte) (int, error) { return copy(p, e), nil }

func TestLimit(t *testing.T) {
	full := strings.Repeat("x", 1000)
	for name, tc := range map[string]struct {
		input io.Reader
		want  error
	}{
		"empty":                     {strings.NewReader(""), nil},
		"at the limit":              {strings.NewReader(full), nil},
		"at the limit, gzipped":     {strings.NewReader(gzipped(t, full)), nil},
		"one byte more":             {strings.NewReader(full + "x"), textfile.ErrTooLarge},
		"one byte more, gzipped":    {strings.NewReader(gzipped(t, full+"x")), textfile.ErrTooLarge},
		"endless":                   {endless("x"), textfile.ErrTooLarge},
		"endless empty gzip blocks": {endless(gzipped(t, "")), textfile.ErrTooLarge},
	} {
		if _, err := textfile.Read(tc.input, 1000); !errors.Is(err, tc.want) {
			t.Errorf("%s: error %v, want %v", name, err, tc.want)
		}
	}
}

func FuzzRead(f *testing.F) {
	for _, saved := range savedForms(f) {
		f.Add([]byte(saved))
	}
	const limit = 1 << 16
	f.Fuzz(func(t *testing.T, input []byte) {
		data, err := textfile.Read(bytes.NewReader(input), limit)
		if err != nil {
			return
		}
		// One byte of a code page becomes at most three of UTF-8.
		if !utf8.Valid(data) || bytes.ContainsAny(data, "\r\x00") || bytes.HasPrefix(data, []byte("\ufeff")) || len(data) > 3*limit {
			t.Fatalf("not clean text: %q", data)
		}
	})
}
