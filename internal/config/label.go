package config

import (
	"crypto/sha256"
	"encoding/hex"
	"regexp"
	"strings"
	"unicode"

	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/internal/sweep"
)

const (
	defaultLabel = "default"
	longestLabel = 100 // bytes; Windows allows 260 for a whole path
)

// namer gives the points of one campaign their labels and their columns.
type namer struct {
	labelled []*setting
	columns  []string
	byColumn map[string][]*setting
	taken    map[string]bool // labels, in lower case since some file systems ignore it
}

func newNamer(sorted []*setting) *namer {
	n := &namer{columns: optionNames(option.isParameter), byColumn: map[string][]*setting{}, taken: map[string]bool{}}
	for _, st := range sorted {
		if st.rank == ownField && !st.isSwept() {
			continue // it is part of the network
		}
		if _, isOption := optionIndex[st.path]; !isOption && n.byColumn[st.path] == nil {
			n.columns = append(n.columns, st.path)
		}
		n.byColumn[st.path] = append(n.byColumn[st.path], st)
		if st.isSwept() || st.option.scope == Model || st.option.Name == param.Eta.Name {
			n.labelled = append(n.labelled, st)
		}
	}
	return n
}

// params returns the columns of the point that was built last. A parameter in which the
// populations differ is empty, unless it was given for the whole network.
func (n *namer) params(b *builder) []sweep.Param {
	params := make([]sweep.Param, len(n.columns))
	for i, name := range n.columns {
		params[i] = sweep.Param{Name: name, Value: b.common[name]}
		for _, st := range n.byColumn[name] {
			if b.used[st.id] {
				params[i].Value = b.chosen[st.id].text
			}
		}
	}
	return params
}

func (n *namer) label(b *builder) string {
	var pairs []string
	for _, st := range n.labelled {
		if b.differs[st.id] {
			pairs = append(pairs, labelPair(st.path, b.chosen[st.id].text))
		}
	}
	label := defaultLabel
	if len(pairs) > 0 {
		label = asFolder(strings.Join(pairs, "_"))
	}
	if n.taken[strings.ToLower(label)] {
		label = asFolder(label + "_" + digest(string(b.identity.Sum(nil))))
	}
	n.taken[strings.ToLower(label)] = true
	return label
}

var pathSigns = strings.NewReplacer(":", "-to-", wildcard, "all", "#", "-")

func labelPair(path, text string) string {
	return safeWord(pathSigns.Replace(path)) + "=" + safeWord(text)
}

var unsafeStart = regexp.MustCompile(`^(?:\.|[-+](?:\D|$))`)

// safeWord keeps letters, digits and the signs in numbers and paths. If it has to drop anything,
// it adds a digest, so that different words stay different.
func safeWord(text string) string {
	safe := strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) || strings.ContainsRune("._+-", r) {
			return r
		}
		return '-'
	}, text)
	if safe == text && !unsafeStart.MatchString(text) && !strings.HasSuffix(text, ".") && !strings.Contains(text, "..") {
		return text
	}
	return strings.TrimLeft(strings.ReplaceAll(safe, ".", "-")+"-", "+-") + digest(text)
}

func digest(text string) string {
	sum := sha256.Sum256([]byte(text))
	return hex.EncodeToString(sum[:5])
}

var windowsDevice = regexp.MustCompile(`(?i)^(con|prn|aux|nul|com\d|lpt\d)(\.|$)`)

// asFolder bounds a name's length, and avoids the names that Windows reserves.
func asFolder(label string) string {
	label = windowsDevice.ReplaceAllString(label, "${1}_$2")
	if len(label) <= longestLabel {
		return label
	}
	suffix := "_" + digest(label)
	return strings.ToValidUTF8(label[:longestLabel-len(suffix)], "") + suffix
}

// FolderName returns a campaign's name as one folder name that is safe on every system.
func FolderName(name string) string { return asFolder(safeWord(name)) }
