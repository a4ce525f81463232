package main

import (
	"database/sql"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"

	"elia/runtime/sqlite"
)

const sqliteSchema = `
CREATE TABLE item (id INT NOT NULL PRIMARY KEY, price INT NOT NULL, views INT NOT NULL DEFAULT 0);
CREATE TABLE price_change (id INTEGER PRIMARY KEY, item INT NOT NULL, price INT NOT NULL);
CREATE TABLE cart (id INTEGER PRIMARY KEY, note TEXT NOT NULL);
CREATE TABLE payment (id INTEGER PRIMARY KEY AUTOINCREMENT, payer INT NOT NULL, payee INT NOT NULL, broker INT NOT NULL);
CREATE TABLE profile (login TEXT NOT NULL PRIMARY KEY, city TEXT NOT NULL);
CREATE TABLE tag (label TEXT NOT NULL PRIMARY KEY, colour TEXT NOT NULL);
CREATE TABLE visit (token BLOB NOT NULL PRIMARY KEY, page TEXT NOT NULL);
CREATE TABLE sample (id INT NOT NULL PRIMARY KEY, signed_value INT, wide REAL, words TEXT, content BLOB, untyped, doubled INT AS (id * 2) STORED);
CREATE TABLE sample_part (
  sample INT NOT NULL REFERENCES sample ON DELETE CASCADE ON UPDATE CASCADE, name TEXT NOT NULL, PRIMARY KEY (sample, name)
) WITHOUT ROWID;
CREATE TRIGGER note_price AFTER INSERT ON item BEGIN INSERT INTO price_change (item, price) VALUES (NEW.id, NEW.price); END`

// crashIn runs crash in a process of its own, and keeps the history that it wrote.
func crashIn(kind, dir string, sources []string) {
	command := exec.Command(must(os.Executable()), append([]string{"-crash", kind, dir}, sources...)...)
	command.Stderr = os.Stderr
	if err := command.Run(); command.ProcessState.Exited() {
		log.Panic("the cluster was not killed: ", err)
	}
	keep("stored/"+kind+".json", append(read(dir, "history.json"), '\n'))
	check(os.Remove(dir + "/history.json"))
}

func keepZip(name, dir string) {
	archive := filepath.Join(scratch, filepath.Base(name))
	run(dir, "zip", "-q", "-r", "-9", "-X", archive, ".")
	keep(name, read(archive))
}

func recordSQLite() {
	dir := must(os.MkdirTemp(scratch, ""))
	var paths []string
	for i := range 3 {
		paths = append(paths, fmt.Sprintf("%s/server%d.db", dir, i))
		store := must(sqlite.Open(paths[i]))
		must(store.DB().Exec(sqliteSchema))
		check(store.Close())
	}
	crashIn("sqlite", dir, paths)
	keepZip("stored/sqlite.zip", dir)
}

const databasePassword = "database-secret"

// startMariaDB starts a private server on the socket dir/mariadb.sock, with the empty databases shop_0 to shop_2.
func startMariaDB(dir string) (stop func()) {
	data := must(os.MkdirTemp(scratch, ""))
	common := []string{"--no-defaults", "--datadir=" + data + "/data", "--tmpdir=" + data}
	if os.Geteuid() == 0 {
		common = append(common, "--user=root")
	}
	run("", "mariadb-install-db", append(common, "--auth-root-authentication-method=normal", "--skip-test-db")...)
	server := exec.Command("mariadbd", append(common, "--skip-networking", "--socket="+dir+"/mariadb.sock")...)
	check(server.Start())
	root := must(sql.Open("mysql", "root@unix("+dir+"/mariadb.sock)/?multiStatements=true"))
	defer root.Close()
	await(func() bool { return root.Ping() == nil })
	must(root.Exec("CREATE USER elia@localhost IDENTIFIED BY '" + databasePassword + "'"))
	for i := range 3 {
		must(root.Exec(fmt.Sprintf(`CREATE DATABASE shop_%d CHARACTER SET utf8mb4;
			GRANT SELECT, INSERT, UPDATE, DELETE, CREATE, TRIGGER, EVENT, EXECUTE, SHOW VIEW ON shop_%[1]d.* TO elia@localhost`, i)))
	}
	return func() {
		_ = server.Process.Kill()
		_ = server.Wait()
	}
}

// loadSchema returns the DSN of each database.
func loadSchema(dir string) (sources []string) {
	for i := range 3 {
		sources = append(sources, fmt.Sprintf("elia:%s@unix(%s/mariadb.sock)/shop_%d", databasePassword, dir, i))
		db := must(sql.Open("mysql", sources[i]+"?multiStatements=true"))
		must(db.Exec(string(read(fixtures, "shop/schema.sql"))))
		check(db.Close())
	}
	return sources
}

func recordMariaDB() {
	sockets, dir := must(os.MkdirTemp(scratch, "")), must(os.MkdirTemp(scratch, ""))
	defer startMariaDB(sockets)()
	crashIn("mariadb", dir, loadSchema(sockets))
	for i := range 3 {
		dump := run("", "mariadb-dump", "--no-defaults", "--socket="+sockets+"/mariadb.sock", "--user=root", "--hex-blob", "--skip-comments", fmt.Sprint("shop_", i))
		check(os.WriteFile(fmt.Sprintf("%s/server%d.sql", dir, i), dump, 0o666))
	}
	keepZip("stored/mariadb.zip", dir)
}
