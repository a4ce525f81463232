-- TPC-W's ten tables, with the columns that the application uses.

CREATE TABLE country (
  co_id   INT         NOT NULL,
  co_name VARCHAR(50) NOT NULL,
  PRIMARY KEY (co_id),
  UNIQUE KEY country_name (co_name)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_general_ci;

CREATE TABLE address (
  addr_id      BIGINT      NOT NULL AUTO_INCREMENT,
  addr_street1 VARCHAR(40) NOT NULL,
  addr_city    VARCHAR(30) NOT NULL,
  addr_zip     VARCHAR(10) NOT NULL,
  addr_co_id   INT         NOT NULL,
  PRIMARY KEY (addr_id),
  CONSTRAINT address_country FOREIGN KEY (addr_co_id) REFERENCES country (co_id)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_general_ci;

CREATE TABLE customer (
  c_id         BIGINT        NOT NULL AUTO_INCREMENT,
  c_uname      VARCHAR(20)   NOT NULL,
  c_passwd     VARCHAR(100)  NOT NULL, -- iterations:salt:hash
  c_admin      BOOLEAN       NOT NULL DEFAULT FALSE,
  c_fname      VARCHAR(30)   NOT NULL,
  c_lname      VARCHAR(30)   NOT NULL,
  c_email      VARCHAR(50)   NOT NULL,
  c_addr_id    BIGINT        NOT NULL,
  c_since      DATE          NOT NULL,
  c_login      DATETIME      NULL,
  c_expiration DATETIME      NULL,
  c_discount   DECIMAL(3,2)  NOT NULL DEFAULT 0, -- a fraction of the price
  c_ytd_pmt    DECIMAL(17,2) NOT NULL DEFAULT 0, -- the sum of the customer's o_total
  PRIMARY KEY (c_id),
  UNIQUE KEY customer_uname (c_uname),
  CONSTRAINT customer_address FOREIGN KEY (c_addr_id) REFERENCES address (addr_id)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_general_ci;

CREATE TABLE author (
  a_id    INT         NOT NULL,
  a_fname VARCHAR(30) NOT NULL,
  a_lname VARCHAR(30) NOT NULL,
  PRIMARY KEY (a_id),
  KEY author_lname (a_lname)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_general_ci;

CREATE TABLE item (
  i_id        INT          NOT NULL,
  i_title     VARCHAR(60)  NOT NULL,
  i_a_id      INT          NOT NULL,
  i_subject   VARCHAR(60)  NOT NULL,
  i_publisher VARCHAR(60)  NOT NULL,
  i_pub_date  DATE         NOT NULL,
  i_isbn      CHAR(13)     NOT NULL,
  i_desc      VARCHAR(500) NOT NULL,
  i_image     VARCHAR(40)  NOT NULL,
  i_srp       DECIMAL(9,2) NOT NULL,
  i_cost      DECIMAL(9,2) NOT NULL,
  i_stock     INT          NOT NULL,
  i_received  INT          NOT NULL, -- every copy ever delivered: i_stock plus those ordered
  i_related1  INT          NULL,
  i_related2  INT          NULL,
  i_related3  INT          NULL,
  i_related4  INT          NULL,
  i_related5  INT          NULL,
  PRIMARY KEY (i_id),
  UNIQUE KEY item_isbn (i_isbn),
  KEY item_title (i_title),
  KEY item_subject (i_subject, i_pub_date),
  CONSTRAINT item_author FOREIGN KEY (i_a_id) REFERENCES author (a_id),
  CONSTRAINT item_related1 FOREIGN KEY (i_related1) REFERENCES item (i_id),
  CONSTRAINT item_related2 FOREIGN KEY (i_related2) REFERENCES item (i_id),
  CONSTRAINT item_related3 FOREIGN KEY (i_related3) REFERENCES item (i_id),
  CONSTRAINT item_related4 FOREIGN KEY (i_related4) REFERENCES item (i_id),
  CONSTRAINT item_related5 FOREIGN KEY (i_related5) REFERENCES item (i_id),
  CONSTRAINT item_stock CHECK (i_stock >= 0)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_general_ci;

CREATE TABLE orders (
  o_id           BIGINT        NOT NULL AUTO_INCREMENT,
  o_c_id         BIGINT        NOT NULL,
  o_date         DATETIME(6)   NOT NULL, -- orders them: ids from several servers do not
  o_sub_total    DECIMAL(15,2) NOT NULL, -- after the customer's discount
  o_tax          DECIMAL(15,2) NOT NULL,
  o_total        DECIMAL(15,2) NOT NULL,
  o_ship_addr_id BIGINT        NOT NULL,
  o_status       VARCHAR(15)   NOT NULL,
  PRIMARY KEY (o_id),
  KEY orders_by_customer (o_c_id, o_date),
  KEY orders_by_date (o_date),
  CONSTRAINT orders_customer FOREIGN KEY (o_c_id) REFERENCES customer (c_id),
  CONSTRAINT orders_address FOREIGN KEY (o_ship_addr_id) REFERENCES address (addr_id)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_general_ci;

CREATE TABLE order_line (
  ol_o_id  BIGINT       NOT NULL,
  ol_i_id  INT          NOT NULL,
  ol_qty   INT          NOT NULL,
  ol_price DECIMAL(9,2) NOT NULL, -- of one copy, when it was ordered
  PRIMARY KEY (ol_o_id, ol_i_id),
  CONSTRAINT order_line_order FOREIGN KEY (ol_o_id) REFERENCES orders (o_id),
  CONSTRAINT order_line_item FOREIGN KEY (ol_i_id) REFERENCES item (i_id)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_general_ci;

CREATE TABLE cc_xacts (
  cx_o_id      BIGINT        NOT NULL,
  cx_num       CHAR(4)       NOT NULL, -- the card's last digits
  cx_xact_amt  DECIMAL(15,2) NOT NULL,
  cx_xact_date DATETIME      NOT NULL,
  PRIMARY KEY (cx_o_id),
  CONSTRAINT cc_xacts_order FOREIGN KEY (cx_o_id) REFERENCES orders (o_id)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_general_ci;

CREATE TABLE shopping_cart (
  sc_id   BIGINT      NOT NULL AUTO_INCREMENT,
  sc_time DATETIME(6) NOT NULL,
  PRIMARY KEY (sc_id)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_general_ci;

CREATE TABLE shopping_cart_line (
  scl_sc_id BIGINT NOT NULL,
  scl_i_id  INT    NOT NULL,
  scl_qty   INT    NOT NULL,
  PRIMARY KEY (scl_sc_id, scl_i_id),
  CONSTRAINT cart_line_cart FOREIGN KEY (scl_sc_id) REFERENCES shopping_cart (sc_id),
  CONSTRAINT cart_line_item FOREIGN KEY (scl_i_id) REFERENCES item (i_id)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_general_ci;
