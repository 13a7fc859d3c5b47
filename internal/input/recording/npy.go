package recording

import (
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/mesosweep/mesosweep/internal/input/textfile"
	"github.com/mesosweep/mesosweep/internal/param"
)

const npyMagic = "\x93NUMPY"

// array streams the numbers of a .npy file. npyio cannot: it reads an array whole, and panics on
// a damaged header.
type array struct {
	file    *textfile.File
	kind    byte // f, i or u
	size    int
	big     bool
	fortran bool
	shape   []int
}

var (
	npyType    = regexp.MustCompile(`['"]descr['"]: *['"]([<>|=])(f[48]|[iu][1248])['"]`)
	npyFortran = regexp.MustCompile(`['"]fortran_order['"]: *True`)
	npyShape   = regexp.MustCompile(`['"]shape['"]: *\(([\d, ]*)\)`)
)

func openArray(f *textfile.File) (*array, error) {
	damaged := param.Errorf("%s has a damaged NumPy header", f.Path)
	start := make([]byte, len(npyMagic)+4) // the version, and the low half of the header's length
	if _, err := io.ReadFull(f, start); err != nil {
		return nil, damaged
	}
	if start[len(npyMagic)] > 1 {
		_, _ = f.Discard(2)
	}
	header := make([]byte, binary.LittleEndian.Uint16(start[len(start)-2:]))
	_, err := io.ReadFull(f, header)
	kind, shape := npyType.FindSubmatch(header), npyShape.FindSubmatch(header)
	if err != nil || shape == nil {
		return nil, damaged
	}
	if kind == nil {
		return nil, param.Errorf("%s does not hold plain numbers: save the rate as float32 or float64", f.Path)
	}
	a := &array{file: f, kind: kind[2][0], size: int(kind[2][1] - '0'), big: kind[1][0] == '>', fortran: npyFortran.Match(header)}
	total := 1.0
	for _, field := range strings.FieldsFunc(string(shape[1]), func(r rune) bool { return r == ',' || r == ' ' }) {
		length, err := strconv.Atoi(field)
		if total *= float64(length); err != nil || total > 1e15 {
			return nil, damaged
		}
		a.shape = append(a.shape, length)
	}
	if len(a.shape) == 0 || total == 0 {
		return nil, param.Errorf("%s has the shape %v: it holds no trace", f.Path, a.shape)
	}
	return a, nil
}

// next returns a number, having skipped some.
func (a *array) next(skipped int) (float64, error) {
	_, _ = a.file.Discard(skipped * a.size)
	data, err := a.file.Peek(a.size)
	if err != nil {
		return 0, param.Errorf("%s ends before the numbers that its shape %v promises", a.file.Path, a.shape)
	}
	var word [8]byte
	if copy(word[:], data); a.big {
		slices.Reverse(word[:a.size])
	}
	_, _ = a.file.Discard(a.size)
	switch bits, unused := binary.LittleEndian.Uint64(word[:]), 64-8*a.size; {
	case a.kind == 'u':
		return float64(bits), nil
	case a.kind == 'i':
		return float64(int64(bits<<unused) >> unused), nil
	case a.size == 4:
		return float64(math.Float32frombits(uint32(bits))), nil
	default:
		return math.Float64frombits(bits), nil
	}
}

// readNPY reads a vector of rates, times beside rates, or the first trace of an array of replicas
// by populations by bins.
func readNPY(f *textfile.File, o Options) (*samples, error) {
	a, err := openArray(f)
	if err != nil {
		return nil, err
	}
	length, traces, last := slices.Max(a.shape), 1, a.shape[len(a.shape)-1]
	if len(a.shape) == 3 && last > 1 {
		length = last
	}
	for _, n := range a.shape {
		traces *= n
	}
	traces /= length
	if len(a.shape) > 3 || traces > 1 && last != length && (len(a.shape) != 2 || traces != 2) {
		return nil, param.Errorf("%s has the shape %v: a trace is a vector, times beside rates, or replicas × populations × bins", f.Path, a.shape)
	}
	s := &samples{path: f.Path}
	interleaved := (last == length) == a.fortran
	if len(a.shape) == 2 && traces == 2 {
		return s, s.readPair(a, length, interleaved, o)
	}
	if traces > 1 {
		s.warnings = append(s.warnings, fmt.Sprintf("%s has the shape %v: only the first of its %d traces is used", f.Path, a.shape, traces))
	}
	for i := range length {
		skipped := 0
		if interleaved && i > 0 {
			skipped = traces - 1
		}
		if err := s.readRate(a, skipped); err != nil {
			return nil, err
		}
	}
	return s, nil
}

func (s *samples) readRate(a *array, skipped int) error {
	x, err := a.next(skipped)
	if err != nil {
		return err
	}
	if err := s.addRate(x); err != nil {
		return fmt.Errorf("%s, at index %d: %w", s.path, len(s.rate)-1, err)
	}
	return nil
}

func (s *samples) readPair(a *array, length int, interleaved bool, o Options) error {
	msPerTime, unitErr := parseTimeUnit(o.TimeUnit)
	if unitErr != nil {
		msPerTime = 1
	}
	for i := range length {
		x, err := a.next(0)
		if err != nil {
			return err
		}
		if !s.addTime(x * msPerTime) {
			return param.Errorf("%s has the shape %v, which is read as times beside rates, but the times do not rise evenly at index %d: save one trace alone, or spikes as CSV", s.path, a.shape, i)
		}
		if interleaved {
			if err := s.readRate(a, 0); err != nil {
				return err
			}
		}
	}
	for len(s.rate) < length {
		if err := s.readRate(a, 0); err != nil {
			return err
		}
	}
	if unitErr != nil {
		return param.Errorf("%s holds times, whose unit is not stated: give --time-unit s, ms or us", s.path)
	}
	return nil
}
