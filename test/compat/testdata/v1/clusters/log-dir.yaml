clients: [{user: shop, password: {file: shop.secret}}]
peer_password: {env: PEERS_PASSWORD}
log: {dir: data/log, listen: "127.0.0.1:14222"}
keyless: here
servers:
  - {address: 14400, admin: 14500, database: {socket: mariadb.sock, name: shop_0, user: elia, password: {env: DATABASE_PASSWORD}}}
  - {address: 14401, admin: 14501, database: {socket: mariadb.sock, name: shop_1, user: elia, password: {env: DATABASE_PASSWORD}}}
  - {address: 14402, database: {socket: mariadb.sock, name: shop_2, user: elia, password: {env: DATABASE_PASSWORD}}}
