package sheet

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"iter"
	"maps"
	"regexp"
	"slices"
	"strings"
)

var (
	jsonStart = regexp.MustCompile(`\A\s*(?:\[\s*)?\{\s*"`)
	// lists are the fields in which programs keep their records.
	lists = []string{"results", "benchmarks", "jobs", "runs", "data"}
)

// IsJSON reports whether some text starts as JSON records do.
func IsJSON(head []byte) bool { return jsonStart.Match(head) }

// An Object is one record of a JSON file.
type Object struct {
	Line int
	Text json.RawMessage
}

// Objects yields the records of JSON of any length: the items of an array, those
// of a list such as {"results": [...]}, or else the objects that follow each other.
func Objects(text io.Reader) iter.Seq2[Object, error] {
	return func(yield func(Object, error) bool) {
		d := &jsonLines{source: bufio.NewReader(text), yield: yield}
		d.Decoder = json.NewDecoder(d)
		var err error
		for err == nil {
			err = d.document()
		}
		if !errors.Is(err, errDone) {
			if errors.Is(err, io.EOF) {
				err = io.ErrUnexpectedEOF
			}
			yield(Object{}, fmt.Errorf("line %d: not valid JSON from here on: %w", d.lineAt(d.InputOffset()), err))
		}
	}
}

var errDone = errors.New("done")

// jsonLines is a decoder that counts lines.
type jsonLines struct {
	*json.Decoder
	source *bufio.Reader
	yield  func(Object, error) bool
	// uncounted is what has been read past the offset counted, before which are so many newlines.
	uncounted bytes.Buffer
	counted   int64
	newlines  int
}

func (d *jsonLines) Read(p []byte) (int, error) {
	if d.uncounted.Len() > MaxBytes {
		return 0, fmt.Errorf("a record is too large; the limit is %d MiB", MaxBytes>>20)
	}
	n, err := d.source.Read(p)
	d.uncounted.Write(p[:n])
	return n, err
}

func (d *jsonLines) lineAt(offset int64) int {
	if offset > d.counted {
		d.newlines += bytes.Count(d.uncounted.Next(int(offset-d.counted)), []byte("\n"))
		d.counted = offset
	}
	return d.newlines + 1
}

func (d *jsonLines) document() error {
	switch open, err := d.Token(); {
	case errors.Is(err, io.EOF):
		return errDone
	case err != nil:
		return err
	case open == json.Delim('['):
		return d.items()
	case open != json.Delim('{'):
		return errors.New("want an object or an array")
	}
	line, fields, listed := d.lineAt(d.InputOffset()), map[string]json.RawMessage{}, false
	for d.More() {
		key, err := d.Token()
		if err != nil {
			return err
		}
		name, _ := key.(string)
		if slices.Contains(lists, name) && d.atList() {
			_, err = d.Token()
			listed, err = true, errors.Join(err, d.items())
		} else {
			var value json.RawMessage
			err = d.Decode(&value)
			fields[name] = value
		}
		if err != nil {
			return err
		}
	}
	if _, err := d.Token(); err != nil || listed {
		return err
	}
	text, err := json.Marshal(fields)
	if err == nil && !d.yield(Object{line, text}, nil) {
		return errDone
	}
	return err
}

// atList reports whether the value after the key just read is an array.
func (d *jsonLines) atList() bool {
	d.lineAt(d.InputOffset())
	const spacing = ": \t\n"
	rest := bytes.TrimLeft(d.uncounted.Bytes(), spacing)
	if len(rest) == 0 {
		unread, _ := d.source.Peek(d.source.Size()) // The decoder meets any error next.
		rest = bytes.TrimLeft(unread, spacing)
	}
	return bytes.HasPrefix(rest, []byte("["))
}

func (d *jsonLines) items() error {
	for d.More() {
		var text json.RawMessage
		if err := d.Decode(&text); err != nil {
			return err
		}
		if !d.yield(Object{d.lineAt(d.InputOffset() - int64(len(text))), text}, nil) {
			return errDone
		}
	}
	_, err := d.Token()
	return err
}

// FromJSON makes a table of JSON records. A nested field is named as "a.b", and
// a list of plain values is one cell, with spaces between them.
func FromJSON(text string) (*Sheet, error) {
	s, columns := &Sheet{Delimiter: ',', Header: Row{Line: 1}}, map[string]int{}
	for object, err := range Objects(strings.NewReader(text)) {
		if err != nil {
			return nil, err
		}
		cells := map[string]string{}
		if object.Text[0] != '{' || flatten(cells, "", object.Text, 0) != nil {
			return nil, fmt.Errorf("line %d: a record must be a JSON object", object.Line)
		}
		row := Row{Line: object.Line, Cells: make([]string, len(columns))}
		for _, name := range slices.Sorted(maps.Keys(cells)) {
			if _, known := columns[name]; !known {
				columns[name], s.Header.Cells, row.Cells = len(columns), append(s.Header.Cells, name), append(row.Cells, "")
			}
			row.Cells[columns[name]] = cells[name]
		}
		if len(columns) > MaxColumns {
			return nil, fmt.Errorf("line %d: the records have too many fields; the limit is %d", object.Line, MaxColumns)
		}
		if err := s.add(row); err != nil {
			return nil, err
		}
	}
	if len(s.Rows) == 0 {
		return nil, errors.New("the JSON holds no record")
	}
	for i, r := range s.Rows {
		s.Rows[i].Cells = padded(r.Cells, len(columns))
	}
	return s, nil
}

func flatten(cells map[string]string, name string, value json.RawMessage, depth int) error {
	const deepest = 3 // Each level is parsed again.
	switch value[0] {
	case '{':
		var fields map[string]json.RawMessage
		if err := json.Unmarshal(value, &fields); err != nil || depth > deepest {
			return err
		}
		for _, key := range slices.Sorted(maps.Keys(fields)) {
			if err := flatten(cells, strings.TrimPrefix(name+"."+key, "."), fields[key], depth+1); err != nil {
				return err
			}
		}
	case '[':
		if !bytes.ContainsAny(value[1:], "[{") {
			cells[name] = strings.Join(strings.FieldsFunc(string(value), func(r rune) bool { return strings.ContainsRune("[], \t\n\"", r) }), " ")
		}
	case '"':
		var text string
		err := json.Unmarshal(value, &text)
		cells[name] = trim(text)
		return err
	default:
		cells[name] = string(value)
	}
	return nil
}
