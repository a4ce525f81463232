plan: plans/shop.lock.yaml
clients:
  - {user: reports, password: {file: database.secret}}
  - {user: shop, password: {env: SHOP_PASSWORD}}
peer_password: {file: peers.secret}
database:
  address: "127.0.0.1:13306"
  user: elia_tls
  password: {env: DATABASE_PASSWORD}
  tls: {cert: tls/main.pem, key: tls/main.key, ca: tls/main.pem}
tls: {cert: tls/main.pem, key: tls/main.key, ca: tls/main.pem}
log:
  url: "tls://127.0.0.1:14222"
  stream: shop
  replicas: 1
  user: elia
  password: {file: log.secret}
  tls: {cert: tls/main.pem, key: tls/main.key, ca: tls/main.pem}
keyless: spread
limits:
  connections: 20
  packet: 4096
  stall: 1m
  turn: 90s
  wait: 1m30s
  queue: 64
  parallel: 2
servers:
  - {address: "127.0.0.1:14400", listen: "127.0.0.1:14400", admin: "127.0.0.1:14500", database: {name: shop_0}}
  - {address: 14401, listen: 14401, admin: 14501, database: {name: shop_1, address: 13306, tls: {ca: tls/main.pem}}}
  - {address: 14402, admin: 14502, database: {name: shop_2}, tls: {cert: tls/other.pem, key: tls/other.key, ca: tls/other.pem}}
