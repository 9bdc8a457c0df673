//go:build built

package tests

// testdata/released/interface.txt has a line for each thing that users may rely on. After adding
// one, run: go test -tags built ./tests -run Interface -record

import (
	"flag"
	"fmt"
	"go/ast"
	"go/importer"
	"go/parser"
	"go/token"
	"go/types"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"
	"google.golang.org/protobuf/reflect/protoregistry"

	"omrsim/bridge/schema"
)

var record = flag.Bool("record", false, "add what is new to interface.txt")

func TestInterfaceOnlyGrows(t *testing.T) {
	const path = released + "/interface.txt"
	now := slices.Concat(headerFacts(t), schemaFacts(), goFacts(t), comparableFacts(t), commandFacts(t), namedFacts(t))
	slices.Sort(now)
	now = slices.Compact(now)
	kept := strings.Split(strings.TrimSpace(contentOf(t, path)), "\n")
	without := func(these, those []string) []string {
		return slices.DeleteFunc(slices.Clone(these), func(fact string) bool { return fact == "" || slices.Contains(those, fact) })
	}
	require.Empty(t, without(kept, now), "these were released; only a range that has widened may be struck from %s", path)
	if *record {
		require.NoError(t, os.WriteFile(path, []byte(strings.Join(now, "\n")+"\n"), 0o666))
		return
	}
	require.Empty(t, without(now, kept), "these would be released for good; if that is meant, run this test with -record")
}

func matches(pattern, text string) [][]string {
	return regexp.MustCompile(pattern).FindAllStringSubmatch(text, -1)
}

func headerFacts(t *testing.T) (facts []string) {
	header := regexp.MustCompile(`(?s)/\*.*?\*/`).ReplaceAllString(contentOf(t, "../cgoexport/omr.h"), "")
	header = strings.Join(strings.Fields(header), " ")
	for _, m := range matches(`(?:omr_status|const char\*) omr_\w+\(.*?\)|typedef \w+ \w+;|OMR_\w+ = -?\d+|OMR_(?:ABI_MAJOR|BROADCAST) \w+`, header) {
		facts = append(facts, "c "+m[0])
	}
	for _, m := range matches(`struct (\w+) \{ (.*?); \}`, header) {
		for i, member := range strings.Split(m[2], "; ") {
			facts = append(facts, fmt.Sprintf("c %s member %02d: %s", m[1], i, member))
		}
	}
	return facts
}

func schemaFacts() (facts []string) {
	protoregistry.GlobalTypes.RangeMessages(func(message protoreflect.MessageType) bool {
		fields := message.Descriptor().Fields()
		for i := 0; i < fields.Len() && message.Descriptor().ParentFile().Package() == "omrsim.v1"; i++ {
			field := fields.Get(i)
			fact := fmt.Sprintf("schema %s = %d %v %v", field.FullName(), field.Number(), field.Cardinality(), field.Kind())
			if field.HasDefault() {
				fact += fmt.Sprint(", default ", field.Default())
			}
			setting := proto.GetExtension(field.Options(), schema.E_Setting).(*schema.Setting)
			if setting != nil && setting.Min != nil {
				fact += fmt.Sprintf(", from %g to %g", setting.GetMin(), setting.GetMax())
			}
			facts = append(facts, fact)
			for _, choice := range setting.GetChoices() {
				facts = append(facts, fmt.Sprintf("schema %s may be %q", field.FullName(), choice))
			}
		}
		return true
	})
	return facts
}

func goFacts(t *testing.T) (facts []string) {
	require.NoError(t, filepath.WalkDir("..", func(path string, entry fs.DirEntry, err error) error {
		if err == nil && slices.Contains([]string{"internal", "testdata", "build", ".git"}, entry.Name()) && entry.IsDir() {
			return fs.SkipDir
		}
		if err != nil || filepath.Ext(path) != ".go" || strings.HasSuffix(path, "_test.go") || strings.HasSuffix(path, ".pb.go") {
			return err
		}
		file, err := parser.ParseFile(token.NewFileSet(), path, nil, parser.SkipObjectResolution)
		if err == nil && file.Name.Name != "main" {
			for _, fact := range exported(file) {
				facts = append(facts, "go "+filepath.Dir(path)[len("../"):]+" "+fact)
			}
		}
		return err
	}))
	return facts
}

// comparableFacts lists the structs that == takes, which a new slice or map in them would end.
func comparableFacts(t *testing.T) (facts []string) {
	compiled := map[string]string{}
	const format = `{{if ne .Name "main"}}{{.ImportPath}} {{.Export}}{{end}}`
	for _, m := range matches(`(?m)^(\S+) (.+)$`, output(t, "go", "list", "-export", "-f", format, "omrsim/...")) {
		compiled[m[1]] = m[2]
	}
	packages := importer.ForCompiler(token.NewFileSet(), "gc", func(path string) (io.ReadCloser, error) {
		return os.Open(compiled[path])
	})
	for path := range compiled {
		if strings.Contains(path, "/internal/") {
			continue
		}
		imported, err := packages.Import(path)
		require.NoError(t, err)
		for _, name := range imported.Scope().Names() {
			object, isType := imported.Scope().Lookup(name).(*types.TypeName)
			if !isType || !object.Exported() {
				continue
			}
			if _, isStruct := object.Type().Underlying().(*types.Struct); isStruct && types.Comparable(object.Type()) {
				facts = append(facts, "go "+strings.TrimPrefix(path, "omrsim/")+" "+name+" is comparable")
			}
		}
	}
	return facts
}

func exported(file *ast.File) (facts []string) {
	ast.Inspect(file, func(node ast.Node) bool {
		switch node := node.(type) {
		case *ast.FuncDecl:
			name := node.Name.Name
			if node.Recv != nil {
				name = strings.TrimPrefix(types.ExprString(node.Recv.List[0].Type), "*") + "." + name
			}
			if node.Name.IsExported() && ast.IsExported(name) {
				facts = append(facts, name+signature(node.Type))
			}
			return false
		case *ast.ValueSpec:
			for _, name := range node.Names {
				if name.IsExported() {
					facts = append(facts, name.Name)
				}
			}
			return false
		case *ast.TypeSpec:
			if node.Name.IsExported() {
				facts = append(facts, typeFacts(node)...)
			}
			return false
		}
		return true
	})
	return facts
}

func typeFacts(spec *ast.TypeSpec) []string {
	structure, isStruct := spec.Type.(*ast.StructType)
	if !isStruct { // an interface is one fact, as a new method breaks those who implement it
		return []string{spec.Name.Name + " " + types.ExprString(spec.Type)}
	}
	facts := []string{spec.Name.Name + " struct"}
	for _, field := range structure.Fields.List {
		if field.Names == nil {
			facts = append(facts, spec.Name.Name+" embeds "+types.ExprString(field.Type))
		}
		for _, name := range field.Names {
			if name.IsExported() {
				facts = append(facts, spec.Name.Name+"."+name.Name+" "+types.ExprString(field.Type))
			}
		}
	}
	return facts
}

// signature leaves out the names of parameters.
func signature(function *ast.FuncType) (text string) {
	for _, list := range []*ast.FieldList{function.Params, function.Results} {
		var kinds []string
		for i := 0; list != nil && i < len(list.List); i++ {
			kinds = append(kinds, slices.Repeat([]string{types.ExprString(list.List[i].Type)}, max(len(list.List[i].Names), 1))...)
		}
		text += "(" + strings.Join(kinds, ", ") + ")"
	}
	return text
}

func commandFacts(t *testing.T) (facts []string) {
	for _, command := range matches(`(?m)^  (\w+)  +[A-Z]`, output(t, omr, "--help")) {
		for _, option := range matches(`(?m)^  (?:-\w,|   ) --[\w-]+`, output(t, omr, command[1], "--help")) {
			facts = append(facts, "omr "+command[1]+" "+strings.TrimSpace(option[0]))
		}
	}
	return facts
}

// namedFacts are only names; the tests of the module and the package use them.
func namedFacts(t *testing.T) (facts []string) {
	for _, m := range matches(`(?m)^    "(\w+)",$`, contentOf(t, "../python/omrsim/__init__.py")) {
		facts = append(facts, "python "+m[1])
	}
	sources, err := filepath.Glob("../ns3-module/*/*.cc")
	require.NoError(t, err)
	for _, source := range slices.DeleteFunc(sources, regexp.MustCompile("/(test|examples)/").MatchString) {
		owner := "omr-ns3"
		for _, m := range matches(`(TypeId|AddAttribute|AddTraceSource|AddValue)\(\s*"([\w:]+)"`, contentOf(t, source)) {
			if m[1] == "TypeId" {
				owner = m[2]
			} else {
				facts = append(facts, "ns-3 "+owner+" "+m[2])
			}
		}
	}
	return facts
}
