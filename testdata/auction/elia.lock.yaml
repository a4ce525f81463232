# The plan that eliac check compares with. Change it with --update or --accept, not by hand.
version: 2
transactions:
  - name: Comments.comment
    signature: auction.Comments.comment(long, long, long, int, String)
    class: local/global
    key: itemId
    routing: integer
    guard: [toUserId]
    writes: [comments]
    placement:
      - table: comments
        columns: [(existence)]
        by: {id: integer, item_id: integer, to_user_id: integer}
    statements:
      - sql: INSERT INTO comments (item_id, from_user_id, to_user_id, rating, comment, date) VALUES (?, ?, ?, ?, ?, NOW())
        reads:
          - table: users
            columns: [(existence), id]
            where: id = :fromUserId
            via: the foreign key from comments (from_user_id) to users
          - table: items
            columns: [(existence), id]
            where: id = :itemId
            via: the foreign key from comments (item_id) to items
          - table: users
            columns: [(existence), id]
            where: id = :toUserId
            via: the foreign key from comments (to_user_id) to users
          - table: comments
            columns: [(existence), item_id, from_user_id, to_user_id]
            where: item_id = :itemId AND from_user_id = :fromUserId AND to_user_id = :toUserId
            via: the unique key on item_id, from_user_id, to_user_id
        writes:
          - table: comments
            columns: [(existence)]
            where: id = generated(comments) AND item_id = :itemId AND from_user_id = :fromUserId AND to_user_id = :toUserId AND rating = :rating AND comment = :text AS `text utf8mb4_general_ci`
            insert: true
      - sql: SELECT i.seller, i.initial_price, i.reserve_price, i.buy_now, i.quantity, i.nb_of_bids, i.max_bid, i.closed, i.end_date <= NOW() AS ended FROM items i WHERE i.id = ? FOR UPDATE
        reads:
          - table: items
            columns: [(existence), id, seller, initial_price, reserve_price, buy_now, quantity, nb_of_bids, max_bid, end_date, closed]
            where: id = :itemId
      - sql: SELECT id FROM bids WHERE item_id = ? AND user_id = ? UNION ALL SELECT id FROM buy_now WHERE item_id = ? AND buyer_id = ? LIMIT 1
        reads:
          - table: bids
            columns: [(existence), id, item_id, user_id]
            where: item_id = :itemId AND (user_id = :toUserId OR user_id = :fromUserId)
          - table: buy_now
            columns: [(existence), id, item_id, buyer_id]
            where: item_id = :itemId AND (buyer_id = :toUserId OR buyer_id = :fromUserId)
  - name: Comments.getItemComments
    signature: auction.Comments.getItemComments(long)
    class: local
    key: itemId
    routing: integer
    writes: []
    statements:
      - sql: SELECT m.item_id, u.nickname, m.to_user_id, m.rating, m.comment FROM comments m JOIN users u ON u.id = m.from_user_id WHERE m.item_id = ? ORDER BY m.date DESC LIMIT 50
        reads:
          - table: comments
            columns: [(existence), item_id, from_user_id, to_user_id, rating, comment, date]
            where: item_id = :itemId
          - table: users
            columns: [(existence), id, nickname]
  - name: Comments.getUserComments
    signature: auction.Comments.getUserComments(long)
    class: local
    key: userId
    routing: integer
    writes: []
    statements:
      - sql: SELECT m.item_id, u.nickname, m.to_user_id, m.rating, m.comment FROM comments m JOIN users u ON u.id = m.from_user_id WHERE m.to_user_id = ? ORDER BY m.date DESC LIMIT 50
        reads:
          - table: comments
            columns: [(existence), item_id, from_user_id, to_user_id, rating, comment, date]
            where: to_user_id = :userId
          - table: users
            columns: [(existence), id, nickname]
  - name: Directory.getCategories
    signature: auction.Directory.getCategories()
    class: commutative
    writes: []
    statements:
      - sql: SELECT id, name FROM categories ORDER BY name
        reads:
          - table: categories
            columns: [(existence), id, name]
  - name: Directory.getCategory
    signature: auction.Directory.getCategory(long)
    class: commutative
    writes: []
    statements:
      - sql: SELECT id, name FROM categories WHERE id = ?
        reads:
          - table: categories
            columns: [(existence), id, name]
            where: id = :categoryId
  - name: Directory.getRegion
    signature: auction.Directory.getRegion(long)
    class: commutative
    writes: []
    statements:
      - sql: SELECT id, name FROM regions WHERE id = ?
        reads:
          - table: regions
            columns: [(existence), id, name]
            where: id = :regionId
  - name: Directory.getRegions
    signature: auction.Directory.getRegions()
    class: commutative
    writes: []
    statements:
      - sql: SELECT id, name FROM regions ORDER BY name
        reads:
          - table: regions
            columns: [(existence), id, name]
  - name: Items.closeAuction
    signature: auction.Items.closeAuction(long, long)
    class: global
    key: itemId
    routing: integer
    writes: [items, old_items]
    statements:
      - sql: INSERT INTO old_items (id, winner, max_bid, end_date) VALUES (?, ?, ?, NOW())
        reads:
          - table: items
            columns: [(existence), id]
            where: id = :itemId
            via: the foreign key from old_items (id) to items
          - table: users
            columns: [(existence), id]
            via: the foreign key from old_items (winner) to users
          - table: old_items
            columns: [(existence), id]
            where: id = :itemId
            via: the primary key
        writes:
          - table: old_items
            columns: [(existence)]
            where: id = :itemId
            insert: true
      - sql: SELECT i.seller, i.initial_price, i.reserve_price, i.buy_now, i.quantity, i.nb_of_bids, i.max_bid, i.closed, i.end_date <= NOW() AS ended FROM items i WHERE i.id = ? FOR UPDATE
        reads:
          - table: items
            columns: [(existence), id, seller, initial_price, reserve_price, buy_now, quantity, nb_of_bids, max_bid, end_date, closed]
            where: id = :itemId
      - sql: SELECT user_id FROM bids WHERE item_id = ? ORDER BY bid DESC LIMIT 1
        reads:
          - table: bids
            columns: [(existence), item_id, user_id, bid]
            where: item_id = :itemId
      - sql: UPDATE items SET closed = TRUE, quantity = quantity - ? WHERE id = ?
        reads:
          - table: items
            columns: [(existence), id, quantity]
            where: id = :itemId
        writes:
          - table: items
            columns: [quantity, closed]
            where: id = :itemId
  - name: Items.describe
    signature: auction.Items.describe(long, long, String)
    class: local
    key: itemId
    routing: integer
    writes: [items]
    placement:
      - table: items
        columns: [description]
        by: {id: integer}
    statements:
      - sql: SELECT i.seller, i.initial_price, i.reserve_price, i.buy_now, i.quantity, i.nb_of_bids, i.max_bid, i.closed, i.end_date <= NOW() AS ended FROM items i WHERE i.id = ? FOR UPDATE
        reads:
          - table: items
            columns: [(existence), id, seller, initial_price, reserve_price, buy_now, quantity, nb_of_bids, max_bid, end_date, closed]
            where: id = :itemId
      - sql: UPDATE items SET description = ? WHERE id = ?
        reads:
          - table: items
            columns: [(existence), id]
            where: id = :itemId
        writes:
          - table: items
            columns: [description]
            where: id = :itemId
  - name: Items.extend
    signature: auction.Items.extend(long, long, int)
    class: global
    key: itemId
    routing: integer
    writes: [items]
    statements:
      - sql: SELECT i.seller, i.initial_price, i.reserve_price, i.buy_now, i.quantity, i.nb_of_bids, i.max_bid, i.closed, i.end_date <= NOW() AS ended FROM items i WHERE i.id = ? FOR UPDATE
        reads:
          - table: items
            columns: [(existence), id, seller, initial_price, reserve_price, buy_now, quantity, nb_of_bids, max_bid, end_date, closed]
            where: id = :itemId
      - sql: UPDATE items SET end_date = end_date + INTERVAL ? DAY WHERE id = ?
        reads:
          - table: items
            columns: [(existence), id, end_date]
            where: id = :itemId
        writes:
          - table: items
            columns: [end_date]
            where: id = :itemId
  - name: Items.getItem
    signature: auction.Items.getItem(long)
    class: local
    key: itemId
    routing: integer
    writes: []
    statements:
      - sql: SELECT i.id, i.name, i.description, i.end_date, u.nickname, i.seller, i.initial_price, i.reserve_price, i.buy_now, i.quantity, i.nb_of_bids, i.max_bid, i.closed, i.end_date <= NOW() AS ended FROM item…
        reads:
          - table: items
            columns: [(existence), id, seller, name, description, initial_price, reserve_price, buy_now, quantity, nb_of_bids, max_bid, end_date, closed]
            where: id = :itemId
          - table: users
            columns: [(existence), id, nickname]
  - name: Items.sell
    signature: auction.Items.sell(long, long, Offer)
    class: local/global
    key: sellerId
    routing: integer
    guard: [categoryId]
    writes: [items]
    placement:
      - table: items
        columns: [(existence)]
        by: {category: integer, id: integer, seller: integer}
    statements:
      - sql: INSERT INTO items (seller, category, name, description, initial_price, reserve_price, buy_now, initial_quantity, quantity, start_date, end_date) VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, NOW(), NOW() + INTER…
        reads:
          - table: categories
            columns: [(existence), id]
            where: id = :categoryId
            via: the foreign key from items (category) to categories
          - table: users
            columns: [(existence), id]
            where: id = :sellerId
            via: the foreign key from items (seller) to users
        writes:
          - table: items
            columns: [(existence)]
            where: id = generated(items) AND seller = :sellerId AND category = :categoryId AND name = :`offer.name` AS `text utf8mb4_general_ci` AND initial_quantity = :`offer.quantity`
            insert: true
      - sql: SELECT id, name FROM categories WHERE id = ?
        reads:
          - table: categories
            columns: [(existence), id, name]
            where: id = :categoryId
  - name: Listings.getSelling
    signature: auction.Listings.getSelling(long)
    class: local
    key: sellerId
    routing: integer
    writes: []
    statements:
      - sql: SELECT i.id, i.name, i.initial_price, i.buy_now, i.end_date FROM items i WHERE i.seller = ? AND i.closed = FALSE ORDER BY i.end_date LIMIT 50
        reads:
          - table: items
            columns: [(existence), id, seller, name, initial_price, buy_now, end_date, closed]
            where: seller = :sellerId
  - name: Listings.searchByCategory
    signature: auction.Listings.searchByCategory(long, int)
    class: local
    key: categoryId
    routing: integer
    writes: []
    statements:
      - sql: SELECT i.id, i.name, i.initial_price, i.buy_now, i.end_date FROM items i WHERE i.category = ? AND i.closed = FALSE AND i.end_date > NOW() ORDER BY i.end_date, i.id LIMIT ? OFFSET ?
        reads:
          - table: items
            columns: [(existence), id, category, name, initial_price, buy_now, end_date, closed]
            where: category = :categoryId
  - name: Listings.searchByRegion
    signature: auction.Listings.searchByRegion(long, long, int)
    class: local
    key: categoryId
    routing: integer
    writes: []
    statements:
      - sql: SELECT i.id, i.name, i.initial_price, i.buy_now, i.end_date FROM items i JOIN users u ON u.id = i.seller WHERE i.category = ? AND u.region = ? AND i.closed = FALSE AND i.end_date > NOW() ORDER BY i.en…
        reads:
          - table: items
            columns: [(existence), id, seller, category, name, initial_price, buy_now, end_date, closed]
            where: category = :categoryId
          - table: users
            columns: [(existence), id, region]
            where: region = :regionId
  - name: Trades.bid
    signature: auction.Trades.bid(long, long, BigDecimal)
    class: local/global
    key: itemId
    routing: integer
    guard: [userId]
    writes: [bids, items]
    placement:
      - table: bids
        columns: [(existence)]
        by: {id: integer, item_id: integer, user_id: integer}
      - table: items
        columns: [max_bid, nb_of_bids]
        by: {id: integer}
    statements:
      - sql: INSERT INTO bids (item_id, user_id, bid, date) VALUES (?, ?, ?, NOW())
        reads:
          - table: items
            columns: [(existence), id]
            where: id = :itemId
            via: the foreign key from bids (item_id) to items
          - table: users
            columns: [(existence), id]
            where: id = :userId
            via: the foreign key from bids (user_id) to users
          - table: bids
            columns: [(existence), item_id, bid]
            where: item_id = :itemId
            via: the unique key on item_id, bid
        writes:
          - table: bids
            columns: [(existence)]
            where: id = generated(bids) AND item_id = :itemId AND user_id = :userId
            insert: true
      - sql: SELECT i.seller, i.initial_price, i.reserve_price, i.buy_now, i.quantity, i.nb_of_bids, i.max_bid, i.closed, i.end_date <= NOW() AS ended FROM items i WHERE i.id = ? FOR UPDATE
        reads:
          - table: items
            columns: [(existence), id, seller, initial_price, reserve_price, buy_now, quantity, nb_of_bids, max_bid, end_date, closed]
            where: id = :itemId
      - sql: UPDATE items SET nb_of_bids = nb_of_bids + 1, max_bid = ? WHERE id = ?
        reads:
          - table: items
            columns: [(existence), id, nb_of_bids]
            where: id = :itemId
        writes:
          - table: items
            columns: [nb_of_bids, max_bid]
            where: id = :itemId
  - name: Trades.buyNow
    signature: auction.Trades.buyNow(long, long, int)
    class: local/global
    key: itemId
    routing: integer
    guard: [userId]
    writes: [buy_now, items]
    placement:
      - table: buy_now
        columns: [(existence)]
        by: {buyer_id: integer, id: integer, item_id: integer}
      - table: items
        columns: [quantity]
        by: {id: integer}
    statements:
      - sql: INSERT INTO buy_now (item_id, buyer_id, qty, price, date) VALUES (?, ?, ?, ?, NOW())
        reads:
          - table: users
            columns: [(existence), id]
            where: id = :userId
            via: the foreign key from buy_now (buyer_id) to users
          - table: items
            columns: [(existence), id]
            where: id = :itemId
            via: the foreign key from buy_now (item_id) to items
        writes:
          - table: buy_now
            columns: [(existence)]
            where: id = generated(buy_now) AND item_id = :itemId AND buyer_id = :userId AND qty = :quantity
            insert: true
      - sql: SELECT i.seller, i.initial_price, i.reserve_price, i.buy_now, i.quantity, i.nb_of_bids, i.max_bid, i.closed, i.end_date <= NOW() AS ended FROM items i WHERE i.id = ? FOR UPDATE
        reads:
          - table: items
            columns: [(existence), id, seller, initial_price, reserve_price, buy_now, quantity, nb_of_bids, max_bid, end_date, closed]
            where: id = :itemId
      - sql: UPDATE items SET quantity = quantity - ? WHERE id = ?
        reads:
          - table: items
            columns: [(existence), id, quantity]
            where: id = :itemId
        writes:
          - table: items
            columns: [quantity]
            where: id = :itemId
  - name: Trades.getItemBids
    signature: auction.Trades.getItemBids(long)
    class: local
    key: itemId
    routing: integer
    writes: []
    statements:
      - sql: SELECT item_id, user_id, 1 AS qty, bid AS price, date FROM bids WHERE item_id = ? ORDER BY bid DESC LIMIT 50
        reads:
          - table: bids
            columns: [(existence), item_id, user_id, bid, date]
            where: item_id = :itemId
  - name: Trades.getPurchases
    signature: auction.Trades.getPurchases(long)
    class: local
    key: userId
    routing: integer
    writes: []
    statements:
      - sql: SELECT item_id, buyer_id AS user_id, qty, price, date FROM buy_now WHERE buyer_id = ? ORDER BY date DESC LIMIT 50
        reads:
          - table: buy_now
            columns: [(existence), item_id, buyer_id, qty, price, date]
            where: buyer_id = :userId
  - name: Trades.getUserBids
    signature: auction.Trades.getUserBids(long)
    class: local
    key: userId
    routing: integer
    writes: []
    statements:
      - sql: SELECT item_id, user_id, 1 AS qty, bid AS price, date FROM bids WHERE user_id = ? ORDER BY date DESC LIMIT 50
        reads:
          - table: bids
            columns: [(existence), item_id, user_id, bid, date]
            where: user_id = :userId
  - name: Trades.getWins
    signature: auction.Trades.getWins(long)
    class: local
    writes: []
    statements:
      - sql: SELECT id AS item_id, winner AS user_id, 1 AS qty, max_bid AS price, end_date AS date FROM old_items WHERE winner = ? ORDER BY end_date DESC LIMIT 50
        reads:
          - table: old_items
            columns: [(existence), id, winner, max_bid, end_date]
            where: winner = :userId
  - name: Users.changeEmail
    signature: auction.Users.changeEmail(long, String)
    class: local
    key: userId
    routing: integer
    writes: [users]
    placement:
      - table: users
        columns: [email]
        by: {id: integer}
    statements:
      - sql: UPDATE users SET email = ? WHERE id = ?
        reads:
          - table: users
            columns: [(existence), id]
            where: id = :userId
        writes:
          - table: users
            columns: [email]
            where: id = :userId
  - name: Users.findCredentials
    signature: auction.Users.findCredentials(String)
    class: local
    writes: []
    statements:
      - sql: SELECT id, password FROM users WHERE nickname = ?
        reads:
          - table: users
            columns: [(existence), id, nickname, password]
            where: nickname = :nickname AS `text utf8mb4_general_ci`
  - name: Users.getEmail
    signature: auction.Users.getEmail(long)
    class: local
    key: userId
    routing: integer
    writes: []
    statements:
      - sql: SELECT email FROM users WHERE id = ?
        reads:
          - table: users
            columns: [(existence), id, email]
            where: id = :userId
  - name: Users.getUser
    signature: auction.Users.getUser(long)
    class: local
    key: userId
    routing: integer
    writes: []
    statements:
      - sql: SELECT u.nickname, u.creation_date, r.name AS region_name, (SELECT COALESCE(SUM(m.rating), 0) FROM comments m WHERE m.to_user_id = ?) AS rating FROM users u JOIN regions r ON r.id = u.region WHERE u.i…
        reads:
          - table: comments
            columns: [(existence), to_user_id, rating]
            where: to_user_id = :userId
          - table: regions
            columns: [(existence), id, name]
          - table: users
            columns: [(existence), id, nickname, region, creation_date]
            where: id = :userId
  - name: Users.register
    signature: auction.Users.register(String, String, String, long)
    class: global
    writes: [users]
    statements:
      - sql: INSERT INTO users (nickname, password, email, region, creation_date) VALUES (?, ?, ?, ?, NOW())
        reads:
          - table: regions
            columns: [(existence), id]
            where: id = :regionId
            via: the foreign key from users (region) to regions
          - table: users
            columns: [(existence), nickname]
            where: nickname = :nickname AS `text utf8mb4_general_ci`
            via: the unique key on nickname
        writes:
          - table: users
            columns: [(existence)]
            where: id = generated(users) AND nickname = :nickname AS `text utf8mb4_general_ci` AND password = :passwordHash AS `text utf8mb4_general_ci` AND region = :regionId
            insert: true
      - sql: SELECT id, name FROM regions WHERE id = ?
        reads:
          - table: regions
            columns: [(existence), id, name]
            where: id = :regionId
tables:
  - name: bids
    columns: [{name: id, type: integer}, {name: item_id, type: integer}, {name: user_id, type: integer}, {name: bid, type: decimal}, {name: date, type: datetime}]
    constraints:
      - auto_increment (id)
      - foreign key (item_id) to items (id) on delete restrict on update restrict
      - foreign key (user_id) to users (id) on delete restrict on update restrict
      - unique key (id)
      - unique key (item_id, bid)
  - name: buy_now
    columns: [{name: id, type: integer}, {name: item_id, type: integer}, {name: buyer_id, type: integer}, {name: qty, type: integer}, {name: price, type: decimal}, {name: date, type: datetime}]
    constraints:
      - auto_increment (id)
      - foreign key (buyer_id) to users (id) on delete restrict on update restrict
      - foreign key (item_id) to items (id) on delete restrict on update restrict
      - unique key (id)
  - name: categories
    columns: [{name: id, type: integer}, {name: name, type: text utf8mb4_general_ci}]
    constraints:
      - unique key (id)
      - unique key (name)
  - name: comments
    columns: [{name: id, type: integer}, {name: item_id, type: integer}, {name: from_user_id, type: integer}, {name: to_user_id, type: integer}, {name: rating, type: integer}, {name: comment, type: text utf8mb4_general_ci}, {name: date, type: datetime}]
    constraints:
      - auto_increment (id)
      - foreign key (from_user_id) to users (id) on delete restrict on update restrict
      - foreign key (item_id) to items (id) on delete restrict on update restrict
      - foreign key (to_user_id) to users (id) on delete restrict on update restrict
      - unique key (id)
      - unique key (item_id, from_user_id, to_user_id)
  - name: items
    columns: [{name: id, type: integer}, {name: seller, type: integer}, {name: category, type: integer}, {name: name, type: text utf8mb4_general_ci}, {name: description, type: text utf8mb4_general_ci}, {name: initial_price, type: decimal}, {name: reserve_price, type: decimal}, {name: buy_now, type: decimal}, {name: initial_quantity, type: integer}, {name: quantity, type: integer}, {name: nb_of_bids, type: integer}, {name: max_bid, type: decimal}, {name: start_date, type: datetime}, {name: end_date, type: datetime}, {name: closed, type: integer}]
    constraints:
      - auto_increment (id)
      - foreign key (category) to categories (id) on delete restrict on update restrict
      - foreign key (seller) to users (id) on delete restrict on update restrict
      - unique key (id)
  - name: old_items
    columns: [{name: id, type: integer}, {name: winner, type: integer}, {name: max_bid, type: decimal}, {name: end_date, type: datetime}]
    constraints:
      - foreign key (id) to items (id) on delete restrict on update restrict
      - foreign key (winner) to users (id) on delete restrict on update restrict
      - unique key (id)
  - name: regions
    columns: [{name: id, type: integer}, {name: name, type: text utf8mb4_general_ci}]
    constraints:
      - unique key (id)
      - unique key (name)
  - name: users
    columns: [{name: id, type: integer}, {name: nickname, type: text utf8mb4_general_ci}, {name: password, type: text utf8mb4_general_ci}, {name: email, type: text utf8mb4_general_ci}, {name: region, type: integer}, {name: creation_date, type: datetime}]
    constraints:
      - auto_increment (id)
      - foreign key (region) to regions (id) on delete restrict on update restrict
      - unique key (id)
      - unique key (nickname)
servers: 4
