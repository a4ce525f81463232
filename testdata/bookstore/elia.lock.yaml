# The plan that eliac check compares with. Change it with --update or --accept, not by hand.
version: 1
transactions:
  - name: Carts.addItem
    signature: bookstore.Carts.addItem(long, long, int)
    class: local
    key: cartId
    routing: integer
    writes: [shopping_cart, shopping_cart_line]
    placement:
      - table: shopping_cart
        columns: [sc_time]
        by: {sc_id: integer}
      - table: shopping_cart_line
        columns: [(existence), scl_qty]
        by: {scl_sc_id: integer}
  - name: Carts.createCart
    signature: bookstore.Carts.createCart()
    class: local
    writes: [shopping_cart]
    placement:
      - table: shopping_cart
        columns: [(existence)]
        by: {sc_id: integer}
  - name: Carts.getCart
    signature: bookstore.Carts.getCart(long)
    class: local
    key: cartId
    routing: integer
    writes: []
  - name: Carts.setQuantity
    signature: bookstore.Carts.setQuantity(long, long, int)
    class: local
    key: cartId
    routing: integer
    writes: [shopping_cart, shopping_cart_line]
    placement:
      - table: shopping_cart
        columns: [sc_time]
        by: {sc_id: integer}
      - table: shopping_cart_line
        columns: [(existence), scl_qty]
        by: {scl_sc_id: integer}
  - name: Catalog.getBestSellers
    signature: bookstore.Catalog.getBestSellers(String)
    class: local
    writes: []
  - name: Catalog.getBook
    signature: bookstore.Catalog.getBook(long)
    class: local
    writes: []
  - name: Catalog.getNewest
    signature: bookstore.Catalog.getNewest(String)
    class: local
    writes: []
  - name: Catalog.getRelated
    signature: bookstore.Catalog.getRelated(long)
    class: local
    writes: []
  - name: Catalog.searchByAuthor
    signature: bookstore.Catalog.searchByAuthor(String)
    class: commutative
    writes: []
  - name: Catalog.searchBySubject
    signature: bookstore.Catalog.searchBySubject(String)
    class: commutative
    writes: []
  - name: Catalog.searchByTitle
    signature: bookstore.Catalog.searchByTitle(String)
    class: commutative
    writes: []
  - name: Catalog.updateBook
    signature: bookstore.Catalog.updateBook(long, BigDecimal, String, int)
    class: global
    writes: [item]
  - name: Customers.findCredentials
    signature: bookstore.Customers.findCredentials(String)
    class: local
    writes: []
  - name: Customers.getCountries
    signature: bookstore.Customers.getCountries()
    class: commutative
    writes: []
  - name: Customers.getCustomer
    signature: bookstore.Customers.getCustomer(long)
    class: local
    key: customerId
    routing: integer
    writes: []
  - name: Customers.getName
    signature: bookstore.Customers.getName(long)
    class: local
    writes: []
  - name: Customers.refreshSession
    signature: bookstore.Customers.refreshSession(long)
    class: local
    key: customerId
    routing: integer
    writes: [customer]
    placement:
      - table: customer
        columns: [c_expiration, c_login]
        by: {c_id: integer}
  - name: Customers.register
    signature: bookstore.Customers.register(String, String, String, String, String, Address)
    class: global
    writes: [address, customer]
  - name: Orders.buy
    signature: bookstore.Orders.buy(long, long, String)
    class: global
    key: cartId
    routing: integer
    writes: [cc_xacts, customer, item, order_line, orders, shopping_cart, shopping_cart_line]
  - name: Orders.getLastOrder
    signature: bookstore.Orders.getLastOrder(long)
    class: local
    writes: []
servers: 3
