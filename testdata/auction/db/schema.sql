-- RUBiS's tables, with the columns that the application uses. AUTO_INCREMENT replaces `ids`.

CREATE TABLE categories (
  id   INT         NOT NULL,
  name VARCHAR(50) NOT NULL,
  PRIMARY KEY (id),
  UNIQUE KEY categories_name (name)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_general_ci;

CREATE TABLE regions (
  id   INT         NOT NULL,
  name VARCHAR(25) NOT NULL,
  PRIMARY KEY (id),
  UNIQUE KEY regions_name (name)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_general_ci;

CREATE TABLE users (
  id            BIGINT       NOT NULL AUTO_INCREMENT,
  nickname      VARCHAR(20)  NOT NULL,
  password      VARCHAR(100) NOT NULL, -- iterations:salt:hash
  email         VARCHAR(50)  NOT NULL, -- a unique key here would make changing it global
  region        INT          NOT NULL,
  creation_date DATETIME     NOT NULL,
  PRIMARY KEY (id),
  UNIQUE KEY users_nickname (nickname),
  CONSTRAINT users_region FOREIGN KEY (region) REFERENCES regions (id)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_general_ci;

CREATE TABLE items (
  id               BIGINT        NOT NULL AUTO_INCREMENT,
  seller           BIGINT        NOT NULL,
  category         INT           NOT NULL,
  name             VARCHAR(100)  NOT NULL,
  description      VARCHAR(2000) NOT NULL,
  initial_price    DECIMAL(9,2)  NOT NULL,
  reserve_price    DECIMAL(9,2)  NULL,
  buy_now          DECIMAL(9,2)  NULL,
  initial_quantity INT           NOT NULL, -- quantity plus the units that were bought or won
  quantity         INT           NOT NULL,
  nb_of_bids       INT           NOT NULL DEFAULT 0,
  max_bid          DECIMAL(9,2)  NULL,
  start_date       DATETIME      NOT NULL,
  end_date         DATETIME      NOT NULL,
  closed           BOOLEAN       NOT NULL DEFAULT FALSE,
  PRIMARY KEY (id),
  KEY items_by_category (category, closed, end_date),
  KEY items_by_seller (seller, closed, end_date),
  CONSTRAINT items_seller FOREIGN KEY (seller) REFERENCES users (id),
  CONSTRAINT items_category FOREIGN KEY (category) REFERENCES categories (id),
  CONSTRAINT items_quantity CHECK (quantity >= 0)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_general_ci;

-- How each closed auction ended. The item stays in `items`, so that foreign keys to it hold.
CREATE TABLE old_items (
  id       BIGINT       NOT NULL,
  winner   BIGINT       NULL,
  max_bid  DECIMAL(9,2) NULL,
  end_date DATETIME     NOT NULL,
  PRIMARY KEY (id),
  KEY old_items_by_winner (winner, end_date),
  CONSTRAINT old_items_item FOREIGN KEY (id) REFERENCES items (id),
  CONSTRAINT old_items_winner FOREIGN KEY (winner) REFERENCES users (id)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_general_ci;

CREATE TABLE bids (
  id      BIGINT       NOT NULL AUTO_INCREMENT,
  item_id BIGINT       NOT NULL,
  user_id BIGINT       NOT NULL,
  bid     DECIMAL(9,2) NOT NULL,
  date    DATETIME     NOT NULL,
  PRIMARY KEY (id),
  UNIQUE KEY bids_by_item (item_id, bid),
  KEY bids_by_user (user_id, date),
  CONSTRAINT bids_item FOREIGN KEY (item_id) REFERENCES items (id),
  CONSTRAINT bids_user FOREIGN KEY (user_id) REFERENCES users (id)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_general_ci;

CREATE TABLE buy_now (
  id       BIGINT       NOT NULL AUTO_INCREMENT,
  item_id  BIGINT       NOT NULL,
  buyer_id BIGINT       NOT NULL,
  qty      INT          NOT NULL,
  price    DECIMAL(9,2) NOT NULL, -- of one unit
  date     DATETIME     NOT NULL,
  PRIMARY KEY (id),
  KEY buy_now_by_item (item_id, buyer_id),
  KEY buy_now_by_buyer (buyer_id, date),
  CONSTRAINT buy_now_item FOREIGN KEY (item_id) REFERENCES items (id),
  CONSTRAINT buy_now_buyer FOREIGN KEY (buyer_id) REFERENCES users (id)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_general_ci;

CREATE TABLE comments (
  id           BIGINT       NOT NULL AUTO_INCREMENT,
  item_id      BIGINT       NOT NULL,
  from_user_id BIGINT       NOT NULL,
  to_user_id   BIGINT       NOT NULL,
  rating       INT          NOT NULL,
  comment      VARCHAR(500) NOT NULL,
  date         DATETIME     NOT NULL,
  PRIMARY KEY (id),
  UNIQUE KEY comments_once (item_id, from_user_id, to_user_id),
  KEY comments_by_user (to_user_id, date),
  CONSTRAINT comments_item FOREIGN KEY (item_id) REFERENCES items (id),
  CONSTRAINT comments_from FOREIGN KEY (from_user_id) REFERENCES users (id),
  CONSTRAINT comments_to FOREIGN KEY (to_user_id) REFERENCES users (id)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_general_ci;
