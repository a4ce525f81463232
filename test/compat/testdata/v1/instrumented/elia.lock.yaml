# The plan that eliac check compares with. Change it with --update or --accept, not by hand.
version: 1
transactions:
  - name: Shop.addItem
    signature: shop.Shop.addItem(int, int)
    class: global
    writes: [item, price_change]
  - name: Shop.addTag
    signature: shop.Shop.addTag(String, String)
    class: local
    key: label
    routing: unicode-text
    writes: [tag]
    placement:
      - table: tag
        columns: [(existence)]
        by: {label: unicode-text}
  - name: Shop.arrive
    signature: shop.Shop.arrive(byte[], String)
    class: local
    key: token
    routing: bytes
    writes: [visit]
    placement:
      - table: visit
        columns: [(existence)]
        by: {token: bytes}
  - name: Shop.cart
    signature: shop.Shop.cart(String)
    class: local
    key: cart
    routing: integer
    writes: []
  - name: Shop.changeSamples
    signature: shop.Shop.changeSamples()
    class: global
    writes: [sample]
  - name: Shop.city
    signature: shop.Shop.city(String)
    class: local
    key: login
    routing: text
    writes: []
  - name: Shop.closeCart
    signature: shop.Shop.closeCart(int)
    class: local
    key: cart
    routing: integer
    writes: [cart]
    placement:
      - table: cart
        columns: [(existence)]
        by: {id: integer}
  - name: Shop.colour
    signature: shop.Shop.colour(String)
    class: local
    key: label
    routing: unicode-text
    writes: []
  - name: Shop.country
    signature: shop.Shop.country(String)
    class: commutative
    writes: []
  - name: Shop.draft
    signature: shop.Shop.draft(int)
    class: local
    key: author
    routing: integer
    writes: []
  - name: Shop.editDraft
    signature: shop.Shop.editDraft(int, String)
    class: local
    key: author
    routing: integer
    writes: [review]
    placement:
      - table: review
        columns: [body]
        by: {author: integer}
        where: stage = 0
        apart:
          - stage = 1
  - name: Shop.follow
    signature: shop.Shop.follow(int, String)
    class: local/global
    key: item
    routing: integer
    guard: [login]
    guard_routing: [text]
    writes: [follower]
    placement:
      - table: follower
        columns: [(existence)]
        by: {id: integer, item: integer, login: text}
  - name: Shop.followed
    signature: shop.Shop.followed(String)
    class: local
    key: login
    routing: text
    writes: []
  - name: Shop.followers
    signature: shop.Shop.followers(int)
    class: local
    key: item
    routing: integer
    writes: []
  - name: Shop.openCart
    signature: shop.Shop.openCart(String)
    class: local
    writes: [cart]
    placement:
      - table: cart
        columns: [(existence)]
        by: {id: integer}
  - name: Shop.page
    signature: shop.Shop.page(byte[])
    class: local
    key: token
    routing: bytes
    writes: []
  - name: Shop.paid
    signature: shop.Shop.paid(long)
    class: local
    key: payer
    routing: integer
    writes: []
  - name: Shop.pay
    signature: shop.Shop.pay(long, long, long)
    class: local/global
    key: payer
    routing: integer
    guard: [payee]
    writes: [payment]
    placement:
      - table: payment
        columns: [(existence)]
        by: {id: integer, payee: integer, payer: integer}
  - name: Shop.priceChanges
    signature: shop.Shop.priceChanges()
    class: local
    writes: []
  - name: Shop.published
    signature: shop.Shop.published()
    class: commutative
    writes: []
  - name: Shop.received
    signature: shop.Shop.received(long)
    class: local
    key: payee
    routing: integer
    writes: []
  - name: Shop.register
    signature: shop.Shop.register(String, String)
    class: local
    key: login
    routing: text
    writes: [profile]
    placement:
      - table: profile
        columns: [(existence)]
        by: {login: text}
  - name: Shop.shiftWish
    signature: shop.Shop.shiftWish(int)
    class: local
    key: owner
    routing: integer
    writes: [wish]
    placement:
      - table: wish
        columns: [item]
        by: {owner: integer}
  - name: Shop.totalPrice
    signature: shop.Shop.totalPrice()
    class: local
    writes: []
  - name: Shop.view
    signature: shop.Shop.view(int)
    class: local
    key: item
    routing: integer
    writes: [item]
    placement:
      - table: item
        columns: [views]
        by: {id: integer}
  - name: Shop.views
    signature: shop.Shop.views(int)
    class: local
    key: item
    routing: integer
    writes: []
  - name: Shop.wish
    signature: shop.Shop.wish(int)
    class: local
    key: owner
    routing: integer
    writes: []
left_behind:
  - name: Extra.addWish
    placement:
      - table: wish
        columns: [(existence)]
        by: {owner: integer}
servers: 3
