# The plan and the log's folder have their default names.
clients: [{user: shop, password: {env: SHOP_PASSWORD}}]
peer_password: {file: peers.secret}
database: {socket: mariadb.sock, user: elia, password: {file: database.secret}}
log: {listen: 14222}
servers:
  - {address: 14400, admin: 14500, database: {name: shop_0}}
  - {address: 14401, admin: 14501, database: {name: shop_1}}
  - {address: 14402, admin: 14502, database: {name: shop_2}}
