package api

import (
	"go/ast"
	"go/types"
	"path"
	"regexp"
	"strings"
)

// A program cannot tell a type from an alias of it. So an alias of one of the
// module's types is listed as if the type were defined in the alias's place, and
// moving a type behind an alias changes no line. An alias that instantiates a
// generic type is listed as it is written.

// declaration is a type's declaration, with the file that holds it.
type declaration struct {
	source
	spec *ast.TypeSpec
}

// index notes where the module declares its types and their methods.
func (l *lister) index(s source) {
	for _, decl := range s.Decls {
		switch decl := decl.(type) {
		case *ast.FuncDecl:
			if decl.Recv != nil {
				_, name := receiver(decl)
				typ := typeName{s.dir, name}
				l.methods[typ] = append(l.methods[typ], method{s, decl})
			}
		case *ast.GenDecl:
			for _, spec := range decl.Specs {
				if spec, ok := spec.(*ast.TypeSpec); ok {
					l.types[typeName{s.dir, spec.Name.Name}] = declaration{s, spec}
				}
			}
		}
	}
}

// lookup finds the type of the module that a file calls "T" or "pkg.T".
func (l *lister) lookup(s source, written string) (declaration, bool) {
	typ := typeName{s.dir, written}
	if pkg, name, qualified := strings.Cut(written, "."); qualified {
		typ = typeName{l.imported(s, pkg), name}
	}
	d, ok := l.types[typ]
	return d, ok
}

// imported returns the folder of the package that a file calls pkg, or "" if it
// is of another module.
func (l *lister) imported(s source, pkg string) string {
	for _, spec := range s.Imports {
		dir, ours := strings.CutPrefix(strings.Trim(spec.Path.Value, `"`), l.module+"/")
		name := path.Base(dir)
		if spec.Name != nil {
			name = spec.Name.Name
		}
		if ours && name == pkg {
			return dir
		}
	}
	return ""
}

// origin follows aliases for as long as they stay within the module.
func (l *lister) origin(d declaration) declaration {
	for d.spec.Assign.IsValid() {
		next, ok := l.lookup(d.source, types.ExprString(d.spec.Type))
		if !ok {
			break
		}
		d = next
	}
	return d
}

var identifier = regexp.MustCompile(`\w+(\.\w+)?`)

// rename spells the types in text as the package s.home calls them, and notes
// them as reached.
func (l *lister) rename(s source, text string) string {
	return identifier.ReplaceAllStringFunc(text, func(written string) string {
		d, ok := l.lookup(s, written)
		if !ok {
			return written
		}
		if d.dir != s.home {
			d = l.aliasIn(s.home, d)
		}
		l.reached[typeName{d.dir, d.spec.Name.Name}] = true
		if d.dir == s.home {
			return d.spec.Name.Name
		}
		return d.Name.Name + "." + d.spec.Name.Name
	})
}

// aliasIn returns a package's first exported alias of d, or d if it has none.
func (l *lister) aliasIn(dir string, d declaration) declaration {
	found := d
	for typ, alias := range l.types {
		same := typ.dir == dir && ast.IsExported(typ.name) && l.origin(alias).spec == l.origin(d).spec
		if same && (found.dir != dir || typ.name < found.spec.Name.Name) {
			found = alias
		}
	}
	return found
}
