package config

import "github.com/mesosweep/mesosweep/internal/param"

func (d *description) addPoints(path string) error {
	return param.Errorf("%s: tables are not read yet", path)
}

func readTimeCourse(path string, _ func(string)) (*timeCourse, error) {
	return nil, param.Errorf("%s: tables are not read yet", path)
}
