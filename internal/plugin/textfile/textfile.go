// Package textfile turns the bytes of a file, as people and their tools save
// it, into UTF-8 text with LF line ends. Line numbers are preserved.
package textfile

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
)

// ErrTooLarge is wrapped by the error for input beyond the size limit.
var ErrTooLarge = errors.New("the file is too large")

// Text is a decoded file.
type Text struct {
	// Data is valid UTF-8 with LF line ends and no byte-order mark.
	Data []byte
	// GuessedLine is the first line that was not Unicode, or 0 if there is none.
	// Such a file does not say which code page it is in. Its ASCII is right in
	// any case, and the rest is read as Windows-1252.
	GuessedLine int
}

// Warning tells the user about a guessed code page. It is empty if nothing was guessed.
func (t Text) Warning() string {
	if t.GuessedLine == 0 {
		return ""
	}
	return fmt.Sprintf("line %d is not UTF-8 and was read as Windows-1252; if that is wrong, save the file as UTF-8", t.GuessedLine)
}

// Read is Decode for callers to whom only the ASCII in a file matters.
func Read(r io.Reader, limit int64) ([]byte, error) {
	text, err := Decode(r, limit)
	return text.Data, err
}

// Decode reads all of r, which may be gzipped and may be UTF-8, UTF-16, UTF-32
// or a Windows code page. It stops reading as soon as there are more than limit
// bytes, counted after decompression.
func Decode(r io.Reader, limit int64) (Text, error) {
	plain, err := inflate(r, limit)
	if err != nil {
		return Text{}, err
	}
	raw, err := io.ReadAll(plain)
	if err != nil {
		return Text{}, err
	}
	if err := refuseOtherFormats(raw); err != nil {
		return Text{}, err
	}
	data, err := fromWideEncoding(raw)
	if err != nil {
		return Text{}, err
	}
	data = cleanLines(data)
	if i := bytes.IndexByte(data, 0); i >= 0 {
		return Text{}, notText(lineAt(data, i))
	}
	return fromCodePage(data), nil
}

func notText(line int) error {
	return fmt.Errorf("line %d has a NUL byte, so this is not a text file", line)
}

func inflate(r io.Reader, limit int64) (io.Reader, error) {
	// The source is bounded too, or empty gzip blocks could be read for ever.
	buffered := bufio.NewReader(&boundedReader{r: r, limit: limit})
	magic, err := buffered.Peek(2)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	if string(magic) != "\x1f\x8b" {
		return buffered, nil
	}
	zr, err := gzip.NewReader(buffered)
	if err != nil {
		return nil, fmt.Errorf("decompressing: %w", err)
	}
	return inflater{&boundedReader{r: zr, limit: limit}}, nil
}

// An inflater says of an error that it came from decompression.
type inflater struct{ io.Reader }

func (i inflater) Read(p []byte) (int, error) {
	n, err := i.Reader.Read(p)
	if err != nil && !errors.Is(err, io.EOF) {
		err = fmt.Errorf("decompressing: %w", err)
	}
	return n, err
}

// A boundedReader fails past its limit, where io.LimitReader would cut the file short.
type boundedReader struct {
	r           io.Reader
	limit, read int64
}

func (b *boundedReader) Read(p []byte) (int, error) {
	n, err := b.r.Read(p)
	if b.read += int64(n); b.read > b.limit {
		if b.limit%(1<<20) == 0 {
			return 0, fmt.Errorf("%w: the limit is %d MiB", ErrTooLarge, b.limit>>20)
		}
		return 0, fmt.Errorf("%w: the limit is %d bytes", ErrTooLarge, b.limit)
	}
	return n, err
}

// refuseOtherFormats names the binary files that people pass by mistake.
func refuseOtherFormats(data []byte) error {
	for _, format := range []struct{ magic, advice string }{
		{"PK\x03\x04", "a ZIP archive or a spreadsheet workbook; unpack it, or save it as CSV"},
		{"\xd0\xcf\x11\xe0", "an Office document; save it as CSV or plain text"},
		{"\xfd7zXZ\x00", "compressed with xz; unpack it, or use gzip"},
		{"\x28\xb5\x2f\xfd", "compressed with zstd; unpack it, or use gzip"},
		{"BZh91AY&SY", "compressed with bzip2; unpack it, or use gzip"},
	} {
		if bytes.HasPrefix(data, []byte(format.magic)) {
			return errors.New("the file is " + format.advice)
		}
	}
	return nil
}

// cleanLines unifies line ends, and drops the byte-order marks that start a file
// or a file appended to it, and DOS's end-of-file mark.
func cleanLines(data []byte) []byte {
	for _, pair := range [][2]string{
		{"\r\r\n", "\n"}, // CRLF written through a stream that translates LF again
		{"\r\n", "\n"},
		{"\r", "\n"},
		{"\n\ufeff", "\n"},
	} {
		if old := []byte(pair[0]); bytes.Contains(data, old) {
			data = bytes.ReplaceAll(data, old, []byte(pair[1]))
		}
	}
	return bytes.TrimRight(bytes.TrimLeft(data, "\ufeff"), "\x1a")
}

// lineAt returns the number of the line that holds data[offset].
func lineAt(data []byte, offset int) int { return 1 + bytes.Count(data[:offset], []byte("\n")) }
