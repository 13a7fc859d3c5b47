//go:build integration

package report

import (
	"slices"
	"strings"
	"testing"
)

func (b *browser) checkQuiet(address string) {
	b.t.Helper()
	asked := slices.DeleteFunc(b.requests, func(url string) bool { return strings.HasPrefix(url, "data:") })
	if !slices.Equal(asked, []string{address}) || len(b.problems) > 0 {
		b.t.Errorf("%s asked for %v and logged %v", b.evaluate("document.title"), asked, b.problems)
	}
}

func TestPagesOpenQuietlyAndFitTheScreen(t *testing.T) {
	b := openBrowser(t)
	for name, c := range map[string]Report{
		"curve":   madeUp([]string{"E"}, testAxis{"kj", "mV", []string{"5", "10", "12"}}),
		"map":     madeUp([]string{"E"}, steps("kj", 4, 1, 10), testAxis{"n", "neurons", []string{"1000", "10000", "100000"}}),
		"ring":    madeUp(ring(100), testAxis{"kj", "mV", []string{"5"}}),
		"awkward": awkward(),
	} {
		address := b.open(written(t, c)["report.html"])
		b.await("article svg")
		for _, width := range []int{1440, 360} {
			b.resize(width)
			if b.evaluate("document.documentElement.scrollWidth <= innerWidth") != "true" {
				t.Errorf("%s scrolls sideways at %d pixels", name, width)
			}
			b.screenshot(name, width)
		}
		b.checkQuiet(address)
	}

	// The check itself must notice a page that misbehaves.
	b.open(`<img src="missing.png"><script>console.error("x")</script>`)
	if len(b.requests) < 2 || len(b.problems) == 0 {
		t.Errorf("a noisy page passed with %v and %v", b.requests, b.problems)
	}
}

func TestAnyOfAThousandPointsCanBeSeen(t *testing.T) {
	c := thousand()
	html := written(t, c)["report.html"]
	if len(html) >= 10_000_000 {
		t.Errorf("the page has %d bytes", len(html))
	}
	b := openBrowser(t)
	b.resize(1440)
	address := b.open(html)
	b.await("#p1 svg")
	t.Logf("%d bytes, ready after %s ms", len(html), b.evaluate("Math.round(performance.now())"))
	b.screenshot("thousand", 1440)

	b.evaluate(`const box = document.querySelector("input"); box.value = "mu=27 kj=11.7"; box.dispatchEvent(new Event("input"))`)
	if rows := b.evaluate(`document.querySelectorAll("#list tbody tr:not([hidden])").length`); rows != "1" {
		t.Errorf("the filter leaves %s rows", rows)
	}
	b.evaluate(`document.querySelector("#list tbody tr:not([hidden]) a").click()`)
	b.await("#p1000 svg")
	if text := b.evaluate(`document.querySelector("#shown").textContent`); !strings.Contains(text, "kj=11.7 mu=27") || !strings.Contains(text, "close up") {
		t.Errorf("the last point shows %q", text)
	}
	b.evaluate(`box.value = ""; box.dispatchEvent(new Event("input")); document.querySelector("[data-step='-1']").click()`)
	b.await("#p999 svg")
	b.evaluate(`document.querySelector("svg a[href='#p500']").dispatchEvent(new MouseEvent("click"))`)
	b.await("#p500 svg")
	b.checkQuiet(address)
}

// The letters of a font that is wider than the one we measure must still stay in their boxes.
func TestLabelsStayInTheirBoxes(t *testing.T) {
	b := openBrowser(t)
	b.resize(1440)
	b.open(written(t, twoCorners())["report.html"] + "<style>svg { font-family: monospace }</style>")
	b.await("figure svg")
	overflowing := b.evaluate(`const notes = [...document.querySelectorAll("figure svg text")].filter(text => /^(about|no rhythm|stable)/.test(text.textContent));
		const beyond = text => { const a = text.getBBox(), box = text.previousElementSibling.getBBox(); return a.x < box.x || a.x + a.width > box.x + box.width };
		notes.length + " notes, beyond their boxes: " + notes.filter(beyond).length`)
	if strings.Contains(overflowing, "0 notes") || !strings.Contains(overflowing, "boxes: 0") {
		t.Error(overflowing)
	}
}
