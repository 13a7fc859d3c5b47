package config

import (
	"cmp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/dustin/go-humanize"

	"github.com/mesosweep/mesosweep/internal/input/grid"
	"github.com/mesosweep/mesosweep/internal/input/textfile"
	"github.com/mesosweep/mesosweep/internal/param"
)

// parse stores the value of an entry in the option's target.
func (o option) parse(e grid.Entry) (err error) {
	text := cmp.Or(strings.TrimSpace(e.Text()), o.Default)
	count := len(e.Texts)
	var words []string
	if len(o.Choices) > 0 {
		words, err = grid.ParseWords(o.spec, e.Text())
		text, count = strings.Join(words, ","), len(words)
	}
	var number float64
	switch target := o.target.(type) {
	case *[]string:
		// They are put in the declared order, because that of the engines is part of a point's key.
		*target = slices.DeleteFunc(slices.Clone(o.Choices), func(choice string) bool { return !slices.Contains(words, choice) })
		return err
	case *string:
		*target = text
	case *filePath:
		*target = filePath(e.FilePath(text))
	case *bool:
		*target, err = parseBool(o.Name, text)
	case *byteSize:
		*target, err = parseByteSize(o.Name, text)
	case *int:
		number, err = grid.ParseNumber(o.spec, e)
		*target = int(number)
	case *float64:
		*target, err = grid.ParseNumber(o.spec, e)
	case *time.Duration:
		number, err = grid.ParseNumber(o.spec, e)
		*target = time.Duration(number * float64(time.Second)).Round(time.Microsecond)
	}
	if count > 1 {
		return param.Errorf("%s takes one value, not a list", o.Name)
	}
	return err
}

// parseBool also takes the words that YAML files use.
func parseBool(name, text string) (bool, error) {
	word := strings.ToLower(text)
	if slices.Contains([]string{"yes", "on", "no", "off", ""}, word) {
		return word == "yes" || word == "on", nil
	}
	isOn, err := strconv.ParseBool(word)
	if err != nil {
		return false, param.Errorf("%s = %.60q is unknown: choose true or false", name, text)
	}
	return isOn, nil
}

// parseByteSize reads a size as people and Kubernetes write it: 8GiB, 8Gi, 500MB, 8e9 or a number of bytes.
func parseByteSize(name, text string) (byteSize, error) {
	if text == "" || text == "0" {
		return 0, nil
	}
	size, err := humanize.ParseBytes(textfile.Clean(text))
	if number, numberErr := strconv.ParseFloat(text, 64); numberErr == nil && number > 0 {
		size, err = uint64(min(number, humanize.EiByte)), nil
	}
	if err != nil || size < humanize.MiByte || size > humanize.PiByte || strings.Contains(text, ",") {
		return 0, param.Errorf("%s = %.60q is out of range: allowed is 1MiB to 1024TiB, with its unit, as in 8GiB", name, text)
	}
	return byteSize(size), nil
}
