package mariadbtest

import (
	"context"
	"io/fs"
	"os"
	"sync"
	"syscall"
	"testing/fstest"

	"elia/internal/testkit/mariadbd"
)

// installed has the files of a new data folder for each program, by the value of mysqlVariable. To install takes
// seconds, and to write the files again does not. They are kept in memory, since no test outlives all the others
// and could remove a folder.
var installed struct {
	sync.Mutex
	byProgram map[string]fstest.MapFS
}

func install(ctx context.Context, server *mariadbd.Server) error {
	installed.Lock()
	defer installed.Unlock()
	program := os.Getenv(mysqlVariable)
	if files := installed.byProgram[program]; files != nil {
		return os.CopyFS(server.DataDir(), files)
	}
	if err := server.Install(ctx); err != nil {
		return err
	}
	folder, files := os.DirFS(server.DataDir()), fstest.MapFS{}
	err := fs.WalkDir(folder, ".", func(path string, entry fs.DirEntry, err error) error {
		if err != nil || path == "." {
			return err
		}
		files[path] = &fstest.MapFile{Mode: entry.Type()}
		if !entry.IsDir() {
			files[path].Data, err = fs.ReadFile(folder, path)
		}
		return err
	})
	if err != nil {
		return err
	}
	if installed.byProgram == nil {
		installed.byProgram = map[string]fstest.MapFS{}
	}
	installed.byProgram[program] = files
	return nil
}

// parentFolder returns where servers keep their data, or "" for the usual temporary folder. Much of a test's time
// goes into syncing files, so it prefers memory if there is ample room. Tests kill processes and never the
// machine, so that hides no fault.
func parentFolder() string {
	const memory, room = "/dev/shm", 4 << 30
	var stats syscall.Statfs_t
	if syscall.Statfs(memory, &stats) != nil || uint64(stats.Bsize)*stats.Bavail < room {
		return ""
	}
	return memory
}
