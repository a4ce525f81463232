clients: [{user: shop, password: {env: SHOP_PASSWORD}}]
peer_password: {file: peers.secret}
database: {socket: mariadb.sock, user: elia, password: {file: database.secret}}
log: {url: "nats://127.0.0.1:14222", credentials: log.creds}
servers:
  - {address: 14400, admin: 14500, database: {name: shop_0}}
  - {address: 14401, admin: 14501, database: {name: shop_1}}
  - {address: 14402, admin: 14502, database: {name: shop_2}}
