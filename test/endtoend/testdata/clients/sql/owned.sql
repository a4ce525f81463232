CREATE TABLE owned_item (
  id BIGINT AUTO_INCREMENT PRIMARY KEY, k INT NOT NULL, n INT NOT NULL CHECK (n >= 0),
  words VARCHAR(20) COMMENT 'free text', hits INT NOT NULL DEFAULT 0, UNIQUE KEY place (k, n));
CREATE TABLE owned_part (
  k INT NOT NULL, n INT NOT NULL, part INT NOT NULL, PRIMARY KEY (k, n, part),
  CONSTRAINT owned_whole FOREIGN KEY (k, n) REFERENCES owned_item (k, n) ON DELETE CASCADE);
CREATE TABLE owned_value (
  k INT NOT NULL, n INT NOT NULL, flag BOOLEAN, bits BIT(12), huge BIGINT UNSIGNED, amount DECIMAL(30,10), single FLOAT, ratio DOUBLE,
  words VARCHAR(40), latin VARCHAR(10) CHARACTER SET latin1, raw VARBINARY(10), size ENUM('small', 'large'), marks SET('a', 'b'), document JSON,
  born YEAR, due DATE, span TIME(6), wall DATETIME(6), instant TIMESTAMP(6) NULL, PRIMARY KEY (k, n));
CREATE TABLE owned_file (k INT NOT NULL, n INT NOT NULL, content LONGBLOB, prose LONGTEXT, PRIMARY KEY (k, n));

CREATE PROCEDURE owned_add(IN owner INT, INOUT counter INT, OUT total INT, OUT label VARCHAR(20))
BEGIN
  INSERT INTO owned_item (k, n) VALUES (owner, 1);
  SELECT COUNT(*) INTO total FROM owned_item WHERE k = owner;
  SET counter = counter + 1, label = 'added';
END;
CREATE PROCEDURE owned_list(IN owner INT, OUT total INT)
BEGIN
  SELECT n FROM owned_item WHERE k = owner ORDER BY n;
  UPDATE owned_item SET hits = hits + 1 WHERE k = owner;
  SELECT hits, words FROM owned_item WHERE k = owner ORDER BY n;
  SET total = 7;
END;
CREATE PROCEDURE owned_refuse(IN owner INT)
BEGIN
  UPDATE owned_item SET hits = 1 WHERE k = owner;
  SIGNAL SQLSTATE '45001' SET MYSQL_ERRNO = 4711, MESSAGE_TEXT = 'not today';
END;
CREATE FUNCTION owned_twice(a INT) RETURNS INT DETERMINISTIC RETURN 2 * a;
