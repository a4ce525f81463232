package main

import (
	"database/sql"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"os/exec"
	"regexp"
	"strings"

	"github.com/go-sql-driver/mysql"
)

// answer is the gateway's to one query: the first row by column, or the number of an error.
type answer struct {
	Query string            `json:"query"`
	Row   map[string]string `json:"row"`
	Error uint16            `json:"error"`
}

// recordEliad serves a new cluster from embedded.yaml, runs the instrumented build on it, and then asks it questions.
func recordEliad() {
	dir := must(os.MkdirTemp(scratch, ""))
	defer startMariaDB(dir)()
	loadSchema(dir)
	ports := map[string]string{}
	file := regexp.MustCompile(`\b14\d{3}\b`).ReplaceAllStringFunc(string(read(fixtures, "clusters/embedded.yaml")), func(port string) string {
		listener := must(net.Listen("tcp", "127.0.0.1:0"))
		defer listener.Close()
		ports[port] = fmt.Sprint(listener.Addr().(*net.TCPAddr).Port)
		return ports[port]
	})
	for name, content := range map[string]string{
		"cluster.yaml": file, "elia.lock.yaml": string(read(fixtures, "shop/elia.lock.yaml")), "peers.secret": "peers-secret", "database.secret": databasePassword,
	} {
		check(os.WriteFile(dir+"/"+name, []byte(content), 0o600))
	}
	check(os.Setenv("SHOP_PASSWORD", "shop-secret"))
	for i := range 3 {
		server := exec.Command(scratch+"/eliad", "serve", dir+"/cluster.yaml", "--server", fmt.Sprint(i))
		check(server.Start())
		defer server.Process.Kill()
	}
	await(func() bool { return exec.Command(scratch+"/eliad", "status", dir+"/cluster.yaml").Run() == nil })

	build := workspace("instrumented", "client") + "/app"
	run(build, "sh", "-c", "javac -d classes $(find . -name '*.java')")
	url := func(port string) string {
		return "jdbc:elia:mariadb://127.0.0.1:" + ports[port] + "/shop_0?user=shop&password=shop-secret"
	}
	keep("eliad/client.txt", run(build, "java", "-cp", "classes:/usr/share/java/mariadb-java-client.jar", "shop.Main",
		url("14400"), strings.Replace(url("14401"), "shop_0", "shop_1", 1)))

	digest := regexp.MustCompile(`DIGEST = "(\w+)"`).FindSubmatch(read(fixtures, "instrumented/src/elia/shim/Plan.java"))[1]
	db := must(sql.Open("mysql", "shop:shop-secret@tcp(127.0.0.1:"+ports["14400"]+")/"))
	db.SetMaxOpenConns(1)
	queries := []string{
		"SELECT elia_plan('" + string(digest) + "')", "SELECT elia_plan('0000000000000000')", "SELECT elia_status()", "SELECT elia_after(0)",
		"SELECT elia_begin('Shop.nothing')", "SELECT elia_begin('Shop.pay', 1)",
		"SELECT name FROM country", "SELECT MAX(price) AS price FROM item", "SELECT views FROM item", "SELECT note FROM cart",
		"SELECT owner FROM wish", "DELETE FROM country",
		"SELECT elia_begin('Shop.view', 2)", "BEGIN", "DELETE FROM country", "ROLLBACK", "CREATE TABLE refused (id INT)", "SELECT elia_end()",
	}
	for _, arguments := range []string{
		"'Shop.country'", "'Shop.addItem'", "'Shop.views', -1", "'Shop.views', 18446744073709551614", "'Shop.views', NULL", "'Shop.cart', ' 04.5'",
		"'Shop.city', 'MÜLLER'", "'Shop.city', '𝐀𝐁'", "'Shop.colour', '𝐀𝐁'", "'Shop.city', 42", "'Shop.page', X'FF0100'", "'Shop.page', UNHEX('426F62')",
		"'Shop.pay', 1, 4", "'Shop.pay', 1, 5", "'Shop.follow', 0, 'Bob'", "'Shop.follow', 1, 'Bob'", "'Shop.follow', 2, 'Bob'",
	} {
		queries = append(queries, "SELECT elia_begin("+arguments+")", "SELECT elia_end()")
	}
	var answers []answer
	for _, query := range queries {
		answers = append(answers, ask(db, query))
	}
	keepList("eliad/answers.json", answers)

	keep("eliad/status.json", run(dir, scratch+"/eliad", "status", "cluster.yaml", "--format", "json"))
	response := must(http.Get("http://127.0.0.1:" + ports["14500"] + "/metrics"))
	defer response.Body.Close()
	var series []string
	for line := range strings.Lines(string(must(io.ReadAll(response.Body)))) {
		if name, _, _ := strings.Cut(line, " "); strings.HasPrefix(name, "elia_") && !strings.Contains(name, "_bucket") {
			series = append(series, name)
		}
	}
	keep("eliad/metrics.txt", []byte(strings.Join(series, "\n")+"\n"))
}

func ask(db *sql.DB, query string) answer {
	a := answer{Query: query, Row: map[string]string{}}
	rows, err := db.Query(query)
	if refusal, ok := errors.AsType[*mysql.MySQLError](err); ok {
		a.Error = refusal.Number
		return a
	}
	check(err)
	defer rows.Close()
	if rows.Next() {
		columns := must(rows.Columns())
		cells := make([]any, len(columns))
		for i := range cells {
			cells[i] = new(sql.NullString)
		}
		check(rows.Scan(cells...))
		for i, column := range columns {
			a.Row[column] = cells[i].(*sql.NullString).String
		}
	}
	return a
}
