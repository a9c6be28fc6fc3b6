package textfile

import (
	"bytes"
	"fmt"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// encodingSample is how many bytes decide a file's encoding.
const encodingSample = 4096

// fromWideEncoding converts UTF-16 and UTF-32 to UTF-8, and leaves other data alone.
func fromWideEncoding(data []byte) ([]byte, error) {
	enc, name := wideEncoding(data)
	if enc == nil {
		return data, nil
	}
	decoded, err := enc.NewDecoder().Bytes(data)
	if err != nil {
		return nil, fmt.Errorf("decoding %s: %w", name, err)
	}
	// The decoders put U+FFFD for a broken character. Encoding again tells that
	// from one which the file really holds.
	if i := bytes.Index(decoded, []byte("\ufffd")); i >= 0 {
		if again, err := enc.NewEncoder().Bytes(decoded); err != nil || !bytes.Equal(again, data) {
			return nil, fmt.Errorf("line %d is not valid %s; the file is damaged or cut short", lineAt(decoded, i), name)
		}
	}
	return decoded, nil
}

// wideEncoding goes by the byte-order mark or, without one, by the zero bytes
// that ASCII characters have in UTF-16.
func wideEncoding(data []byte) (enc encoding.Encoding, name string) {
	starts := func(mark string) bool { return bytes.HasPrefix(data, []byte(mark)) }
	sample := data[:min(len(data), encodingSample)]
	var zeros [2]int // at even and at odd offsets
	for i, b := range sample {
		if b == 0 {
			zeros[i%2]++
		}
	}
	mostlyAt := func(parity int) bool { return zeros[parity] > len(sample)/8 && zeros[parity] > 8*zeros[1-parity] }

	switch {
	case starts("\xff\xfe\x00\x00"):
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM), "UTF-32"
	case starts("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM), "UTF-32"
	case starts("\xff\xfe"), !starts("\xfe\xff") && mostlyAt(1):
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), "UTF-16"
	case starts("\xfe\xff"), mostlyAt(0):
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), "UTF-16"
	}
	return nil, ""
}

// fromCodePage reads the lines that are not UTF-8 as Windows-1252. Going line by
// line keeps the rest of a UTF-8 file right after a legacy tool appended to it.
func fromCodePage(data []byte) Text {
	if utf8.Valid(data) {
		return Text{Data: data}
	}
	text := Text{Data: make([]byte, 0, len(data)+len(data)/8)}
	number := 0
	for line := range bytes.Lines(data) {
		number++
		if utf8.Valid(line) {
			text.Data = append(text.Data, line...)
			continue
		}
		if text.GuessedLine == 0 {
			text.GuessedLine = number
		}
		for _, b := range line {
			text.Data = utf8.AppendRune(text.Data, charmap.Windows1252.DecodeByte(b))
		}
	}
	return text
}
