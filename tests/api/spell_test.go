package api

import (
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"slices"
	"strings"
)

func (l *lister) file(s source) {
	for _, decl := range s.Decls {
		switch decl := decl.(type) {
		case *ast.FuncDecl:
			l.function(s, decl)
		case *ast.GenDecl:
			var valued *ast.ValueSpec // constants without a value repeat the last that has one
			for index, spec := range decl.Specs {
				switch spec := spec.(type) {
				case *ast.TypeSpec:
					l.typeSpec(s, spec)
				case *ast.ValueSpec:
					if decl.Tok == token.VAR || spec.Values != nil {
						valued = spec
					}
					l.values(s, decl.Tok, spec.Names, valued, index)
				}
			}
		}
	}
}

func (l *lister) function(s source, f *ast.FuncDecl) {
	if f.Recv == nil && s.exports(f.Name.Name) {
		l.add(s, "func ", f.Name.Name, l.typeParams(s, f.Type.TypeParams), l.signature(s, f.Type))
	}
}

// receiver returns "*" and "T" for a method of *T[C].
func receiver(f *ast.FuncDecl) (star, name string) {
	written, _, _ := strings.Cut(types.ExprString(f.Recv.List[0].Type), "[")
	name = strings.TrimPrefix(written, "*")
	return strings.TrimSuffix(written, name), name
}

func (l *lister) values(s source, kind token.Token, names []*ast.Ident, spec *ast.ValueSpec, index int) {
	for i, name := range names {
		if !s.exports(name.Name) {
			continue
		}
		line := kind.String() + " " + name.Name
		if spec.Type != nil {
			line += " " + l.spell(s, spec.Type)
		}
		if kind == token.CONST {
			line += " = " + types.ExprString(spec.Values[i])
			if strings.Contains(line, "iota") {
				line += fmt.Sprintf(" (iota is %d)", index)
			}
		}
		l.add(s, line)
	}
}

func (l *lister) typeSpec(s source, spec *ast.TypeSpec) {
	if !l.shows(s, spec.Name.Name) {
		return
	}
	name, d := spec.Name.Name, l.origin(declaration{s, spec})
	for _, m := range l.methods[typeName{d.dir, d.spec.Name.Name}] {
		if m.decl.Name.IsExported() {
			m.home = s.home
			star, _ := receiver(m.decl)
			l.add(m.source, "method (", star, name, ") ", m.decl.Name.Name, l.signature(m.source, m.decl.Type))
		}
	}
	d.home, d.tag = s.home, s.tag
	l.definition(d.source, name, d.spec)
}

func (l *lister) definition(s source, name string, spec *ast.TypeSpec) {
	head := "type " + name + l.typeParams(s, spec.TypeParams) + " "
	if spec.Assign.IsValid() {
		head += "= "
	}
	if d, ours := l.lookup(s, types.ExprString(spec.Type)); ours && d.dir != s.dir { // it has that type's fields, and none of its methods
		d.home, d.tag = s.home, s.tag
		l.definition(d.source, name, d.spec)
		return
	}
	switch typ := spec.Type.(type) {
	case *ast.StructType:
		l.members(s, head+"struct", typ.Fields, func(field ast.Expr) string { return " " + l.spell(s, field) })
	case *ast.InterfaceType:
		l.members(s, head+"interface", typ.Methods, func(method ast.Expr) string { return l.signature(s, method.(*ast.FuncType)) })
	default:
		l.add(s, head, l.spell(s, typ))
	}
}

func (l *lister) members(s source, head string, members *ast.FieldList, spell func(ast.Expr) string) {
	l.add(s, head)
	for _, member := range members.List {
		if member.Names == nil {
			l.add(s, head, ", embeds ", l.spell(s, member.Type))
		}
		for _, name := range member.Names {
			if name.IsExported() {
				l.add(s, head, ", ", name.Name, spell(member.Type))
			}
		}
	}
}

func (l *lister) spell(s source, typ ast.Expr) string {
	if f, ok := typ.(*ast.FuncType); ok {
		return "func" + l.signature(s, f)
	}
	return l.rename(s, types.ExprString(typ))
}

// signature leaves out the names of parameters, which no program depends on.
func (l *lister) signature(s source, f *ast.FuncType) string {
	typesOf := func(fields *ast.FieldList) string {
		var all []string
		for _, field := range fields.List {
			all = append(all, slices.Repeat([]string{l.spell(s, field.Type)}, max(1, len(field.Names)))...)
		}
		return strings.Join(all, ", ")
	}
	params := "(" + typesOf(f.Params) + ")"
	switch f.Results.NumFields() {
	case 0:
		return params
	case 1:
		return params + " " + typesOf(f.Results)
	}
	return params + " (" + typesOf(f.Results) + ")"
}

func (l *lister) typeParams(s source, params *ast.FieldList) string {
	if params == nil {
		return ""
	}
	var all []string
	for _, param := range params.List {
		for _, name := range param.Names {
			all = append(all, name.Name+" "+l.spell(s, param.Type))
		}
	}
	return "[" + strings.Join(all, ", ") + "]"
}
