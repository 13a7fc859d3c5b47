package main

import (
	"go/ast"
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

var (
	sourcePath = regexp.MustCompile("[` ](?:\\./)?((?:cmd|internal|solver|analysis|workflows|activities|examples|python)/[\\w/.-]*\\w)")
	goName     = regexp.MustCompile("`([a-z]+)(?:\\.[A-Z]\\w*)+`")
)

// An archive has no source, so the manual points into it with plain paths and Go names, and not with links.
func TestPointersIntoTheSourceAreTrue(t *testing.T) {
	_, pages := archive(t)
	delete(pages, "CHANGELOG.md") // it names what is gone
	declared := declarations(t, "solver", "analysis", "internal", "workflows", "activities")
	for name, page := range pages {
		for _, match := range sourcePath.FindAllStringSubmatch(page, -1) {
			if _, err := os.Stat(match[1]); err != nil {
				t.Errorf("%s points to %s, which does not exist", name, match[1])
			}
		}
		for _, match := range goName.FindAllStringSubmatch(page, -1) {
			if pointer := strings.Trim(match[0], "`"); declared[match[1]] && !declared[pointer] {
				t.Errorf("%s points to %s, which is not declared", name, pointer)
			}
		}
	}
}

// declarations returns the names of the packages under the folders, and of what they declare, as in theory.Cell.Eta.
func declarations(t *testing.T, folders ...string) map[string]bool {
	declared := map[string]bool{}
	for _, folder := range folders {
		err := filepath.WalkDir(folder, func(name string, _ fs.DirEntry, err error) error {
			if err != nil || filepath.Ext(name) != ".go" || strings.HasSuffix(name, "_test.go") {
				return err
			}
			file, err := parser.ParseFile(token.NewFileSet(), name, nil, parser.SkipObjectResolution)
			if err != nil {
				return err
			}
			declared[file.Name.Name] = true
			for _, name := range namesIn(file) {
				declared[file.Name.Name+"."+name] = true
			}
			return nil
		})
		if err != nil {
			t.Fatal(err)
		}
	}
	return declared
}

func namesIn(file *ast.File) (names []string) {
	ast.Inspect(file, func(node ast.Node) bool {
		switch node := node.(type) {
		case *ast.FuncDecl:
			names = append(names, receiver(node)+node.Name.Name)
			return false
		case *ast.TypeSpec:
			names = append(names, node.Name.Name)
			for part := range ast.Preorder(node.Type) {
				if field, ok := part.(*ast.Field); ok {
					for _, name := range field.Names {
						names = append(names, node.Name.Name+"."+name.Name)
					}
				}
			}
		case *ast.ValueSpec:
			for _, name := range node.Names {
				names = append(names, name.Name)
			}
		}
		return true
	})
	return names
}

// receiver returns the type of a method followed by a dot, and nothing for a function.
func receiver(function *ast.FuncDecl) string {
	if function.Recv != nil {
		for part := range ast.Preorder(function.Recv.List[0].Type) {
			if name, ok := part.(*ast.Ident); ok {
				return name.Name + "."
			}
		}
	}
	return ""
}
