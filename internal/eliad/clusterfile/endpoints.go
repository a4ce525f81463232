package clusterfile

import (
	"cmp"
	"strings"

	"github.com/go-sql-driver/mysql"

	"elia/runtime"
	"elia/runtime/gateway"
	"elia/runtime/jetstream"
)

// Peers returns the way to each server's gateway.
func (c *Cluster) Peers() ([]gateway.Endpoint, error) {
	password, err := c.PeerPassword.Value()
	if err != nil {
		return nil, err
	}
	peers := make([]gateway.Endpoint, len(c.Servers))
	for i, s := range c.Servers {
		peers[i] = gateway.Endpoint{Address: s.Address, User: gateway.PeerUser, Password: password}
		if peers[i].TLS, err = s.TLS.Client(s.Address, false); err != nil {
			return nil, err
		}
	}
	return peers, nil
}

// Gateway reads the plan and the secrets that one server needs. It leaves out the node, the store and the controller.
func (c *Cluster) Gateway(server int) (config gateway.Config, err error) {
	_, plans, err := c.readPlans()
	if err != nil {
		return config, err
	}
	own := c.Servers[server]
	config = gateway.Config{
		Plan: plans[0], Server: runtime.Server(server), Spread: c.Spread, Limits: c.Limits.Limits, Passwords: map[string]string{},
		LimitsOf: c.Limits.transactions.limitsOf,
		Database: gateway.Endpoint{Address: own.Database.Address, Database: own.Database.Name, User: own.Database.User},
	}
	for _, other := range c.Servers {
		if other.Database.reachedFrom(other.Address) == own.Database.reachedFrom(own.Address) {
			config.DatabaseSharedBy++
		}
	}
	var errs [4]error
	config.Peers, errs[0] = c.Peers()
	config.TLS, errs[1] = own.TLS.Server()
	config.Database.Password, errs[2] = own.Database.Password.Value()
	config.Database.TLS, errs[3] = own.Database.TLS.Client(own.Database.Address, true)
	for _, client := range c.Clients {
		if config.Passwords[client.User], err = client.Password.Value(); err != nil {
			return config, err
		}
	}
	return config, cmp.Or(errs[:]...)
}

// DSN spells a database for the store.
func DSN(database gateway.Endpoint) (string, error) {
	config := mysql.NewConfig()
	config.Net, config.Addr, config.DBName, config.User, config.Passwd = "tcp", database.Address, database.Database, database.User, database.Password
	if strings.Contains(database.Address, "/") {
		config.Net = "unix"
	}
	if database.TLS != nil {
		config.TLSConfig = "elia-" + database.Address
		if err := mysql.RegisterTLSConfig(config.TLSConfig, database.TLS); err != nil {
			return "", err
		}
	}
	return config.FormatDSN(), nil
}

// JetStream returns how to reach the log, and how to run it if it is embedded.
func (c *Cluster) JetStream() (dial jetstream.Config, serve *jetstream.ServerConfig, err error) {
	l := c.Log
	if l.URL == "" {
		password, err := c.PeerPassword.Value()
		dial = jetstream.Config{URL: "nats://" + l.Listen, User: gateway.PeerUser, Password: password}
		return dial, &jetstream.ServerConfig{Dir: l.Dir, Listen: l.Listen, User: dial.User, Password: password}, err
	}
	dial = jetstream.Config{URL: l.URL, Stream: l.Stream, Replicas: l.Replicas, User: l.User, CredentialsFile: l.Credentials}
	var errs [3]error
	dial.Password, errs[0] = l.Password.Value()
	dial.Token, errs[1] = l.Token.Value()
	dial.TLS, errs[2] = l.TLS.Client("", true)
	return dial, nil, cmp.Or(errs[:]...)
}
