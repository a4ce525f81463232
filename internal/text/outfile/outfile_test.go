package outfile

import (
	"io"
	"os"
	"strings"
	"syscall"
	"testing"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func wantContent(t *testing.T, path, want string) {
	t.Helper()
	if got, err := os.ReadFile(path); string(got) != want {
		t.Errorf("%s holds %q (%v), want %q", path, got, err, want)
	}
}

func TestAFailureChangesNoFile(t *testing.T) {
	t.Chdir(t.TempDir())
	must(t, os.WriteFile("a", []byte("old"), 0o600))
	err := Write(map[string][]byte{"a": []byte("new"), "missing/b": []byte("new")})
	if err == nil || !strings.HasPrefix(err.Error(), "missing/b: cannot be written: no such file or directory") {
		t.Errorf("got %v", err)
	}
	wantContent(t, "a", "old")
	if left, _ := os.ReadDir("."); len(left) != 1 {
		t.Errorf("left behind: %v", left)
	}
}

func TestLinksAndPermissionsSurvive(t *testing.T) {
	t.Chdir(t.TempDir())
	must(t, os.Mkdir("links", 0o700))
	must(t, os.WriteFile("file", []byte("old"), 0o640))
	must(t, os.Symlink("../file", "links/live"))
	must(t, os.Symlink("../unborn", "links/dangling"))
	reader, err := os.Open("file")
	must(t, err)
	defer reader.Close()

	must(t, Write(map[string][]byte{"links/live": []byte("new"), "links/dangling": []byte("born")}))
	wantContent(t, "file", "new")
	wantContent(t, "unborn", "born")
	if info, _ := os.Stat("file"); info.Mode().Perm() != 0o640 {
		t.Errorf("the mode is %v", info.Mode())
	}
	if seen, _ := io.ReadAll(reader); string(seen) != "old" {
		t.Errorf("an open reader saw %q, so the file was changed in place", seen)
	}
}

func TestAPipeIsWrittenTo(t *testing.T) {
	t.Chdir(t.TempDir())
	must(t, syscall.Mkfifo("pipe", 0o600))
	reader, err := os.OpenFile("pipe", os.O_RDONLY|syscall.O_NONBLOCK, 0)
	must(t, err)
	defer reader.Close()
	must(t, Write(map[string][]byte{"pipe": []byte("through")}))
	if got, _ := io.ReadAll(reader); string(got) != "through" {
		t.Errorf("the pipe carried %q", got)
	}
}
