// Package mariadbd starts private MariaDB and MySQL servers, for tests and benchmarks. Tests use it
// through mariadbtest.
//
// A server reads no option file, keeps all its files in one folder, and listens only on a Unix
// socket unless its options say otherwise. So servers can run side by side, and beside an installed one.
package mariadbd

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"time"

	"github.com/go-sql-driver/mysql"

	"elia/internal/testkit/childproc"
)

const startTimeout = time.Minute

// DaemonFolder holds mariadbd on Debian, where it is not on an ordinary user's PATH.
var DaemonFolder = "/usr/sbin"

// Program is a kind of server that this machine has.
type Program struct {
	// install fills a data folder and serve serves it. Each is a program and its own options.
	install, serve []string
	// common has the options that both need.
	common []string
}

// MariaDB finds the installed MariaDB. The options apply to all of its servers.
func MariaDB(options ...string) (Program, error) {
	daemon, err := find("mariadbd")
	if err != nil {
		return Program{}, err
	}
	installer, err := find("mariadb-install-db")
	return mariaDB(daemon, installer, options), err
}

// MariaDBAt returns the MariaDB whose mariadbd is at the path, in the bin or sbin of its installation.
func MariaDBAt(daemon string, options ...string) Program {
	base := filepath.Dir(filepath.Dir(daemon))
	return mariaDB(daemon, filepath.Join(base, "bin", "mariadb-install-db"), append([]string{"--basedir=" + base}, options...))
}

func mariaDB(daemon, installer string, options []string) Program {
	return Program{
		install: []string{installer, "--auth-root-authentication-method=normal", "--skip-test-db"},
		serve:   []string{daemon},
		common:  options,
	}
}

// MySQL returns the MySQL whose mysqld is at the path. Its binary log stays on, as it is by default.
func MySQL(daemon string) Program {
	return Program{
		install: []string{daemon, "--initialize-insecure"},
		serve:   []string{daemon, "--loose-mysqlx=OFF", "--log-bin-trust-function-creators", "--loose-innodb-native-foreign-keys=ON"},
		// Some builds have another default character set than Oracle's.
		common: []string{"--innodb-redo-log-capacity=32M", "--character-set-server=utf8mb4", "--collation-server=utf8mb4_0900_ai_ci"},
	}
}

func find(name string) (string, error) {
	for _, candidate := range []string{name, filepath.Join(DaemonFolder, name)} {
		if path, err := exec.LookPath(candidate); err == nil {
			return path, nil
		}
	}
	return "", fmt.Errorf("%s is not installed", name)
}

// Server is a server's folder, with the process that serves it, if there is one.
type Server struct {
	Program Program
	// Dir must exist, and its path must be short enough for a socket in it.
	Dir string
	// Options are added to the command line, and Env to the environment.
	Options, Env []string

	process *childproc.Process
}

// DataDir returns the folder of the databases. It may be copied from another server instead of installed.
func (s *Server) DataDir() string { return filepath.Join(s.Dir, "data") }

// Config returns the way to log in to a database as root.
func (s *Server) Config(database string) *mysql.Config {
	config := mysql.NewConfig()
	config.User, config.Net, config.Addr, config.DBName = "root", "unix", s.socket(), database
	return config
}

func (s *Server) socket() string { return filepath.Join(s.Dir, "socket") }
func (s *Server) log() string    { return filepath.Join(s.Dir, "log") }

// arguments starts with --no-defaults, which counts only as the first.
func (s *Server) arguments(own ...[]string) []string {
	all := []string{
		"--no-defaults",
		"--datadir=" + s.DataDir(),
		"--tmpdir=" + s.Dir, // a starting server deletes the temporary tables that it finds there
	}
	if os.Geteuid() == 0 {
		all = append(all, "--user=root")
	}
	return slices.Concat(all, s.Program.common, slices.Concat(own...))
}

// Install fills the data folder with the system tables.
func (s *Server) Install(ctx context.Context) error {
	installer := s.Program.install[0]
	out, err := exec.CommandContext(ctx, installer, s.arguments(s.Program.install[1:])...).CombinedOutput()
	if err != nil {
		return fmt.Errorf("%s: %w\n%s", installer, err, out)
	}
	return nil
}

// Start starts the process and waits until it answers. After [Server.Kill] it starts again on the
// same data and socket. If it fails, no process is left.
func (s *Server) Start(ctx context.Context) error {
	log, err := os.Create(s.log())
	if err != nil {
		return err
	}
	defer log.Close() // the child writes to its own copy
	private := []string{"--skip-networking", "--socket=" + s.socket()}
	cmd := exec.Command(s.Program.serve[0], s.arguments(s.Program.serve[1:], private, s.Options)...)
	cmd.Env, cmd.Stdout, cmd.Stderr = append(os.Environ(), s.Env...), log, log
	if s.process, err = childproc.Start(cmd); err != nil {
		return err
	}
	if err := s.Await(ctx, "SELECT 1"); err != nil {
		s.Kill()
		return fmt.Errorf("the server did not start: %w", err)
	}
	return nil
}

// Await repeats a query until it returns true. Its error has the end of the server's log.
func (s *Server) Await(ctx context.Context, query string) error {
	config := s.Config("")
	config.Logger = &mysql.NopLogger{} // refused connections are expected here
	connector, err := mysql.NewConnector(config)
	if err != nil {
		return err
	}
	db := sql.OpenDB(connector)
	defer db.Close()
	ctx, cancel := context.WithTimeout(ctx, startTimeout)
	defer cancel()
	for {
		var ready bool
		err := db.QueryRowContext(ctx, query).Scan(&ready)
		if err == nil && ready {
			return nil
		}
		select {
		case <-s.Exited():
			return s.withLog(errors.New("the process exited"))
		case <-ctx.Done():
			return s.withLog(errors.Join(fmt.Errorf("waiting for %s: %w", query, ctx.Err()), err))
		case <-time.After(20 * time.Millisecond):
		}
	}
}

func (s *Server) withLog(err error) error {
	const shown = 4000
	log, _ := os.ReadFile(s.log()) // it has failed either way
	return fmt.Errorf("%w\n%s", err, log[max(len(log)-shown, 0):])
}

// Exited is closed when the process of the latest [Server.Start] has ended.
func (s *Server) Exited() <-chan struct{} { return s.process.Exited() }

// Kill ends the process with SIGKILL, if there is one. A clean shutdown would only take longer.
func (s *Server) Kill() {
	if s.process != nil {
		s.process.Kill()
	}
}
