package grid

import (
	"cmp"
	"crypto/sha256"
	"encoding/hex"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/solver/model"
)

const (
	defaultLabel  = "default"
	maxLabelBytes = 100 // Windows allows 260 for a whole path
)

// labeller gives the points of one campaign their labels and their columns.
type labeller struct {
	labelled []*assignment // those that a label names where they differ from their default
	columns  []string
	byColumn map[string][]*assignment
	taken    map[string]bool // labels, in lower case since some file systems ignore case
}

// newLabeller chooses the columns: the standard parameters, then the others that are given, then the paths.
func newLabeller(sorted []*assignment) *labeller {
	l := &labeller{byColumn: map[string][]*assignment{}, taken: map[string]bool{}}
	for _, spec := range param.All() {
		if spec.Standard || slices.ContainsFunc(sorted, func(a *assignment) bool { return a.field == spec.Name && !a.isVariable && !a.isPlainRunSetting() }) {
			l.columns = append(l.columns, spec.Name)
		}
	}
	for _, a := range sorted {
		if a.Rank == rankBlock && !a.isSwept() || a.isPlainRunSetting() {
			continue // it is a constant of the network or the run
		}
		l.columns = append(l.columns, a.path)
		l.byColumn[a.path] = append(l.byColumn[a.path], a)
		if a.isSwept() || a.spec.Owner != param.Run || a.spec.Name == param.Eta.Name {
			l.labelled = append(l.labelled, a)
		}
	}
	l.columns = distinct(l.columns)
	return l
}

// sortedAssignments returns the user's assignments in the order of labels: first the top level, in the
// order of param.All, and then the paths, alphabetically.
func (g *Grid) sortedAssignments() []*assignment {
	position := map[string]int{} // negative, so that a path, which is not in the map, comes last
	all := param.All()
	for i, spec := range all {
		position[spec.Name] = i - len(all)
	}
	given := slices.DeleteFunc(slices.Clone(g.assignments), func(a *assignment) bool { return a.Rank == rankModel })
	return slices.SortedStableFunc(slices.Values(given), func(a, b *assignment) int {
		return cmp.Or(position[a.path]-position[b.path], strings.Compare(a.path, b.path))
	})
}

// isPlainRunSetting reports whether this is one value for a run's parameter that has no standard column.
// It gets no column, so that spelling out what a stored campaign used starts no new revision.
func (a *assignment) isPlainRunSetting() bool {
	return a.spec.Owner == param.Run && !a.spec.Standard && !a.isSwept()
}

// params returns the columns of the point that was built last. A parameter in which the
// populations differ is empty, unless it was given for the whole network.
func (l *labeller) params(b *builder) []sweep.Param {
	params := make([]sweep.Param, len(l.columns))
	for i, name := range l.columns {
		params[i] = sweep.Param{Name: name, Value: b.common[name]}
		for _, a := range l.byColumn[name] {
			if b.used[a.id] {
				params[i].Value = b.shown[a.id].text
				if a.isSwept() && isPhysical(b.shown[a.id].unit) { // an axis holds numbers, and names their unit itself
					params[i].Value = param.Format(b.shown[a.id].number)
				}
			}
		}
	}
	return params
}

// label returns the label of the point that was built last, such as "kj=10_n=1000". One that is too
// long for a folder gives way to the swept values, which tell the points apart, and a digest.
func (l *labeller) label(b *builder) string {
	var pairs, swept []string
	for _, a := range l.labelled {
		pair := func() string { return safeWord(pathSigns.Replace(a.path)) + "=" + safeWord(b.shown[a.id].text) }
		if b.differs[a.id] {
			pairs = append(pairs, pair())
		}
		if a.isSwept() && b.used[a.id] {
			swept = append(swept, pair())
		}
	}
	label := cmp.Or(strings.Join(pairs, "_"), defaultLabel)
	if len(label) > maxLabelBytes && len(swept) > 0 {
		label = strings.Join(swept, "_") + "_" + digest(label)
	}
	if label = asFolder(label); l.taken[strings.ToLower(label)] {
		label = asFolder(label + "_" + digest(b.pointIdentity()))
	}
	l.taken[strings.ToLower(label)] = true
	return label
}

// point names the recipe that was built last.
func (b *builder) point(labeller *labeller, recipe model.Recipe) sweep.Point {
	return sweep.Point{
		Label: labeller.label(b), Params: labeller.params(b), Recipe: recipe,
		DefaultWarmup: !b.Gives(param.Warmup.Name), DefaultSegment: !b.Gives(param.Segment.Name),
	}
}

// pathSigns spells out the signs of a path that a folder name cannot hold.
var pathSigns = strings.NewReplacer(":", "-to-", wildcard, "all", "#", "-")

// unsafeStart matches a name that would be a hidden file, an option or a spreadsheet formula.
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
	if len(label) <= maxLabelBytes {
		return label
	}
	suffix := "_" + digest(label)
	return strings.ToValidUTF8(label[:maxLabelBytes-len(suffix)], "") + suffix
}

// FolderName returns a campaign's name as one folder name that is safe on every system.
func FolderName(name string) string { return asFolder(safeWord(name)) }
