package api

import (
	"go/ast"
	"go/build/constraint"
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"path"
	"slices"
	"strings"
)

// source is a parsed file. Files are never compiled, so those under any build
// tag count, with or without the libraries that they need.
type source struct {
	*ast.File
	dir string
	tag string
}

// typeName is a type of the module, by its package's folder.
type typeName struct{ dir, name string }

type lister struct {
	module string
	lines  []string
	// reached has the types that the API mentions. A program can use their members
	// even when they are unexported or internal.
	reached map[typeName]bool
}

// list returns the API of the module at root, one sorted line for each feature.
func list(root, module string) ([]string, error) {
	files, err := parse(os.DirFS(root))
	l := &lister{module: module, reached: map[typeName]bool{}}
	for known := -1; known < len(l.reached); {
		known, l.lines = len(l.reached), nil
		for _, file := range files {
			l.file(file)
		}
	}
	slices.Sort(l.lines)
	return slices.Compact(l.lines), err
}

// rawCalls is no API, as its doc comment says: no other module can make a first
// value of its types.
const rawCalls = "bridge"

func parse(root fs.FS) (files []source, err error) {
	err = fs.WalkDir(root, ".", func(name string, entry fs.DirEntry, err error) error {
		switch base := path.Base(name); {
		case err != nil || name == ".":
			return err
		case entry.IsDir() && (name == rawCalls || base == "testdata" || base[0] == '.' || base[0] == '_'):
			return fs.SkipDir
		case entry.IsDir() || path.Ext(name) != ".go" || strings.HasSuffix(name, "_test.go"):
			return nil
		}
		text, err := fs.ReadFile(root, name)
		if err != nil {
			return err
		}
		file, err := parser.ParseFile(token.NewFileSet(), name, text, parser.ParseComments|parser.SkipObjectResolution)
		if err == nil && file.Name.Name != "main" {
			files = append(files, source{file, path.Dir(name), buildTag(file)})
		}
		return err
	})
	return files, err
}

func buildTag(file *ast.File) string {
	for _, group := range file.Comments {
		for _, comment := range group.List {
			if expr, err := constraint.Parse(comment.Text); err == nil {
				return " [" + expr.String() + "]"
			}
		}
	}
	return ""
}

func (s source) exports(name string) bool {
	return ast.IsExported(name) && !slices.Contains(strings.Split(s.dir, "/"), "internal")
}

func (l *lister) shows(s source, typ string) bool {
	return s.exports(typ) || l.reached[typeName{s.dir, typ}]
}

func (l *lister) add(s source, words ...string) {
	l.lines = append(l.lines, s.dir+": "+strings.Join(words, "")+s.tag)
}

// reach notes the types of the module that a node mentions.
func (l *lister) reach(s source, node ast.Node) {
	ast.Inspect(node, func(node ast.Node) bool {
		switch node := node.(type) {
		case *ast.Field:
			l.reach(s, node.Type)
			return false
		case *ast.Ident:
			l.reached[typeName{s.dir, node.Name}] = true
		case *ast.SelectorExpr:
			for _, spec := range s.Imports {
				dir, ours := strings.CutPrefix(strings.Trim(spec.Path.Value, `"`), l.module+"/")
				name := path.Base(dir)
				if spec.Name != nil {
					name = spec.Name.Name
				}
				if from, ok := node.X.(*ast.Ident); ok && ours && from.Name == name {
					l.reached[typeName{dir, node.Sel.Name}] = true
				}
			}
			return false
		}
		return true
	})
}
