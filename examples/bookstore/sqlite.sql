-- testdata/bookstore/db/schema.sql in SQLite's dialect. MariaDB indexes each foreign key by itself.

CREATE TABLE country (
  co_id   INT         NOT NULL,
  co_name VARCHAR(50) NOT NULL COLLATE NOCASE,
  PRIMARY KEY (co_id),
  CONSTRAINT country_name UNIQUE (co_name)
);

CREATE TABLE address (
  addr_id      INTEGER     PRIMARY KEY AUTOINCREMENT,
  addr_street1 VARCHAR(40) NOT NULL COLLATE NOCASE,
  addr_city    VARCHAR(30) NOT NULL COLLATE NOCASE,
  addr_zip     VARCHAR(10) NOT NULL COLLATE NOCASE,
  addr_co_id   INT         NOT NULL,
  CONSTRAINT address_country FOREIGN KEY (addr_co_id) REFERENCES country (co_id)
);
CREATE INDEX address_country ON address (addr_co_id);

CREATE TABLE customer (
  c_id         INTEGER       PRIMARY KEY AUTOINCREMENT,
  c_uname      VARCHAR(20)   NOT NULL COLLATE NOCASE,
  c_passwd     VARCHAR(100)  NOT NULL COLLATE NOCASE,
  c_admin      BOOLEAN       NOT NULL DEFAULT FALSE,
  c_fname      VARCHAR(30)   NOT NULL COLLATE NOCASE,
  c_lname      VARCHAR(30)   NOT NULL COLLATE NOCASE,
  c_email      VARCHAR(50)   NOT NULL COLLATE NOCASE,
  c_addr_id    BIGINT        NOT NULL,
  c_since      DATE          NOT NULL,
  c_login      DATETIME      NULL,
  c_expiration DATETIME      NULL,
  c_discount   DECIMAL(3,2)  NOT NULL DEFAULT 0,
  c_ytd_pmt    DECIMAL(17,2) NOT NULL DEFAULT 0,
  CONSTRAINT customer_uname UNIQUE (c_uname),
  CONSTRAINT customer_address FOREIGN KEY (c_addr_id) REFERENCES address (addr_id)
);
CREATE INDEX customer_address ON customer (c_addr_id);

CREATE TABLE author (
  a_id    INT         NOT NULL,
  a_fname VARCHAR(30) NOT NULL COLLATE NOCASE,
  a_lname VARCHAR(30) NOT NULL COLLATE NOCASE,
  PRIMARY KEY (a_id)
);
CREATE INDEX author_lname ON author (a_lname);

CREATE TABLE item (
  i_id        INT          NOT NULL,
  i_title     VARCHAR(60)  NOT NULL COLLATE NOCASE,
  i_a_id      INT          NOT NULL,
  i_subject   VARCHAR(60)  NOT NULL COLLATE NOCASE,
  i_publisher VARCHAR(60)  NOT NULL COLLATE NOCASE,
  i_pub_date  DATE         NOT NULL,
  i_isbn      CHAR(13)     NOT NULL COLLATE NOCASE,
  i_desc      VARCHAR(500) NOT NULL COLLATE NOCASE,
  i_image     VARCHAR(40)  NOT NULL COLLATE NOCASE,
  i_srp       DECIMAL(9,2) NOT NULL,
  i_cost      DECIMAL(9,2) NOT NULL,
  i_stock     INT          NOT NULL,
  i_received  INT          NOT NULL,
  i_related1  INT          NULL,
  i_related2  INT          NULL,
  i_related3  INT          NULL,
  i_related4  INT          NULL,
  i_related5  INT          NULL,
  PRIMARY KEY (i_id),
  CONSTRAINT item_isbn UNIQUE (i_isbn),
  CONSTRAINT item_author FOREIGN KEY (i_a_id) REFERENCES author (a_id),
  CONSTRAINT item_related1 FOREIGN KEY (i_related1) REFERENCES item (i_id),
  CONSTRAINT item_related2 FOREIGN KEY (i_related2) REFERENCES item (i_id),
  CONSTRAINT item_related3 FOREIGN KEY (i_related3) REFERENCES item (i_id),
  CONSTRAINT item_related4 FOREIGN KEY (i_related4) REFERENCES item (i_id),
  CONSTRAINT item_related5 FOREIGN KEY (i_related5) REFERENCES item (i_id),
  CONSTRAINT item_stock CHECK (i_stock >= 0)
);
CREATE INDEX item_title ON item (i_title);
CREATE INDEX item_subject ON item (i_subject, i_pub_date);
CREATE INDEX item_author ON item (i_a_id);
CREATE INDEX item_related1 ON item (i_related1);
CREATE INDEX item_related2 ON item (i_related2);
CREATE INDEX item_related3 ON item (i_related3);
CREATE INDEX item_related4 ON item (i_related4);
CREATE INDEX item_related5 ON item (i_related5);

CREATE TABLE orders (
  o_id           INTEGER       PRIMARY KEY AUTOINCREMENT,
  o_c_id         BIGINT        NOT NULL,
  o_date         DATETIME(6)   NOT NULL,
  o_sub_total    DECIMAL(15,2) NOT NULL,
  o_tax          DECIMAL(15,2) NOT NULL,
  o_total        DECIMAL(15,2) NOT NULL,
  o_ship_addr_id BIGINT        NOT NULL,
  o_status       VARCHAR(15)   NOT NULL COLLATE NOCASE,
  CONSTRAINT orders_customer FOREIGN KEY (o_c_id) REFERENCES customer (c_id),
  CONSTRAINT orders_address FOREIGN KEY (o_ship_addr_id) REFERENCES address (addr_id)
);
CREATE INDEX orders_by_customer ON orders (o_c_id, o_date);
CREATE INDEX orders_by_date ON orders (o_date);
CREATE INDEX orders_address ON orders (o_ship_addr_id);

CREATE TABLE order_line (
  ol_o_id  BIGINT       NOT NULL,
  ol_i_id  INT          NOT NULL,
  ol_qty   INT          NOT NULL,
  ol_price DECIMAL(9,2) NOT NULL,
  PRIMARY KEY (ol_o_id, ol_i_id),
  CONSTRAINT order_line_order FOREIGN KEY (ol_o_id) REFERENCES orders (o_id),
  CONSTRAINT order_line_item FOREIGN KEY (ol_i_id) REFERENCES item (i_id)
);
CREATE INDEX order_line_item ON order_line (ol_i_id);

CREATE TABLE cc_xacts (
  cx_o_id      BIGINT        NOT NULL,
  cx_num       CHAR(4)       NOT NULL COLLATE NOCASE,
  cx_xact_amt  DECIMAL(15,2) NOT NULL,
  cx_xact_date DATETIME      NOT NULL,
  PRIMARY KEY (cx_o_id),
  CONSTRAINT cc_xacts_order FOREIGN KEY (cx_o_id) REFERENCES orders (o_id)
);

CREATE TABLE shopping_cart (
  sc_id   INTEGER     PRIMARY KEY AUTOINCREMENT,
  sc_time DATETIME(6) NOT NULL
);

CREATE TABLE shopping_cart_line (
  scl_sc_id BIGINT NOT NULL,
  scl_i_id  INT    NOT NULL,
  scl_qty   INT    NOT NULL,
  PRIMARY KEY (scl_sc_id, scl_i_id),
  CONSTRAINT cart_line_cart FOREIGN KEY (scl_sc_id) REFERENCES shopping_cart (sc_id),
  CONSTRAINT cart_line_item FOREIGN KEY (scl_i_id) REFERENCES item (i_id)
);
CREATE INDEX cart_line_item ON shopping_cart_line (scl_i_id);
