package codegen

import (
	"embed"
	"fmt"
	"path"
	"regexp"
	"slices"
	"strings"

	"elia/analyzer/model"
	"elia/internal/text/textfile"
	"elia/optimizer"
)

const (
	shimDriver = "elia.shim.Driver"
	// ShimFolder is where the shim's files go, under a source root.
	ShimFolder = "elia/shim"
)

//go:embed shim/*.java
var shimSources embed.FS

// Shim returns the Java files that instrumented sources need, by name. The digest is that of the plan's lock.
func Shim(plan *optimizer.Plan, digest string) (map[string][]byte, error) {
	files := map[string][]byte{"Plan.java": planClass(plan, digest)}
	entries, err := shimSources.ReadDir("shim")
	for i := 0; err == nil && i < len(entries); i++ {
		files[entries[i].Name()], err = shimSources.ReadFile("shim/" + entries[i].Name())
	}
	return files, err
}

const planTemplate = `// Written by eliac instrument. Do not edit.
package elia.shim;

import java.util.HashMap;
import java.util.Map;

/** The plan that this build was instrumented for. */
final class Plan {
    static final String DIGEST = %s;

    private static final Map<String, Transaction> BY_NAME = new HashMap<>();

    static {
%s    }

    private Plan() {
    }

    /** A name from another build is announced as it is, for the gateway to refuse. */
    static Transaction get(String name) {
        Transaction known = BY_NAME.get(name);
        return known != null ? known : new Transaction(name, "", 0);
    }

    private static void add(String name, String method, int traits, String... includes) {
        BY_NAME.put(name, new Transaction(name, method, traits, includes));
    }
%s}
`

func planClass(plan *optimizer.Plan, digest string) []byte {
	// A Java method may have only 64 KiB of code.
	const perMethod = 20
	var calls, methods strings.Builder
	for i, part := range slices.Collect(slices.Chunk(plan.Transactions, perMethod)) {
		fmt.Fprintf(&calls, "        part%d();\n", i)
		fmt.Fprintf(&methods, "\n    private static void part%d() {\n", i)
		for _, v := range part {
			t := v.Transaction
			arguments := []string{javaString(t.Name), javaString(t.Body.FrameName), traits(v)}
			if len(t.Body.Includes) > 0 {
				arguments = append(arguments, javaStrings(t.Body.Includes))
			}
			fmt.Fprintf(&methods, "        add(%s);\n", strings.Join(arguments, ", "))
		}
		methods.WriteString("    }\n")
	}
	return fmt.Appendf(nil, planTemplate, javaString(digest), calls.String(), methods.String())
}

func traits(v *optimizer.Verdict) string {
	var names []string
	if v.Class >= optimizer.LocalGlobal {
		names = append(names, "Transaction.GLOBAL")
	}
	if v.Transaction.Body.Managed {
		names = append(names, "Transaction.MANAGED")
	}
	if v.Transaction.Body.ShapesRequest && slices.ContainsFunc(routedInputs(v), func(in model.Input) bool { return in.Source == model.FromRequest }) {
		names = append(names, "Transaction.LATE")
	}
	if names == nil {
		return "0"
	}
	return strings.Join(names, " | ")
}

// SourceRoot returns the folder from which a file's package starts, or else the file's own.
func SourceRoot(file, javaPackage string) string {
	folder := path.Dir(file)
	if root, ok := strings.CutSuffix("/"+folder, "/"+strings.ReplaceAll(javaPackage, ".", "/")); ok {
		return path.Clean("./" + root)
	}
	return folder
}

var driverName = regexp.MustCompile(`(?:^|[^\w.$-])(org\.mariadb\.jdbc\.Driver|com\.mysql\.(?:cj\.)?jdbc\.Driver|org\.gjt\.mm\.mysql\.Driver)(?:[^\w.$-]|$)`)

// NamesDrivers reports whether a file is of a kind that may name a JDBC driver.
func NamesDrivers(file string) bool {
	return slices.Contains([]string{".java", ".xml", ".properties", ".yaml", ".yml", ".conf"}, strings.ToLower(path.Ext(file)))
}

// DriverEdits puts the shim's driver in the place of a real one, since a pool that is told a driver
// asks no other. In Java only whole string literals count.
func DriverEdits(file, text string) (edits []textfile.Edit) {
	for _, at := range driverName.FindAllStringSubmatchIndex(text, -1) {
		if whole := text[at[0]:at[1]]; !strings.EqualFold(path.Ext(file), ".java") || whole[0] == '"' && whole[len(whole)-1] == '"' {
			edits = append(edits, textfile.Edit{Start: at[2], End: at[3], New: shimDriver})
		}
	}
	return edits
}
