// Package example reads the files of the repository's folder examples, for the validation and the benchmarks.
package example

import (
	"os"
	"path/filepath"

	"github.com/mesosweep/mesosweep/internal/input/grid"
	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/internal/warning"
	"github.com/mesosweep/mesosweep/solver/model"
)

// Recipe returns the first point of the named example. set is as for --set, or empty. The working folder must
// lie within the repository.
func Recipe(name, set string) (model.Recipe, error) {
	root, err := os.Getwd()
	for err == nil && root != filepath.Dir(root) {
		if _, missing := os.Stat(filepath.Join(root, "go.mod")); missing == nil {
			break
		}
		root = filepath.Dir(root)
	}
	return File(filepath.Join(root, "examples", name+".yaml"), set)
}

// File is Recipe for any network file.
func File(path, set string) (model.Recipe, error) {
	description, err := grid.ReadFile(path, grid.RankConfigFile, grid.OtherKeys{Keys: []param.Spec{{Name: "engines"}}})
	if err != nil {
		return model.Recipe{}, err
	}
	if description.Paths, err = (grid.Entry{Texts: []string{set}, Rank: grid.RankFlag}).SplitPaths(); err != nil {
		return model.Recipe{}, err
	}
	g, err := grid.New(&description, func(warning.Warning) {})
	if err != nil {
		return model.Recipe{}, err
	}
	campaign, err := g.Campaign()
	if err != nil {
		return model.Recipe{}, err
	}
	return campaign.Points[0].Recipe, nil
}
