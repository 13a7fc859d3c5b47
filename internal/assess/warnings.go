package assess

import (
	"fmt"
	"slices"
	"strings"
	"unicode"
)

// warnings collects sentences for the user, each once, in the order in which they arose.
type warnings struct {
	own      []string
	reported []*reported
}

// reported is a source's warning, with the others of its kind: those that differ only in numbers,
// as they do from replica to replica.
type reported struct {
	source, kind string
	texts        []string
}

func (w *warnings) add(text string) {
	if !slices.Contains(w.own, text) {
		w.own = append(w.own, text)
	}
}

func (w *warnings) addReported(source, text string) {
	kind := strings.Map(func(r rune) rune {
		if unicode.IsDigit(r) || strings.ContainsRune(".+-e", r) {
			return -1
		}
		return r
	}, text)
	for _, r := range w.reported {
		if r.source == source && r.kind == kind {
			if !slices.Contains(r.texts, text) {
				r.texts = append(r.texts, text)
			}
			return
		}
	}
	w.reported = append(w.reported, &reported{source: source, kind: kind, texts: []string{text}})
}

func (w *warnings) list() []string {
	list := slices.Clone(w.own)
	for _, r := range w.reported {
		text := fmt.Sprintf("From %s: %s", title(r.source), strings.TrimSuffix(r.texts[0], "."))
		if others := len(r.texts) - 1; others > 0 {
			text += fmt.Sprintf(" (and %d more like it)", others)
		}
		list = append(list, text+".")
	}
	return list
}

// enumerate joins the first few items into a phrase.
func enumerate(items []string) string {
	const shown = 4
	if len(items) > shown {
		items = append(slices.Clone(items[:shown-1]), fmt.Sprintf("%d more", len(items)-shown+1))
	}
	if last := len(items) - 1; last > 0 {
		return strings.Join(items[:last], ", ") + " and " + items[last]
	}
	return strings.Join(items, "")
}
