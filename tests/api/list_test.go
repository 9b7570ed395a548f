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
	// home is the package under which the file's declarations are being listed. It
	// differs from dir while they stand in for an alias.
	home string
}

// method is a method's declaration, with the file that holds it.
type method struct {
	source
	decl *ast.FuncDecl
}

// typeName is a type of the module, by its package's folder.
type typeName struct{ dir, name string }

type lister struct {
	module  string
	lines   []string
	types   map[typeName]declaration
	methods map[typeName][]method
	// reached has the types that the API mentions. A program can use their members
	// even when they are unexported or internal.
	reached map[typeName]bool
}

// list returns the API of the module at root, one sorted line for each feature.
func list(root, module string) ([]string, error) {
	files, err := parse(os.DirFS(root))
	l := &lister{module: module, types: map[typeName]declaration{}, methods: map[typeName][]method{}, reached: map[typeName]bool{}}
	for _, file := range files {
		l.index(file)
	}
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
		case entry.IsDir() && (name == rawCalls || base == "testdata" || base == "node_modules" || base[0] == '.' || base[0] == '_'):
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
			files = append(files, source{File: file, dir: path.Dir(name), home: path.Dir(name), tag: buildTag(file)})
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
	l.lines = append(l.lines, s.home+": "+strings.Join(words, "")+s.tag)
}
