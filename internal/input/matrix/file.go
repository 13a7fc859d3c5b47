package matrix

import (
	"archive/zip"
	"bytes"
	"compress/bzip2"
	"io"
	"path"
	"slices"
	"strings"

	"github.com/mesosweep/mesosweep/internal/input/recording"
	"github.com/mesosweep/mesosweep/internal/input/textfile"
	"github.com/mesosweep/mesosweep/internal/param"
)

// Read reads a table of text or a NumPy array.
func Read(path string) (*Table, error) {
	f, err := textfile.Open(path)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	data, err := readAll(path, f)
	if err != nil {
		return nil, err
	}
	if bytes.HasPrefix(data, []byte("\x93NUMPY")) {
		return parseArray(path, data)
	}
	return parseText(path, data)
}

// readAll refuses a file that unpacks to too much, before any of it is parsed.
func readAll(name string, source io.Reader) ([]byte, error) {
	data, err := io.ReadAll(io.LimitReader(source, param.MaxMatrixBytes+1))
	switch {
	case err != nil:
		return nil, param.Errorf("cannot read %s: %v", name, err)
	case len(data) > param.MaxMatrixBytes:
		return nil, param.Errorf("%s is too large: the limit is %d MiB", name, param.MaxMatrixBytes>>20)
	}
	return data, nil
}

func parseArray(path string, data []byte) (*Table, error) {
	rows, err := recording.ReadMatrix(bytes.NewReader(data), path, param.MaxPopulations)
	if err != nil {
		return nil, err
	}
	t := &Table{Height: len(rows), Width: len(rows[0])}
	for _, x := range slices.Concat(rows...) {
		t.add(x)
	}
	return t, nil
}

// ReadConnectome reads The Virtual Brain's archive. Its matrices have targets in their rows, as ours do.
// lengths is nil if the archive has none.
func ReadConnectome(path string) (weights, lengths *Table, err error) {
	archive, err := zip.OpenReader(path)
	if err != nil {
		return nil, nil, param.Errorf("cannot read %s as The Virtual Brain's zip archive: %v", path, err)
	}
	defer func() { _ = archive.Close() }() // it was only read
	var names []string
	if centres, _, err := readMember(path, archive.File, "centres", "centers"); err != nil {
		return nil, nil, err
	} else if names, err = namesOfCentres(path, centres); err != nil {
		return nil, nil, err
	}
	read := func(stem string) (*Table, error) {
		data, name, err := readMember(path, archive.File, stem)
		if name == "" || err != nil {
			return nil, err
		}
		t, err := parseText(name, data)
		switch {
		case err != nil:
			return nil, err
		case t.Height != t.Width:
			return nil, t.notSquare(name)
		case names == nil:
			return t, nil
		case len(names) != t.Height:
			return nil, param.Errorf("%s has %d rows, but the archive's centres name %d regions", name, t.Height, len(names))
		}
		t.Rows, t.Columns = names, names
		return t, nil
	}
	if weights, err = read("weights"); err != nil {
		return nil, nil, err
	} else if weights == nil {
		return nil, nil, param.Errorf("%s holds no weights.txt, as The Virtual Brain's archive does", path)
	}
	lengths, err = read("tract_lengths")
	return weights, lengths, err
}

// readMember returns the file STEM.txt or STEM.txt.bz2 from any folder of an archive, and its name for messages,
// which is empty if there is none.
func readMember(archive string, files []*zip.File, stems ...string) (data []byte, name string, err error) {
	var found *zip.File
	for _, file := range files {
		base := strings.ToLower(path.Base(strings.ReplaceAll(file.Name, `\`, "/")))
		if !slices.Contains(stems, strings.TrimSuffix(strings.TrimSuffix(base, ".bz2"), ".txt")) || file.FileInfo().IsDir() {
			continue
		}
		if found != nil {
			return nil, "", param.Errorf("%s holds both %.80q and %.80q: keep one connectome in it", archive, found.Name, file.Name)
		}
		found = file
	}
	if found == nil {
		return nil, "", nil
	}
	name = archive + ": " + found.Name
	source, err := found.Open()
	if err != nil {
		return nil, name, param.Errorf("cannot read %s: %v", name, err)
	}
	defer func() { _ = source.Close() }() // it was only read
	if data, err = readAll(name, source); err == nil && bytes.HasPrefix(data, []byte("BZh")) {
		data, err = readAll(name, bzip2.NewReader(bytes.NewReader(data)))
	}
	return data, name, err
}

// namesOfCentres returns the first word of each line, which three coordinates follow.
func namesOfCentres(archive string, centres []byte) (names []string, err error) {
	for line := range strings.Lines(string(centres)) {
		if line = textfile.Clean(line); line == "" || line[0] == '#' {
			continue
		}
		if len(names) == param.MaxPopulations {
			return nil, tooMany(archive)
		}
		names = append(names, strings.Fields(line)[0])
	}
	return names, checkNames(archive, names)
}

func tooMany(origin string) error {
	return param.Errorf("%s: too many regions: the limit is %d", origin, param.MaxPopulations)
}

func checkNames(path string, names []string) error {
	seen := map[string]bool{}
	for i, name := range names {
		if name == "" {
			return param.Errorf("%s: row or column %d has no name, although the others have", path, i+1)
		}
		if seen[name] {
			return param.Errorf("%s names %.60q twice", path, name)
		}
		seen[name] = true
	}
	return nil
}
