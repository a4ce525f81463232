package analyzer_test

import (
	"strings"
	"testing"

	"elia/analyzer"
	"elia/analyzer/model"
)

func TestAFolderIsNotLeftOutForItsNameAlone(t *testing.T) {
	job := strings.NewReplacer("class App", "class Job").Replace(app(byID))
	const trigger = "CREATE TRIGGER x AFTER DELETE ON a FOR EACH ROW DELETE FROM b;\n"
	at := func(path string) string { return strings.Replace(job, "src/App.java", path, 1) }
	for _, c := range []struct{ files, want string }{
		{at("bin/Job.java"), "read"},
		{at("out/Job.java"), "read"},
		{at("build/Job.java"), "read"},
		{at("test/Job.java"), "read"},
		{at("src/it/Job.java"), "read"},
		{at("test/Job.java") + "-- test/JobTest.java --\nimport org.junit.Test;\n", "left out"},
		{at("src/it/java/Job.java"), "left out"},
		{at(".history/Job.java"), "left out"},
		{at("target/generated-test-sources/Job.java"), "left out"},
		{"-- target/classes/keys.sql --\n" + trigger + "-- keys.sql --\n" + trigger, "left out"},
		{at("bin/Job.java") + "-- bin/Job.class --\n", "bin/Job.java"},
		{at("build/Job.java") + "-- build.gradle --\n", "build/Job.java"},
		{at("target/generated-sources/Job.java"), "target/generated-sources/Job.java"},
		{"-- .docker/schema.sql --\n" + trigger, ".docker/schema.sql"},
		{"-- target/A.xml --\n<mapper><update id='a'></update></mapper>\n", "target/A.xml"},
	} {
		application := analyze(t, analyzer.Options{Dir: unpack(t, app(byID)+schemaFile+c.files)})
		got := "left out"
		if len(application.Transactions) == 2 {
			got = "read"
		}
		for _, d := range application.Diagnostics {
			if d.Code == model.LeftOut {
				got = d.Position.File
			}
		}
		if got != c.want {
			t.Errorf("%.40q: got %s, want %s", c.files, got, c.want)
		}
	}
}
