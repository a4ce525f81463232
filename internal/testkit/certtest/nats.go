package certtest

import (
	"testing"

	"github.com/nats-io/jwt/v2"
	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nkeys"
)

// NATSUser makes an operator with one account and one user. It returns the options of a JetStream
// server that trusts the operator, and the content of the user's credentials file.
func NATSUser(tb testing.TB) (options *server.Options, credentials []byte) {
	tb.Helper()
	must := func(err error) {
		if err != nil {
			tb.Fatal(err)
		}
	}
	newKey := func(kind nkeys.PrefixByte) (nkeys.KeyPair, string) {
		pair, err := nkeys.CreatePair(kind)
		must(err)
		public, err := pair.PublicKey()
		must(err)
		return pair, public
	}
	sign := func(claims jwt.Claims, issuer nkeys.KeyPair) string {
		token, err := claims.Encode(issuer)
		must(err)
		return token
	}
	operator, operatorID := newKey(nkeys.PrefixByteOperator)
	_, systemID := newKey(nkeys.PrefixByteAccount)
	account, accountID := newKey(nkeys.PrefixByteAccount)
	user, userID := newKey(nkeys.PrefixByteUser)

	claims := jwt.NewAccountClaims(accountID)
	claims.Limits.DiskStorage = jwt.NoLimit
	accounts := &server.MemAccResolver{}
	must(accounts.Store(accountID, sign(claims, operator)))
	must(accounts.Store(systemID, sign(jwt.NewAccountClaims(systemID), operator)))

	seed, err := user.Seed()
	must(err)
	credentials, err = jwt.FormatUserConfig(sign(jwt.NewUserClaims(userID), account), seed)
	must(err)
	return &server.Options{JetStream: true, TrustedKeys: []string{operatorID}, SystemAccount: systemID, AccountResolver: accounts}, credentials
}
