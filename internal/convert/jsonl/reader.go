package jsonl

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"iter"
)

// maxLine leaves room for a message of 1 MiB with all its escapes and raw fields.
const maxLine = 64 << 20

// Record is the JSON of one message, and the number of the line where it starts.
type Record struct {
	Number int
	JSON   []byte
}

// Records yields the records of src, each valid until the next. It passes over
// blank lines and those that start with #. An object that is spread over lines as
// jq prints it, from a lone { to a lone }, is one record. An error ends the input.
func Records(src io.Reader) iter.Seq2[Record, error] {
	return func(yield func(Record, error) bool) {
		lines := bufio.NewScanner(src)
		lines.Buffer(make([]byte, 64<<10), maxLine)
		var open Record
		number := 1
		for ; lines.Scan() && len(open.JSON) <= maxLine; number++ {
			line := bytes.TrimRight(bytes.TrimPrefix(lines.Bytes(), []byte("\ufeff")), " \t\r")
			record := Record{number, line}
			switch {
			case open.JSON != nil:
				open.JSON = append(append(open.JSON, '\n'), line...)
				if string(line) != "}" {
					continue
				}
				record, open = open, Record{}
			case string(line) == "{":
				open = Record{number, []byte("{")}
				continue
			case len(line) == 0 || line[0] == '#':
				continue
			}
			if !yield(record, nil) {
				return
			}
		}
		switch err := lines.Err(); {
		case errors.Is(err, bufio.ErrTooLong) || len(open.JSON) > maxLine:
			yield(Record{Number: number}, fmt.Errorf("a message takes more than %d MiB of JSON", maxLine>>20))
		case err != nil:
			yield(Record{Number: number}, err)
		case open.JSON != nil:
			yield(open, nil)
		}
	}
}
