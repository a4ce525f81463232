package doctor

import (
	"cmp"
	"errors"
	"slices"
	"strings"

	"elia/internal/eliad/clusterfile"
	"elia/internal/eliad/release"
	"elia/internal/lockfile"
	"elia/internal/text/inputerr"
	"elia/runtime/gateway"
)

const secretRemedy = "Give the secret there, to eliad doctor as to eliad serve."

const releaseRemedy = "docs/releases.md has the steps for a change that needs a stop, and for one that moves data."

// checkFiles reads the plans, and the secrets and certificates of the gateways.
func (d *doctor) checkFiles() {
	d.checkPlans()
	for _, client := range d.cluster.Clients {
		d.secret(client.Password, d.levelHere())
	}
	password, hasPassword := d.secret(d.cluster.PeerPassword, d.levelHere())
	for _, s := range d.servers {
		// Every server reads the CA of every other, so this is no finding about s.
		trust, err := s.TLS.Client(s.Address, false)
		if err != nil {
			d.addInputError(d.levelHere(), topicCertificate, err, caRemedy)
		} else if hasPassword {
			s.peer = &gateway.Endpoint{Address: s.Address, User: gateway.PeerUser, Password: password, TLS: trust}
		}
		switch {
		case s.TLS == nil && !clusterfile.IsLoopback(s.Listen):
			d.add(Warning, topicCertificate, "statements and rows would cross the network unencrypted", "Give the cluster file a tls.", s)
		case s.TLS != nil && s.local:
			d.checkOwnCertificate(s, trust)
		}
		if !s.local {
			d.add(Unchecked, topicServer, "its files, secrets and ports are on another machine", runThere, s)
		}
	}
}

func (d *doctor) checkPlans() {
	const remedy = "Make the lock file again with eliac, and name it in the cluster file."
	locks, err := d.cluster.ReadLocks()
	if err != nil {
		d.addInputError(Error, topicPlan, err, remedy)
		// A plan for another number of servers still says what the schema should be.
		if lock, err := lockfile.Read(d.cluster.Plan); err == nil {
			d.locks = []*lockfile.Lock{lock}
		}
		return
	}
	d.locks = locks
	if _, err := release.NewManager(release.Config{Settings: release.Settings{Locks: locks}, Peers: make([]gateway.Endpoint, len(d.servers))}); err != nil {
		d.addInputError(Error, topicPlan, err, "Name only plans that can run side by side. "+releaseRemedy)
		return
	}
	d.plan, err = clusterfile.GatewayPlan(locks[0])
	if err != nil {
		d.addInputError(Error, topicPlan, err, remedy)
	}
}

// checkRemainingFiles reads the files as a start does. That stops at the first error, and so comes last,
// for anything that the checks of single files do not know of.
func (d *doctor) checkRemainingFiles() {
	for _, s := range d.where(func(s *server) bool { return s.local }) {
		_, err := d.cluster.Gateway(s.number)
		reported := func(f Finding) bool { return strings.HasPrefix(err.Error(), f.Message) }
		if err != nil && !slices.ContainsFunc(d.findings, reported) {
			d.addInputError(Error, topicServer, err, "Correct that in the cluster file.", s)
		}
	}
}

// secret reads a secret, or reports why it cannot.
func (d *doctor) secret(secret clusterfile.Secret, level Level, about ...*server) (string, bool) {
	value, err := secret.Value()
	if err != nil {
		d.addInputError(level, topicSecret, err, secretRemedy, about...)
	}
	return value, err == nil
}

// addInputError reports an error in a file. It uses the given remedy only if the error has none of its own.
func (d *doctor) addInputError(level Level, topic Topic, err error, remedy string, about ...*server) {
	if input, ok := errors.AsType[*inputerr.Error](err); ok {
		err, remedy = &inputerr.Error{Position: input.Position, Cause: input.Cause}, cmp.Or(input.Remedy, remedy)
	}
	d.add(level, topic, err.Error(), remedyOn(level, remedy), about...)
}
