package history

import (
	"database/sql"
	"fmt"
	"math/rand/v2"
	"strings"

	"elia/runtime"
	"elia/test/history/clustertest"
)

// The market is a small application with transactions of all four classes.

// loadMarket takes the type of a generated key.
func loadMarket(id string) clustertest.Load {
	script := strings.ReplaceAll(`
		CREATE TABLE account (id $id, balance INT NOT NULL);
		CREATE TABLE gift (id $id, recipient BIGINT NOT NULL, amount INT NOT NULL);
		CREATE TABLE item (id INT PRIMARY KEY, price INT NOT NULL, stock INT NOT NULL);
		CREATE TABLE sale (id $id, item INT NOT NULL);
		CREATE TABLE visit (id $id, item INT NOT NULL);
		INSERT INTO account VALUES (1, 20), (2, 20), (3, 20), (4, 20), (5, 20), (6, 20);
		INSERT INTO item VALUES (1, 3, 2), (2, 5, 2), (3, 8, 2)`, "$id", id)
	return func(db *sql.DB) error {
		_, err := db.Exec(script)
		return err
	}
}

const (
	visit = iota
	open
	deposit
	statement
	audit
	give
	buy
	restock
)

type market struct{ runtime.Table }

func newMarket() *market {
	account := &runtime.Input{Name: "account"}
	return &market{runtime.Table{Servers: 3, Transactions: []runtime.Transaction{
		visit:     {Name: "visit", Class: runtime.Commutative},
		open:      {Name: "open", Class: runtime.Local},
		deposit:   {Name: "deposit", Class: runtime.Local, Key: account},
		statement: {Name: "statement", Class: runtime.Local, Key: account, ReadOnly: true},
		audit:     {Name: "audit", Class: runtime.Local, ReadOnly: true},
		give:      {Name: "give", Class: runtime.LocalGlobal, Key: account, Guard: []runtime.Input{{Name: "recipient"}}},
		buy:       {Name: "buy", Class: runtime.Global, Key: account},
		restock:   {Name: "restock", Class: runtime.Global},
	}}}
}

// call holds the arguments of any transaction.
type call struct {
	account, recipient int64
	item, amount       int
}

func (m *market) operation(transaction int, c call) Operation {
	t := m.Transactions[transaction]
	var keys []runtime.Key
	if t.Key != nil {
		keys = []runtime.Key{runtime.Int(c.account), runtime.Int(c.recipient)}[:1+len(t.Guard)]
	}
	do := []func(*Tx) (Rows, error){c.visit, c.open, c.deposit, c.statement, c.audit, c.give, c.buy, c.restock}
	return Operation{m.Route(transaction, keys...), []any{c.account, c.recipient, c.item, c.amount}, do[transaction]}
}

func (m *market) random(random *rand.Rand, accounts []int64) Operation {
	return m.operation(random.IntN(len(m.Transactions)), call{
		accounts[random.IntN(len(accounts))], accounts[random.IntN(len(accounts))], 1 + random.IntN(3), 1 + random.IntN(9),
	})
}

func inserted(id int64, err error) (Rows, error) { return Rows{{fmt.Sprint(id)}}, err }

func (c call) visit(tx *Tx) (Rows, error) {
	if _, err := tx.Insert("id", "INSERT INTO visit (item) VALUES (?)", c.item); err != nil {
		return nil, err
	}
	return tx.Query("SELECT price FROM item WHERE id = ?", c.item)
}

func (c call) open(tx *Tx) (Rows, error) {
	return inserted(tx.Insert("id", "INSERT INTO account (balance) VALUES (?)", c.amount))
}

func (c call) deposit(tx *Tx) (Rows, error) {
	return nil, tx.Change("no account", "UPDATE account SET balance = balance + ? WHERE id = ?", c.amount, c.account)
}

func (c call) statement(tx *Tx) (Rows, error) {
	return tx.Query(`SELECT 0, balance FROM account WHERE id = ?
		UNION ALL SELECT id, amount FROM gift WHERE recipient = ? ORDER BY 1`, c.account, c.account)
}

func (call) audit(tx *Tx) (Rows, error) {
	return tx.Query("SELECT id, stock, (SELECT count(*) FROM sale WHERE sale.item = item.id) FROM item ORDER BY id")
}

func (c call) pay(tx *Tx) error {
	return tx.Change("too poor", "UPDATE account SET balance = balance - ? WHERE id = ? AND balance >= ?", c.amount, c.account, c.amount)
}

func (c call) give(tx *Tx) (Rows, error) {
	// Paying comes second, so that a refusal has something to roll back.
	id, err := tx.Insert("id", "INSERT INTO gift (recipient, amount) VALUES (?, ?)", c.recipient, c.amount)
	if err != nil {
		return nil, err
	}
	return inserted(id, c.pay(tx))
}

func (c call) buy(tx *Tx) (Rows, error) {
	if err := tx.Change("sold out", "UPDATE item SET stock = stock - 1 WHERE id = ? AND stock > 0", c.item); err != nil {
		return nil, err
	}
	if err := c.pay(tx); err != nil {
		return nil, err
	}
	return inserted(tx.Insert("id", "INSERT INTO sale (item) VALUES (?)", c.item))
}

func (c call) restock(tx *Tx) (Rows, error) {
	if err := tx.Exec("UPDATE item SET stock = stock + 1 WHERE id = ?", c.item); err != nil {
		return nil, err
	}
	return tx.Query("SELECT stock FROM item WHERE id = ?", c.item)
}
