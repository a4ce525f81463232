package docs

import (
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"gopkg.in/yaml.v3"
)

// A workflow that lists any permission has no others. Beside the checkout and the upload itself, the upload action
// reads its own workflow run, which in a private repository takes a permission too.
func TestWorkflowsMayUploadFromAPrivateRepository(t *testing.T) {
	want := map[string]string{"actions": "read", "contents": "read", "security-events": "write"}
	found := false
	for _, p := range allPages(t) {
		for _, rest := range strings.Split(read(t, repository, p.path), "```yaml\n")[1:] {
			block, _, _ := strings.Cut(rest, "```")
			if !strings.Contains(block, "upload-sarif") {
				continue
			}
			found = true
			var workflow struct{ Permissions map[string]string }
			if err := yaml.Unmarshal([]byte(block), &workflow); err != nil {
				t.Fatalf("%s: %v", p.path, err)
			}
			if diff := cmp.Diff(want, workflow.Permissions); diff != "" {
				t.Errorf("%s: %s", p.path, diff)
			}
		}
	}
	if !found {
		t.Error("no page has such a workflow")
	}
}
