CREATE TABLE cards (
  id        INT PRIMARY KEY,
  title     VARCHAR(80) NOT NULL,
  available BOOLEAN NOT NULL
);

CREATE TABLE messages (
  id        BIGINT AUTO_INCREMENT PRIMARY KEY,
  sender    INT NOT NULL,
  recipient INT NOT NULL,
  card      INT NOT NULL,
  unread    BOOLEAN NOT NULL DEFAULT TRUE
);
