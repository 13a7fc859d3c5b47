// Package textfile is the one way in which text files are read. However an editor or a spreadsheet
// saved a file, it gives what the clean file would, or an error with the line and the cause. Every
// error is bad input (*param.Error).
package textfile

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	utf16 "golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/mesosweep/mesosweep/internal/param"
)

// File is an open file, unpacked if it was gzipped.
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
	f := &File{Reader: bufio.NewReaderSize(file, 1<<16), Path: path, file: file}
	if f.HasPrefix("\x1f\x8b") {
		unpacked, err := gzip.NewReader(f.Reader)
		if err != nil {
			f.Close()
			return nil, unreadable(path, err)
		}
		f.Reader = bufio.NewReaderSize(unpacked, 1<<16)
	}
	return f, nil
}

// Close releases the file.
func (f *File) Close() { _ = f.file.Close() }

// HasPrefix reports whether the unread bytes begin with the given ones.
func (f *File) HasPrefix(prefix string) bool {
	head, _ := f.Peek(len(prefix))
	return string(head) == prefix
}

func unreadable(path string, err error) error {
	if pathError, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathError.Err
	}
	return param.Errorf("cannot read %s: %v", path, err)
}

// At names a line of a file, as messages begin.
func At(path string, line int) string { return fmt.Sprintf("%s, line %d", path, line) }

var binaryFormats = []struct{ magic, name string }{
	{"PK\x03\x04", "a spreadsheet or a zip archive"},
	{"\xd0\xcf\x11\xe0", "an Excel workbook"},
	{"\x89HDF", "an HDF5 file"},
	{"\x93NUMPY", "a NumPy array"},
	{"MATLAB 5.0", "a MATLAB file"},
	{`{\rtf`, "rich text"},
}

// decoded returns the rest of the file without UTF-16, UTF-32 or a byte-order mark.
func (f *File) decoded() (io.Reader, error) {
	for _, format := range binaryFormats {
		if f.HasPrefix(format.magic) {
			return nil, param.Errorf("%s is %s: save it as plain text (a table as CSV)", f.Path, format.name)
		}
	}
	head, _ := f.Peek(512)
	var zeros [2]int
	for i, b := range head {
		if b == 0 {
			zeros[i%2]++
		}
	}
	var wide encoding.Encoding
	switch {
	case f.HasPrefix("\xff\xfe\x00\x00"), f.HasPrefix("\x00\x00\xfe\xff"):
		wide = utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case f.HasPrefix("\xff\xfe"), zeros[1] > len(head)/4 && zeros[0] <= zeros[1]/8:
		wide = utf16.UTF16(utf16.LittleEndian, utf16.UseBOM)
	case f.HasPrefix("\xfe\xff"), zeros[0] > len(head)/4 && zeros[1] <= zeros[0]/8:
		wide = utf16.UTF16(utf16.BigEndian, utf16.UseBOM)
	case zeros[0]+zeros[1] > 0:
		return nil, param.Errorf("%s is not a text file: it holds zero bytes", f.Path)
	default:
		for f.HasPrefix("\ufeff") {
			_, _ = f.Discard(len("\ufeff"))
		}
		return f, nil
	}
	return wide.NewDecoder().Reader(f), nil
}

// ReadAll returns a whole file of at most limit bytes as UTF-8, with line feeds, plain spaces and
// plain minus signs.
func ReadAll(path string, limit int) (string, error) {
	f, err := Open(path)
	if err != nil {
		return "", err
	}
	defer f.Close()
	text, err := f.decoded()
	if err != nil {
		return "", err
	}
	data, err := io.ReadAll(io.LimitReader(text, int64(limit)+1))
	if err != nil {
		return "", unreadable(path, err)
	}
	if len(data) > limit {
		return "", param.Errorf("%s is too large: the limit is %g MiB", path, float64(limit)/(1<<20))
	}
	lineEnds := strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n")
	return strings.Map(plainSign, lineEnds.Replace(toUTF8(data))), nil
}

// toUTF8 takes bytes that are not UTF-8 as Windows' Western code page.
func toUTF8(data []byte) string {
	if !utf8.Valid(data) {
		data, _ = charmap.Windows1252.NewDecoder().Bytes(data)
	}
	return string(bytes.TrimRight(data, "\x1a"))
}

// plainSign replaces look-alikes of the space and the minus, and drops invisible characters.
func plainSign(r rune) rune {
	switch {
	case r < utf8.RuneSelf:
		return r
	case r == '\u2212':
		return '-'
	case r == '\ufeff', r == '\u200b', r == '\u200e', r == '\u200f', r == '\u2060', r == '\u00ad':
		return -1
	case unicode.Is(unicode.Zs, r):
		return ' '
	}
	return r
}

// Clean returns a value or a key in the characters that a keyboard gives, without outer spaces.
func Clean(text string) string {
	return strings.TrimSpace(strings.Map(func(r rune) rune {
		switch {
		case r >= '\u2010' && r <= '\u2014':
			return '-'
		case r >= '\uff01' && r <= '\uff5e': // full-width forms
			return r - '\uff01' + '!'
		case r == '\u201c', r == '\u201d', r == '\u201e':
			return '"'
		case r == '\u2018', r == '\u2019':
			return '\''
		}
		return plainSign(r)
	}, text))
}
