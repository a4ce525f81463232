# The plan that eliac check compares with. Change it with --update or --accept, not by hand.
version: 1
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
  - name: Comments.getItemComments
    signature: auction.Comments.getItemComments(long)
    class: local
    key: itemId
    routing: integer
    writes: []
  - name: Comments.getUserComments
    signature: auction.Comments.getUserComments(long)
    class: local
    key: userId
    routing: integer
    writes: []
  - name: Directory.getCategories
    signature: auction.Directory.getCategories()
    class: commutative
    writes: []
  - name: Directory.getCategory
    signature: auction.Directory.getCategory(long)
    class: commutative
    writes: []
  - name: Directory.getRegion
    signature: auction.Directory.getRegion(long)
    class: commutative
    writes: []
  - name: Directory.getRegions
    signature: auction.Directory.getRegions()
    class: commutative
    writes: []
  - name: Items.closeAuction
    signature: auction.Items.closeAuction(long, long)
    class: global
    key: itemId
    routing: integer
    writes: [items, old_items]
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
  - name: Items.extend
    signature: auction.Items.extend(long, long, int)
    class: global
    key: itemId
    routing: integer
    writes: [items]
  - name: Items.getItem
    signature: auction.Items.getItem(long)
    class: local
    key: itemId
    routing: integer
    writes: []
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
  - name: Listings.getSelling
    signature: auction.Listings.getSelling(long)
    class: local
    key: sellerId
    routing: integer
    writes: []
  - name: Listings.searchByCategory
    signature: auction.Listings.searchByCategory(long, int)
    class: local
    key: categoryId
    routing: integer
    writes: []
  - name: Listings.searchByRegion
    signature: auction.Listings.searchByRegion(long, long, int)
    class: local
    key: categoryId
    routing: integer
    writes: []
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
  - name: Trades.getItemBids
    signature: auction.Trades.getItemBids(long)
    class: local
    key: itemId
    routing: integer
    writes: []
  - name: Trades.getPurchases
    signature: auction.Trades.getPurchases(long)
    class: local
    key: userId
    routing: integer
    writes: []
  - name: Trades.getUserBids
    signature: auction.Trades.getUserBids(long)
    class: local
    key: userId
    routing: integer
    writes: []
  - name: Trades.getWins
    signature: auction.Trades.getWins(long)
    class: local
    writes: []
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
  - name: Users.findCredentials
    signature: auction.Users.findCredentials(String)
    class: local
    writes: []
  - name: Users.getEmail
    signature: auction.Users.getEmail(long)
    class: local
    key: userId
    routing: integer
    writes: []
  - name: Users.getUser
    signature: auction.Users.getUser(long)
    class: local
    key: userId
    routing: integer
    writes: []
  - name: Users.register
    signature: auction.Users.register(String, String, String, long)
    class: global
    writes: [users]
servers: 4
