package recording

import (
	"encoding/binary"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"codeberg.org/sbinet/npyio/npy"

	"github.com/mesosweep/mesosweep/internal/input/textfile"
	"github.com/mesosweep/mesosweep/internal/param"
)

// array streams the numbers, or the words, of a NumPy array in the order in which they are stored.
type array struct {
	name      string
	shape     []int
	size      int
	fortran   bool
	isInteger bool
	word      []byte // room for one, if it holds words
	isUnicode bool
	source    io.Reader
	order     binary.ByteOrder
	decode    func(r io.Reader, order binary.ByteOrder, count int) ([]float64, error)
	unread    int       // numbers still in the source
	chunk     []float64 // numbers read and not yet returned
}

// decoders is indexed by NumPy's code for a type. npyio's own decoder does not report a file
// that ends early.
var decoders = map[string]func(io.Reader, binary.ByteOrder, int) ([]float64, error){
	"f4": decode[float32], "f8": decode[float64],
	"i1": decode[int8], "i2": decode[int16], "i4": decode[int32], "i8": decode[int64],
	"u1": decode[uint8], "u2": decode[uint16], "u4": decode[uint32], "u8": decode[uint64],
}

// wordType matches NumPy's codes for strings of up to 999 characters or bytes.
var wordType = regexp.MustCompile(`^([US])([1-9]\d{0,2})$`)

func decode[T float32 | float64 | int8 | int16 | int32 | int64 | uint8 | uint16 | uint32 | uint64](r io.Reader, order binary.ByteOrder, count int) ([]float64, error) {
	stored, numbers := make([]T, count), make([]float64, count)
	err := binary.Read(r, order, stored)
	for i, x := range stored {
		numbers[i] = float64(x)
	}
	return numbers, err
}

func openArray(source io.Reader, name string) (a *array, err error) {
	damaged := param.Errorf("%s has a damaged NumPy header", name)
	defer func() {
		if recover() != nil { // npyio panics on some damaged headers
			a, err = nil, damaged
		}
	}()
	reader, err := npy.NewReader(source)
	if err != nil {
		return nil, damaged
	}
	header := reader.Header.Descr
	a = &array{name: name, shape: header.Shape, fortran: header.Fortran, source: source, order: binary.LittleEndian, unread: 1}
	if strings.Contains(header.Type, ">") {
		a.order = binary.BigEndian
	}
	kind := strings.Trim(header.Type, `'<>|=`)
	if parts := wordType.FindStringSubmatch(kind); parts != nil {
		bytes, _ := strconv.Atoi(parts[2]) // the pattern admits only digits
		if a.isUnicode = parts[1] == "U"; a.isUnicode {
			bytes *= 4
		}
		a.word = make([]byte, bytes)
	} else if a.decode = decoders[kind]; a.decode == nil {
		return nil, param.Errorf("%s does not hold plain numbers: save each column as a vector of float64, as with np.savez(path, neuron=..., time_ms=...)", name)
	}
	for _, length := range a.shape {
		if length < 0 || float64(a.unread)*float64(length) > 1e15 {
			return nil, damaged
		}
		a.unread *= length
	}
	a.size, a.isInteger = a.unread, !strings.Contains(header.Type, "f")
	return a, nil
}

// isVector reports whether all numbers lie along one axis.
func (a *array) isVector() bool { return len(a.shape) > 0 && slices.Contains(a.shape, a.size) }

func (a *array) skip(count int) error {
	for range count {
		if _, err := a.next(); err != nil {
			return err
		}
	}
	return nil
}

// next returns the next number.
func (a *array) next() (x float64, err error) {
	const chunkSize = 4096
	if a.word != nil {
		return 0, param.Errorf("%s holds words where numbers belong", a.name)
	}
	if len(a.chunk) == 0 {
		count := min(a.unread, chunkSize)
		if a.chunk, err = a.decode(a.source, a.order, count); err != nil || count == 0 {
			return 0, a.cutShort()
		}
		a.unread -= count
	}
	x, a.chunk = a.chunk[0], a.chunk[1:]
	return x, nil
}

// nextWord returns the next string, which NumPy pads with zeros.
func (a *array) nextWord() (string, error) {
	if _, err := io.ReadFull(a.source, a.word); err != nil {
		return "", a.cutShort()
	}
	text := string(a.word)
	if a.isUnicode {
		runes := make([]rune, len(a.word)/4)
		_, _ = binary.Decode(a.word, a.order, runes) // the sizes match
		text = string(runes)
	}
	return textfile.Clean(strings.TrimRight(text, "\x00")), nil
}

func (a *array) cutShort() error {
	return param.Errorf("%s ends before the numbers that its shape %v promises", a.name, a.shape)
}
