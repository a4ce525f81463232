# The plan that eliac check compares with. Change it with --update or --accept, not by hand.
version: 2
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
    statements:
      - sql: INSERT INTO shopping_cart_line (scl_sc_id, scl_i_id, scl_qty) VALUES (?, ?, ?) ON DUPLICATE KEY UPDATE scl_qty = LEAST(scl_qty + ?, ?)
        reads:
          - table: shopping_cart_line
            columns: [(existence), scl_qty]
            where: scl_sc_id = :cartId AND scl_i_id = :itemId
          - table: item
            columns: [(existence), i_id]
            where: i_id = :itemId
            via: the foreign key from shopping_cart_line (scl_i_id) to item
          - table: shopping_cart
            columns: [(existence), sc_id]
            where: sc_id = :cartId
            via: the foreign key from shopping_cart_line (scl_sc_id) to shopping_cart
          - table: shopping_cart_line
            columns: [(existence), scl_sc_id, scl_i_id]
            where: scl_sc_id = :cartId AND scl_i_id = :itemId
            via: the primary key
        writes:
          - table: shopping_cart_line
            columns: [(existence)]
            where: scl_sc_id = :cartId AND scl_i_id = :itemId
            insert: true
          - table: shopping_cart_line
            columns: [scl_qty]
            where: scl_sc_id = :cartId AND scl_i_id = :itemId
      - sql: SELECT i_id FROM item WHERE i_id = ?
        reads:
          - table: item
            columns: [(existence), i_id]
            where: i_id = :itemId
      - sql: UPDATE shopping_cart SET sc_time = NOW(6) WHERE sc_id = ?
        reads:
          - table: shopping_cart
            columns: [(existence), sc_id]
            where: sc_id = :cartId
        writes:
          - table: shopping_cart
            columns: [sc_time]
            where: sc_id = :cartId
  - name: Carts.createCart
    signature: bookstore.Carts.createCart()
    class: local
    writes: [shopping_cart]
    placement:
      - table: shopping_cart
        columns: [(existence)]
        by: {sc_id: integer}
    statements:
      - sql: INSERT INTO shopping_cart (sc_time) VALUES (NOW(6))
        writes:
          - table: shopping_cart
            columns: [(existence)]
            where: sc_id = generated(shopping_cart)
            insert: true
  - name: Carts.getCart
    signature: bookstore.Carts.getCart(long)
    class: local
    key: cartId
    routing: integer
    writes: []
    statements:
      - sql: SELECT i_id, i_title, scl_qty AS quantity, i_cost AS price FROM shopping_cart_line JOIN item ON i_id = scl_i_id WHERE scl_sc_id = ? ORDER BY scl_i_id
        reads:
          - table: item
            columns: [(existence), i_id, i_title, i_cost]
          - table: shopping_cart_line
            columns: [(existence), scl_sc_id, scl_i_id, scl_qty]
            where: scl_sc_id = :cartId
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
    statements:
      - sql: DELETE FROM shopping_cart_line WHERE scl_sc_id = ? AND scl_i_id = ?
        reads:
          - table: shopping_cart_line
            columns: [(existence), scl_sc_id, scl_i_id]
            where: scl_sc_id = :cartId AND scl_i_id = :itemId
        writes:
          - table: shopping_cart_line
            columns: [(existence)]
            where: scl_sc_id = :cartId AND scl_i_id = :itemId
      - sql: UPDATE shopping_cart SET sc_time = NOW(6) WHERE sc_id = ?
        reads:
          - table: shopping_cart
            columns: [(existence), sc_id]
            where: sc_id = :cartId
        writes:
          - table: shopping_cart
            columns: [sc_time]
            where: sc_id = :cartId
      - sql: UPDATE shopping_cart_line SET scl_qty = ? WHERE scl_sc_id = ? AND scl_i_id = ?
        reads:
          - table: shopping_cart_line
            columns: [(existence), scl_sc_id, scl_i_id]
            where: scl_sc_id = :cartId AND scl_i_id = :itemId
        writes:
          - table: shopping_cart_line
            columns: [scl_qty]
            where: scl_sc_id = :cartId AND scl_i_id = :itemId
  - name: Catalog.getBestSellers
    signature: bookstore.Catalog.getBestSellers(String)
    class: local
    writes: []
    statements:
      - sql: SELECT i_id, i_title, a_fname, a_lname FROM item JOIN author ON a_id = i_a_id JOIN order_line ON ol_i_id = i_id JOIN (SELECT o_id FROM orders ORDER BY o_date DESC LIMIT 3333) recent ON recent.o_id = o…
        reads:
          - table: author
            columns: [(existence), a_id, a_fname, a_lname]
          - table: item
            columns: [(existence), i_id, i_title, i_a_id, i_subject]
            where: i_subject = :subject AS `text utf8mb4_general_ci`
          - table: order_line
            columns: [(existence), ol_o_id, ol_i_id, ol_qty]
          - table: orders
            columns: [(existence), o_id, o_date]
  - name: Catalog.getBook
    signature: bookstore.Catalog.getBook(long)
    class: local
    writes: []
    statements:
      - sql: SELECT i_id, i_title, a_fname, a_lname, i_subject, i_publisher, i_pub_date, i_isbn, i_desc, i_image, i_srp, i_cost, i_stock FROM item JOIN author ON a_id = i_a_id WHERE i_id = ?
        reads:
          - table: author
            columns: [(existence), a_id, a_fname, a_lname]
          - table: item
            columns: [(existence), i_id, i_title, i_a_id, i_subject, i_publisher, i_pub_date, i_isbn, i_desc, i_image, i_srp, i_cost, i_stock]
            where: i_id = :itemId
  - name: Catalog.getNewest
    signature: bookstore.Catalog.getNewest(String)
    class: local
    writes: []
    statements:
      - sql: SELECT i_id, i_title, a_fname, a_lname FROM item JOIN author ON a_id = i_a_id WHERE i_subject = ? ORDER BY i_pub_date DESC, i_id LIMIT 50
        reads:
          - table: author
            columns: [(existence), a_id, a_fname, a_lname]
          - table: item
            columns: [(existence), i_id, i_title, i_a_id, i_subject, i_pub_date]
            where: i_subject = :subject AS `text utf8mb4_general_ci`
  - name: Catalog.getRelated
    signature: bookstore.Catalog.getRelated(long)
    class: local
    writes: []
    statements:
      - sql: SELECT r.i_id, r.i_title, a_fname, a_lname FROM item b JOIN item r ON r.i_id IN (b.i_related1, b.i_related2, b.i_related3, b.i_related4, b.i_related5) JOIN author ON a_id = r.i_a_id WHERE b.i_id = ? O…
        reads:
          - table: author
            columns: [(existence), a_id, a_fname, a_lname]
          - table: item
            columns: [(existence), i_id, i_title, i_a_id]
          - table: item
            columns: [(existence), i_id, i_related1, i_related2, i_related3, i_related4, i_related5]
            where: i_id = :itemId
  - name: Catalog.searchByAuthor
    signature: bookstore.Catalog.searchByAuthor(String)
    class: commutative
    writes: []
    statements:
      - sql: SELECT i_id, i_title, a_fname, a_lname FROM item JOIN author ON a_id = i_a_id WHERE a_lname LIKE ? ESCAPE '!' ORDER BY i_title, i_id LIMIT 50
        reads:
          - table: author
            columns: [(existence), a_id, a_fname, a_lname]
          - table: item
            columns: [(existence), i_id, i_title, i_a_id]
  - name: Catalog.searchBySubject
    signature: bookstore.Catalog.searchBySubject(String)
    class: commutative
    writes: []
    statements:
      - sql: SELECT i_id, i_title, a_fname, a_lname FROM item JOIN author ON a_id = i_a_id WHERE i_subject = ? ORDER BY i_title, i_id LIMIT 50
        reads:
          - table: author
            columns: [(existence), a_id, a_fname, a_lname]
          - table: item
            columns: [(existence), i_id, i_title, i_a_id, i_subject]
            where: i_subject = :subject AS `text utf8mb4_general_ci`
  - name: Catalog.searchByTitle
    signature: bookstore.Catalog.searchByTitle(String)
    class: commutative
    writes: []
    statements:
      - sql: SELECT i_id, i_title, a_fname, a_lname FROM item JOIN author ON a_id = i_a_id WHERE i_title LIKE ? ESCAPE '!' ORDER BY i_title, i_id LIMIT 50
        reads:
          - table: author
            columns: [(existence), a_id, a_fname, a_lname]
          - table: item
            columns: [(existence), i_id, i_title, i_a_id]
  - name: Catalog.updateBook
    signature: bookstore.Catalog.updateBook(long, BigDecimal, String, int)
    class: global
    writes: [item]
    statements:
      - sql: SELECT other.ol_i_id FROM order_line own JOIN order_line other ON other.ol_o_id = own.ol_o_id WHERE own.ol_i_id = ? AND other.ol_i_id <> own.ol_i_id GROUP BY other.ol_i_id ORDER BY SUM(other.ol_qty) D…
        reads:
          - table: order_line
            columns: [(existence), ol_o_id, ol_i_id, ol_qty]
            where: ol_i_id <> :itemId
          - table: order_line
            columns: [(existence), ol_o_id, ol_i_id]
            where: ol_i_id = :itemId
      - sql: UPDATE item SET i_cost = ?, i_image = ?, i_pub_date = CURDATE(), i_stock = i_stock + ?, i_received = i_received + ? WHERE i_id = ?
        reads:
          - table: item
            columns: [(existence), i_id, i_stock, i_received]
            where: i_id = :itemId
        writes:
          - table: item
            columns: [i_pub_date, i_image, i_cost, i_stock, i_received]
            where: i_id = :itemId
      - sql: UPDATE item SET i_related1 = ?, i_related2 = ?, i_related3 = ?, i_related4 = ?, i_related5 = ? WHERE i_id = ?
        reads:
          - table: item
            columns: [(existence), i_id]
            where: i_id = :itemId
          - table: item
            columns: [(existence), i_id]
            via: the foreign key from item (i_related1) to item, and the foreign key from item (i_related2) to item, and the foreign key from item (i_related3) to item, and the foreign key from item (i_related4) to item, and the foreign key from item (i_related5) to item
        writes:
          - table: item
            columns: [i_related1, i_related2, i_related3, i_related4, i_related5]
            where: i_id = :itemId
  - name: Customers.findCredentials
    signature: bookstore.Customers.findCredentials(String)
    class: local
    writes: []
    statements:
      - sql: SELECT c_id, c_passwd, c_admin FROM customer WHERE c_uname = ?
        reads:
          - table: customer
            columns: [(existence), c_id, c_uname, c_passwd, c_admin]
            where: c_uname = :username AS `text utf8mb4_general_ci`
  - name: Customers.getCountries
    signature: bookstore.Customers.getCountries()
    class: commutative
    writes: []
    statements:
      - sql: SELECT co_id, co_name FROM country ORDER BY co_name
        reads:
          - table: country
            columns: [(existence), co_id, co_name]
  - name: Customers.getCustomer
    signature: bookstore.Customers.getCustomer(long)
    class: local
    key: customerId
    routing: integer
    writes: []
    statements:
      - sql: SELECT c_fname, c_lname, c_discount, c_ytd_pmt, c_login, addr_street1, addr_city, addr_zip, co_name FROM customer JOIN address ON addr_id = c_addr_id JOIN country ON co_id = addr_co_id WHERE c_id = ?
        reads:
          - table: address
            columns: [(existence), addr_id, addr_street1, addr_city, addr_zip, addr_co_id]
          - table: country
            columns: [(existence), co_id, co_name]
          - table: customer
            columns: [(existence), c_id, c_fname, c_lname, c_addr_id, c_login, c_discount, c_ytd_pmt]
            where: c_id = :customerId
  - name: Customers.getName
    signature: bookstore.Customers.getName(long)
    class: local
    writes: []
    statements:
      - sql: SELECT c_fname FROM customer WHERE c_id = ?
        reads:
          - table: customer
            columns: [(existence), c_id, c_fname]
            where: c_id = :customerId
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
    statements:
      - sql: UPDATE customer SET c_login = NOW(), c_expiration = NOW() + INTERVAL 2 HOUR WHERE c_id = ?
        reads:
          - table: customer
            columns: [(existence), c_id]
            where: c_id = :customerId
        writes:
          - table: customer
            columns: [c_login, c_expiration]
            where: c_id = :customerId
  - name: Customers.register
    signature: bookstore.Customers.register(String, String, String, String, String, Address)
    class: global
    writes: [address, customer]
    statements:
      - sql: INSERT INTO address (addr_street1, addr_city, addr_zip, addr_co_id) VALUES (?, ?, ?, ?)
        reads:
          - table: country
            columns: [(existence), co_id]
            where: co_id = :`address.countryId`
            via: the foreign key from address (addr_co_id) to country
        writes:
          - table: address
            columns: [(existence)]
            where: addr_id = generated(address) AND addr_street1 = :`address.street` AS `text utf8mb4_general_ci` AND addr_city = :`address.city` AS `text utf8mb4_general_ci` AND addr_zip = :`address.zip` AS `text utf8mb4_general_ci` AND addr_co_id = :`address.countryId`
            insert: true
      - sql: INSERT INTO customer (c_uname, c_passwd, c_fname, c_lname, c_email, c_addr_id, c_since) VALUES (?, ?, ?, ?, ?, ?, CURDATE())
        reads:
          - table: address
            columns: [(existence), addr_id]
            where: addr_id = generated(`address#6`)
            via: the foreign key from customer (c_addr_id) to address
          - table: customer
            columns: [(existence), c_uname]
            where: c_uname = :username AS `text utf8mb4_general_ci`
            via: the unique key on c_uname
        writes:
          - table: customer
            columns: [(existence)]
            where: c_id = generated(customer) AND c_uname = :username AS `text utf8mb4_general_ci` AND c_passwd = :passwordHash AS `text utf8mb4_general_ci` AND c_admin = 0 AND c_fname = :firstName AS `text utf8mb4_general_ci` AND c_lname = :lastName AS `text utf8mb4_general_ci` AND c_email = :email AS `text utf8mb4_general_ci` AND c_addr_id = generated(`address#4`) AND c_discount = 0 AS decimal
            insert: true
      - sql: SELECT co_id, co_name FROM country WHERE co_id = ?
        reads:
          - table: country
            columns: [(existence), co_id, co_name]
            where: co_id = :`address.countryId`
  - name: Orders.buy
    signature: bookstore.Orders.buy(long, long, String)
    class: global
    key: cartId
    routing: integer
    writes: [cc_xacts, customer, item, order_line, orders, shopping_cart, shopping_cart_line]
    statements:
      - sql: DELETE FROM shopping_cart_line WHERE scl_sc_id = ?
        reads:
          - table: shopping_cart_line
            columns: [(existence), scl_sc_id]
            where: scl_sc_id = :cartId
        writes:
          - table: shopping_cart_line
            columns: [(existence)]
            where: scl_sc_id = :cartId
      - sql: INSERT INTO cc_xacts (cx_o_id, cx_num, cx_xact_amt, cx_xact_date) VALUES (?, ?, ?, NOW())
        reads:
          - table: orders
            columns: [(existence), o_id]
            where: o_id = generated(`orders#7`)
            via: the foreign key from cc_xacts (cx_o_id) to orders
          - table: cc_xacts
            columns: [(existence), cx_o_id]
            where: cx_o_id = generated(`orders#5`)
            via: the primary key
        writes:
          - table: cc_xacts
            columns: [(existence)]
            where: cx_o_id = generated(`orders#4`) AND cx_num = :cardEnding AS `text utf8mb4_general_ci`
            insert: true
      - sql: INSERT INTO order_line (ol_o_id, ol_i_id, ol_qty, ol_price) VALUES (?, ?, ?, ?)
        reads:
          - table: item
            columns: [(existence), i_id]
            via: the foreign key from order_line (ol_i_id) to item
          - table: orders
            columns: [(existence), o_id]
            where: o_id = generated(`orders#7`)
            via: the foreign key from order_line (ol_o_id) to orders
          - table: order_line
            columns: [(existence), ol_o_id, ol_i_id]
            where: ol_o_id = generated(`orders#5`)
            via: the primary key
        writes:
          - table: order_line
            columns: [(existence)]
            where: ol_o_id = generated(`orders#4`)
            insert: true
      - sql: INSERT INTO orders (o_c_id, o_ship_addr_id, o_sub_total, o_tax, o_total, o_date, o_status) VALUES (?, ?, ?, ?, ?, NOW(6), 'PENDING')
        reads:
          - table: customer
            columns: [(existence), c_id]
            where: c_id = :customerId
            via: the foreign key from orders (o_c_id) to customer
          - table: address
            columns: [(existence), addr_id]
            via: the foreign key from orders (o_ship_addr_id) to address
        writes:
          - table: orders
            columns: [(existence)]
            where: o_id = generated(orders) AND o_c_id = :customerId AND o_status = 'pending' AS `text utf8mb4_general_ci`
            insert: true
      - sql: SELECT c_addr_id, c_discount FROM customer WHERE c_id = ? FOR UPDATE
        reads:
          - table: customer
            columns: [(existence), c_id, c_addr_id, c_discount]
            where: c_id = :customerId
      - sql: SELECT i_id, i_title, scl_qty AS quantity, i_cost AS price FROM shopping_cart_line JOIN item ON i_id = scl_i_id WHERE scl_sc_id = ? ORDER BY scl_i_id FOR UPDATE
        reads:
          - table: item
            columns: [(existence), i_id, i_title, i_cost]
          - table: shopping_cart_line
            columns: [(existence), scl_sc_id, scl_i_id, scl_qty]
            where: scl_sc_id = :cartId
      - sql: UPDATE customer SET c_ytd_pmt = c_ytd_pmt + ? WHERE c_id = ?
        reads:
          - table: customer
            columns: [(existence), c_id, c_ytd_pmt]
            where: c_id = :customerId
        writes:
          - table: customer
            columns: [c_ytd_pmt]
            where: c_id = :customerId
      - sql: UPDATE item SET i_stock = i_stock - ? WHERE i_id = ? AND i_stock >= ?
        reads:
          - table: item
            columns: [(existence), i_id, i_stock]
        writes:
          - table: item
            columns: [i_stock]
      - sql: UPDATE shopping_cart SET sc_time = NOW(6) WHERE sc_id = ?
        reads:
          - table: shopping_cart
            columns: [(existence), sc_id]
            where: sc_id = :cartId
        writes:
          - table: shopping_cart
            columns: [sc_time]
            where: sc_id = :cartId
  - name: Orders.getLastOrder
    signature: bookstore.Orders.getLastOrder(long)
    class: local
    writes: []
    statements:
      - sql: SELECT i_id, i_title, ol_qty AS quantity, ol_price AS price FROM order_line JOIN item ON i_id = ol_i_id WHERE ol_o_id = ? ORDER BY ol_i_id
        reads:
          - table: item
            columns: [(existence), i_id, i_title]
          - table: order_line
            columns: [(existence), ol_o_id, ol_i_id, ol_qty, ol_price]
      - sql: SELECT o_id, o_date, o_status, o_total, cx_num FROM orders JOIN cc_xacts ON cx_o_id = o_id WHERE o_c_id = ? ORDER BY o_date DESC, o_id DESC LIMIT 1
        reads:
          - table: cc_xacts
            columns: [(existence), cx_o_id, cx_num]
          - table: orders
            columns: [(existence), o_id, o_c_id, o_date, o_total, o_status]
            where: o_c_id = :customerId
tables:
  - name: address
    columns: [{name: addr_id, type: integer}, {name: addr_street1, type: text utf8mb4_general_ci}, {name: addr_city, type: text utf8mb4_general_ci}, {name: addr_zip, type: text utf8mb4_general_ci}, {name: addr_co_id, type: integer}]
    constraints:
      - auto_increment (addr_id)
      - foreign key (addr_co_id) to country (co_id) on delete restrict on update restrict
      - unique key (addr_id)
  - name: author
    columns: [{name: a_id, type: integer}, {name: a_fname, type: text utf8mb4_general_ci}, {name: a_lname, type: text utf8mb4_general_ci}]
    constraints:
      - unique key (a_id)
  - name: cc_xacts
    columns: [{name: cx_o_id, type: integer}, {name: cx_num, type: text utf8mb4_general_ci}, {name: cx_xact_amt, type: decimal}, {name: cx_xact_date, type: datetime}]
    constraints:
      - foreign key (cx_o_id) to orders (o_id) on delete restrict on update restrict
      - unique key (cx_o_id)
  - name: country
    columns: [{name: co_id, type: integer}, {name: co_name, type: text utf8mb4_general_ci}]
    constraints:
      - unique key (co_id)
      - unique key (co_name)
  - name: customer
    columns: [{name: c_id, type: integer}, {name: c_uname, type: text utf8mb4_general_ci}, {name: c_passwd, type: text utf8mb4_general_ci}, {name: c_admin, type: integer}, {name: c_fname, type: text utf8mb4_general_ci}, {name: c_lname, type: text utf8mb4_general_ci}, {name: c_email, type: text utf8mb4_general_ci}, {name: c_addr_id, type: integer}, {name: c_since, type: date}, {name: c_login, type: datetime}, {name: c_expiration, type: datetime}, {name: c_discount, type: decimal}, {name: c_ytd_pmt, type: decimal}]
    constraints:
      - auto_increment (c_id)
      - foreign key (c_addr_id) to address (addr_id) on delete restrict on update restrict
      - unique key (c_id)
      - unique key (c_uname)
  - name: item
    columns: [{name: i_id, type: integer}, {name: i_title, type: text utf8mb4_general_ci}, {name: i_a_id, type: integer}, {name: i_subject, type: text utf8mb4_general_ci}, {name: i_publisher, type: text utf8mb4_general_ci}, {name: i_pub_date, type: date}, {name: i_isbn, type: text utf8mb4_general_ci}, {name: i_desc, type: text utf8mb4_general_ci}, {name: i_image, type: text utf8mb4_general_ci}, {name: i_srp, type: decimal}, {name: i_cost, type: decimal}, {name: i_stock, type: integer}, {name: i_received, type: integer}, {name: i_related1, type: integer}, {name: i_related2, type: integer}, {name: i_related3, type: integer}, {name: i_related4, type: integer}, {name: i_related5, type: integer}]
    constraints:
      - foreign key (i_a_id) to author (a_id) on delete restrict on update restrict
      - foreign key (i_related1) to item (i_id) on delete restrict on update restrict
      - foreign key (i_related2) to item (i_id) on delete restrict on update restrict
      - foreign key (i_related3) to item (i_id) on delete restrict on update restrict
      - foreign key (i_related4) to item (i_id) on delete restrict on update restrict
      - foreign key (i_related5) to item (i_id) on delete restrict on update restrict
      - unique key (i_id)
      - unique key (i_isbn)
  - name: order_line
    columns: [{name: ol_o_id, type: integer}, {name: ol_i_id, type: integer}, {name: ol_qty, type: integer}, {name: ol_price, type: decimal}]
    constraints:
      - foreign key (ol_i_id) to item (i_id) on delete restrict on update restrict
      - foreign key (ol_o_id) to orders (o_id) on delete restrict on update restrict
      - unique key (ol_o_id, ol_i_id)
  - name: orders
    columns: [{name: o_id, type: integer}, {name: o_c_id, type: integer}, {name: o_date, type: datetime}, {name: o_sub_total, type: decimal}, {name: o_tax, type: decimal}, {name: o_total, type: decimal}, {name: o_ship_addr_id, type: integer}, {name: o_status, type: text utf8mb4_general_ci}]
    constraints:
      - auto_increment (o_id)
      - foreign key (o_c_id) to customer (c_id) on delete restrict on update restrict
      - foreign key (o_ship_addr_id) to address (addr_id) on delete restrict on update restrict
      - unique key (o_id)
  - name: shopping_cart
    columns: [{name: sc_id, type: integer}, {name: sc_time, type: datetime}]
    constraints:
      - auto_increment (sc_id)
      - unique key (sc_id)
  - name: shopping_cart_line
    columns: [{name: scl_sc_id, type: integer}, {name: scl_i_id, type: integer}, {name: scl_qty, type: integer}]
    constraints:
      - foreign key (scl_i_id) to item (i_id) on delete restrict on update restrict
      - foreign key (scl_sc_id) to shopping_cart (sc_id) on delete restrict on update restrict
      - unique key (scl_sc_id, scl_i_id)
servers: 3
