-- Drivers use both of these names in their own queries, and neither as a table.
CREATE TABLE user (id INT PRIMARY KEY, name VARCHAR(20));
CREATE TABLE session (token VARBINARY(16) PRIMARY KEY, visits INT NOT NULL);
