package main

import (
	"fmt"
	"go/importer"
	"go/token"
	"go/types"
	"io"
	"os"
	"regexp"
	"strings"
)

const module = "github.com/pocwire/pocwire/"

// goAPI describes the importable packages. It does the work of apidiff, which
// would call it a break when the type behind a public alias moves.
func goAPI(checkout string) ([]string, error) {
	listing, err := output(checkout, "go", "list", "-export", "-deps", "-f", "{{.ImportPath}}\t{{.Name}}\t{{.Export}}", "./...")
	if err != nil {
		return nil, err
	}
	exportFiles := map[string]string{}
	var public []string
	for line := range strings.Lines(string(listing)) {
		fields := strings.Split(strings.TrimSuffix(line, "\n"), "\t")
		path, name := fields[0], fields[1]
		exportFiles[path] = fields[2]
		if strings.HasPrefix(path, module) && name != "main" && !strings.Contains(path, "/internal/") {
			public = append(public, path)
		}
	}
	packages := importer.ForCompiler(token.NewFileSet(), "gc", func(path string) (io.ReadCloser, error) {
		return os.Open(exportFiles[path])
	})
	var lines []string
	for _, path := range public {
		pkg, err := packages.Import(path)
		if err != nil {
			return nil, err
		}
		for _, name := range pkg.Scope().Names() {
			if object := pkg.Scope().Lookup(name); object.Exported() {
				for _, fact := range describe(object) {
					lines = append(lines, "api "+strings.TrimPrefix(path, module)+"."+name+fact)
				}
			}
		}
	}
	return lines, nil
}

func describe(object types.Object) []string {
	switch object := object.(type) {
	case *types.Const:
		return []string{" const " + typeName(object.Type()) + " = " + object.Val().ExactString()}
	case *types.TypeName:
		return describeType(object)
	case *types.Var:
		return []string{" var " + typeName(object.Type())}
	}
	return []string{" " + typeName(object.Type())}
}

func describeType(object *types.TypeName) []string {
	t := types.Unalias(object.Type())
	facts := []string{" type"}
	if object.IsAlias() {
		facts = append(facts, " = "+typeName(t))
	}
	if types.Comparable(t) {
		facts = append(facts, " is comparable")
	}
	switch underlying := t.Underlying().(type) {
	case *types.Struct:
		for field := range underlying.Fields() {
			if field.Exported() {
				facts = append(facts, "."+field.Name()+" field "+typeName(field.Type()))
			}
		}
	case *types.Interface:
		// Users may implement an open interface, so it cannot gain a method.
		open := true
		for method := range underlying.Methods() {
			open = open && method.Exported()
		}
		if open {
			facts = append(facts, fmt.Sprintf(" has %d methods", underlying.NumMethods()))
		}
	default:
		facts = append(facts, " is "+typeName(underlying))
	}
	for receiver, of := range map[string]types.Type{"value": t, "pointer": types.NewPointer(t)} {
		for method := range types.NewMethodSet(of).Methods() {
			if method.Obj().Exported() {
				facts = append(facts, "."+method.Obj().Name()+" on a "+receiver+" "+typeName(method.Type()))
			}
		}
	}
	return facts
}

// sharedText matches the names of the one type that every codec exports as Text.
var sharedText = regexp.MustCompile(`\b\w+\.Text\b`)

// typeName leaves out the names of parameters, which callers cannot depend on.
func typeName(t types.Type) string {
	if signature, ok := t.(*types.Signature); ok {
		text := "func(" + typeNames(signature.Params())
		if signature.Variadic() {
			text += "..."
		}
		return text + ") (" + typeNames(signature.Results()) + ")"
	}
	return sharedText.ReplaceAllString(types.TypeString(t, (*types.Package).Name), "Text")
}

func typeNames(tuple *types.Tuple) string {
	var names []string
	for variable := range tuple.Variables() {
		names = append(names, typeName(variable.Type()))
	}
	return strings.Join(names, ", ")
}
