// Package textfile reads the text files that users write: settings whole, and tables row by row.
// A file as an editor or a spreadsheet saved it gives the same result as the clean file, or an
// error that names the line and the cause. Every error is bad input (*param.Error).
package textfile

import (
	"bufio"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strings"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/mesosweep/mesosweep/internal/param"
)

const (
	bufferSize = 1 << 16
	gzipMagic  = "\x1f\x8b"
)

// File is an open file, decompressed if it was gzipped.
type File struct {
	*bufio.Reader
	Path string
	file *os.File
}

// Open opens a file or a pipe.
func Open(path string) (*File, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, unreadable(path, err)
	}
	f := &File{Reader: bufio.NewReaderSize(file, bufferSize), Path: path, file: file}
	if f.HasPrefix(gzipMagic) {
		decompressed, err := gzip.NewReader(f.Reader)
		if err != nil {
			f.Close()
			return nil, unreadable(path, err)
		}
		f.Reader = bufio.NewReaderSize(decompressed, bufferSize)
	}
	return f, nil
}

// FromReader returns a file that is already in memory, and needs no Close.
func FromReader(path string, content io.Reader) *File {
	return &File{Reader: bufio.NewReaderSize(content, bufferSize), Path: path}
}

// Close releases the file.
func (f *File) Close() { _ = f.file.Close() }

// HasPrefix reports whether the unread bytes begin with the given ones.
func (f *File) HasPrefix(prefix string) bool {
	head, _ := f.Peek(len(prefix))
	return string(head) == prefix
}

// At names a line of a file, for the start of a message.
func At(path string, line int) string { return fmt.Sprintf("%s, line %d", path, line) }

func unreadable(path string, err error) error {
	if pathError, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathError.Err
	}
	return param.Errorf("cannot read %s: %v", path, err)
}

// binaryFormats names, by their first bytes, the files that people give in place of text.
var binaryFormats = map[string]string{
	"PK\x03\x04":       "a spreadsheet or a zip archive",
	"\xd0\xcf\x11\xe0": "an Excel workbook",
	"\x89HDF":          "an HDF5 file",
	"\x93NUMPY":        "a NumPy array",
	"MATLAB 5.0":       "a MATLAB file",
	`{\rtf`:            "rich text",
}

// checkFormat refuses a file whose beginning cannot be read, or shows a binary format.
func (f *File) checkFormat() error {
	if _, err := f.Peek(f.Size()); err != nil && !errors.Is(err, io.EOF) {
		return unreadable(f.Path, err)
	}
	for magic, name := range binaryFormats {
		if f.HasPrefix(magic) {
			return param.Errorf("%s is %s: save it as plain text (a table as CSV)", f.Path, name)
		}
	}
	return nil
}

// zeroBytesError is for decoded text that holds a NUL, as text in an unsupported encoding does.
func zeroBytesError(path string) error {
	return param.Errorf("%s holds zero bytes, so it is binary, UTF-32, or UTF-16 without a byte-order mark: save it as UTF-8 text", path)
}

// ReadAll returns a file of settings of at most limit bytes, with line feeds, plain spaces and
// plain minus signs. Editors save UTF-8, or UTF-16 with a byte-order mark. A byte that is not
// valid there becomes U+FFFD and leaves the other characters alone.
func ReadAll(path string, limit int) (string, error) {
	f, err := Open(path)
	if err != nil {
		return "", err
	}
	defer f.Close()
	return f.Text(limit)
}

// Text is ReadAll for an open file.
func (f *File) Text(limit int) (string, error) {
	path := f.Path
	if err := f.checkFormat(); err != nil {
		return "", err
	}
	decoded := transform.NewReader(f, unicode.BOMOverride(unicode.UTF8.NewDecoder()))
	data, err := io.ReadAll(io.LimitReader(decoded, int64(limit)+1))
	text := string(data)
	switch {
	case err != nil:
		return "", unreadable(path, err)
	case len(text) > limit:
		return "", param.Errorf("%s is too large: the limit is %d MiB", path, limit>>20)
	case strings.Contains(text, "\x00"):
		return "", zeroBytesError(path)
	}
	lineEnds := strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n")
	return strings.Map(plainRune, lineEnds.Replace(text)), nil
}
