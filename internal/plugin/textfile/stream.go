package textfile

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
)

// MaxLine is the longest line of a stream, in bytes.
const MaxLine = 1 << 20

// Stream is Read for a file of any length. It holds no more than the longest line.
func Stream(r io.Reader) (io.Reader, error) {
	plain, err := inflate(r, math.MaxInt64)
	if err != nil {
		return nil, err
	}
	buffered := bufio.NewReaderSize(plain, encodingSample)
	head, err := buffered.Peek(encodingSample)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	if err := refuseOtherFormats(head); err != nil {
		return nil, err
	}
	s := &stream{source: buffered, held: make([]byte, 0, MaxLine)}
	if enc, _ := wideEncoding(head); enc != nil {
		s.source = enc.NewDecoder().Reader(buffered)
	}
	return s, nil
}

// A stream cleans its source in blocks of whole lines.
type stream struct {
	source io.Reader
	held   []byte // read, but not yet a whole line
	ready  bytes.Buffer
	lines  int
	err    error
}

func (s *stream) Read(p []byte) (int, error) {
	for s.ready.Len() == 0 && s.err == nil {
		s.err = s.fill()
	}
	if s.ready.Len() == 0 {
		return 0, s.err
	}
	return s.ready.Read(p)
}

func (s *stream) fill() error {
	n, err := s.source.Read(s.held[len(s.held):cap(s.held)])
	s.held = s.held[:len(s.held)+n]
	end := len(s.held)
	if !errors.Is(err, io.EOF) {
		// A CR at the very end may be half of a CRLF.
		end = 1 + bytes.LastIndexAny(bytes.TrimRight(s.held, "\r"), "\r\n")
	}
	if end == 0 && len(s.held) == cap(s.held) {
		return fmt.Errorf("line %d is longer than the limit of %d MiB", s.lines+1, MaxLine>>20)
	}
	block := cleanLines(s.held[:end])
	if i := bytes.IndexByte(block, 0); i >= 0 {
		return notText(s.lines + lineAt(block, i))
	}
	s.lines += bytes.Count(block, []byte("\n"))
	s.ready.Write(fromCodePage(block).Data)
	s.held = s.held[:copy(s.held, s.held[end:])]
	return err
}
