-- Made-up data. The password of userN is passwordN.
-- Item 1 is closed, item 2 has ended and waits to be closed, and the others run until 2099.
-- Items 36 to 40 have three units each, so that a short load sells them out.

INSERT INTO categories (id, name) VALUES
  (1, 'Books'),
  (2, 'Coins'),
  (3, 'Music'),
  (4, 'Tools'),
  (5, 'Toys');

INSERT INTO regions (id, name) VALUES
  (1, 'Region 1'),
  (2, 'Region 2'),
  (3, 'Region 3'),
  (4, 'Region 4');

INSERT INTO users (id, nickname, email, region, creation_date, password) VALUES
  (1, 'user1', 'user1@example.com', 1, '2024-01-01', '2000:9V/xb2b0M2Ama5Xbb4/sAQ==:4wX7ieBMSy2rR8cDcaqVIQ4aqNR8/uGq/gM7m1JXWMo='),
  (2, 'user2', 'user2@example.com', 2, '2024-01-01', '2000:LDpCSddwcAWGSdvYItyveQ==:whN2QKR4mtLtGuMAjSbetsI9AKg8dvH7SkeeXXacnHY='),
  (3, 'user3', 'user3@example.com', 3, '2024-01-01', '2000:9G3SilSZ2O/vC4+47h7BxQ==:lBXQkJ0YBTAMnbi2dERYxzk3906kMohkz2pV3yGf5yA='),
  (4, 'user4', 'user4@example.com', 4, '2024-01-01', '2000:RTnktIiQecKgCv6uC/wUOQ==:+O2M7uTsv/b9nJhIlYqQ+V1DGhDVbhcdLozzxMx8Nag='),
  (5, 'user5', 'user5@example.com', 1, '2024-01-01', '2000:ZiIOcVkbLZM8DpNcE46/1g==:YaPZ6aI75DsEfPS4gvBVGaO4rlB0MdPV0IZ6Aq5z718='),
  (6, 'user6', 'user6@example.com', 2, '2024-01-01', '2000:cwvqT/FvIA+5MbBsrgil2g==:Sz+sIFO7L+WzjniKGzUrlHqA2AUIbXJgfsCpkrJlLmU='),
  (7, 'user7', 'user7@example.com', 3, '2024-01-01', '2000:IDd87J9R9r9bofpkZJ87Fg==:mHdPAGAug1c2diAcwMl/LTWQEA1w9b8paBRNi5EsyVE='),
  (8, 'user8', 'user8@example.com', 4, '2024-01-01', '2000:zmCbW/O5dKhJB+I3rKMBEg==:xP1xqkSoh5zlHgLCPyFCbJXG9uA2Svq7sT9o/y9FeR4='),
  (9, 'user9', 'user9@example.com', 1, '2024-01-01', '2000:KxIkLzBs3hxfNnDx6iDdTQ==:C9LX3KNTI73ht/ZVFfCoqCEPzCrKAqM1LHi9fXSUsRc='),
  (10, 'user10', 'user10@example.com', 2, '2024-01-01', '2000:6A+2WscDhL2LqwNY1gt8vg==:HhVVxC70UQmcfgtTbbZxUkVyV/zBLgTwLbu57VEsoOQ='),
  (11, 'user11', 'user11@example.com', 3, '2024-01-01', '2000:6h/wZhlOnOX7wVM7JEAi+Q==:KrQNPF74SYe7Lpj+NdmKh04yUf9peK+VU7cVMv0GlGM='),
  (12, 'user12', 'user12@example.com', 4, '2024-01-01', '2000:83UI0h6evafC684o8unz3A==:H1TdEZ/pQW+Nh9H6+XxVhH9PHtignWOcHREnT/XtISg='),
  (13, 'user13', 'user13@example.com', 1, '2024-01-01', '2000:MFNwaBBl2Zcak/InarNn8g==:c7fDPEFilTaQkcY0650cRvy4BWNslPIaInxB/qmYRtQ='),
  (14, 'user14', 'user14@example.com', 2, '2024-01-01', '2000:gI5m7FXhnPAacucc9X05tQ==:7/vBpX4d24HK84utJzjbHUlaJA5boCrXjAnkrq8wlbk='),
  (15, 'user15', 'user15@example.com', 3, '2024-01-01', '2000:dcR7Hvdnow6znNtNlkYjUA==:hf0rIo4hw/AEh3TEXkii/Z9KuWpYE656l8bm20mYyTM='),
  (16, 'user16', 'user16@example.com', 4, '2024-01-01', '2000:X5Wn0kLk6nUe2Cr7u8Nb8A==:3s9Pw1w0Y+A1vKyks5le3UNdtA27dcukl8oZrsnC9aw=');

INSERT INTO items (id, seller, category, name, description, initial_price, reserve_price, buy_now, initial_quantity, quantity, nb_of_bids, max_bid, start_date, end_date, closed) VALUES
  (1, 1, 1, 'Item 1', 'About item 1.', 6.00, NULL, 26.00, 100, 99, 2, 8.00, '2024-01-15', '2024-02-15', TRUE),
  (2, 2, 2, 'Item 2', 'About item 2.', 7.00, NULL, 27.00, 100, 100, 2, 9.00, '2024-01-15', '2024-02-15', FALSE),
  (3, 3, 3, 'Item 3', 'About item 3.', 8.00, NULL, 28.00, 100, 100, 2, 10.00, '2024-01-15', '2099-01-04', FALSE),
  (4, 4, 4, 'Item 4', 'About item 4.', 9.00, NULL, 29.00, 100, 100, 2, 11.00, '2024-01-15', '2099-01-05', FALSE),
  (5, 5, 5, 'Item 5', 'About item 5.', 10.00, NULL, 30.00, 100, 99, 0, NULL, '2024-01-15', '2099-01-06', FALSE),
  (6, 6, 1, 'Item 6', 'About item 6.', 11.00, NULL, 31.00, 100, 99, 0, NULL, '2024-01-15', '2099-01-07', FALSE),
  (7, 7, 2, 'Item 7', 'About item 7.', 12.00, 22.00, 32.00, 100, 100, 0, NULL, '2024-01-15', '2099-01-08', FALSE),
  (8, 8, 3, 'Item 8', 'About item 8.', 13.00, NULL, 33.00, 100, 100, 0, NULL, '2024-01-15', '2099-01-09', FALSE),
  (9, 9, 4, 'Item 9', 'About item 9.', 14.00, NULL, 34.00, 100, 100, 0, NULL, '2024-01-15', '2099-01-10', FALSE),
  (10, 10, 5, 'Item 10', 'About item 10.', 5.00, NULL, 25.00, 100, 100, 0, NULL, '2024-01-15', '2099-01-11', FALSE),
  (11, 11, 1, 'Item 11', 'About item 11.', 6.00, NULL, 26.00, 100, 100, 0, NULL, '2024-01-15', '2099-01-12', FALSE),
  (12, 12, 2, 'Item 12', 'About item 12.', 7.00, NULL, 27.00, 100, 100, 0, NULL, '2024-01-15', '2099-01-13', FALSE),
  (13, 13, 3, 'Item 13', 'About item 13.', 8.00, NULL, 28.00, 100, 100, 0, NULL, '2024-01-15', '2099-01-14', FALSE),
  (14, 1, 4, 'Item 14', 'About item 14.', 9.00, 19.00, 29.00, 100, 100, 0, NULL, '2024-01-15', '2099-01-15', FALSE),
  (15, 2, 5, 'Item 15', 'About item 15.', 10.00, NULL, 30.00, 100, 100, 0, NULL, '2024-01-15', '2099-01-16', FALSE),
  (16, 3, 1, 'Item 16', 'About item 16.', 11.00, NULL, 31.00, 100, 100, 0, NULL, '2024-01-15', '2099-01-17', FALSE),
  (17, 4, 2, 'Item 17', 'About item 17.', 12.00, NULL, 32.00, 100, 100, 0, NULL, '2024-01-15', '2099-01-18', FALSE),
  (18, 5, 3, 'Item 18', 'About item 18.', 13.00, NULL, 33.00, 100, 100, 0, NULL, '2024-01-15', '2099-01-19', FALSE),
  (19, 6, 4, 'Item 19', 'About item 19.', 14.00, NULL, 34.00, 100, 100, 0, NULL, '2024-01-15', '2099-01-20', FALSE),
  (20, 7, 5, 'Item 20', 'About item 20.', 5.00, NULL, 25.00, 100, 100, 0, NULL, '2024-01-15', '2099-01-21', FALSE),
  (21, 8, 1, 'Item 21', 'About item 21.', 6.00, 16.00, 26.00, 100, 100, 0, NULL, '2024-01-15', '2099-01-22', FALSE),
  (22, 9, 2, 'Item 22', 'About item 22.', 7.00, NULL, 27.00, 100, 100, 0, NULL, '2024-01-15', '2099-01-23', FALSE),
  (23, 10, 3, 'Item 23', 'About item 23.', 8.00, NULL, 28.00, 100, 100, 0, NULL, '2024-01-15', '2099-01-24', FALSE),
  (24, 11, 4, 'Item 24', 'About item 24.', 9.00, NULL, 29.00, 100, 100, 0, NULL, '2024-01-15', '2099-01-25', FALSE),
  (25, 12, 5, 'Item 25', 'About item 25.', 10.00, NULL, 30.00, 100, 100, 0, NULL, '2024-01-15', '2099-01-26', FALSE),
  (26, 13, 1, 'Item 26', 'About item 26.', 11.00, NULL, 31.00, 100, 100, 0, NULL, '2024-01-15', '2099-01-27', FALSE),
  (27, 1, 2, 'Item 27', 'About item 27.', 12.00, NULL, 32.00, 100, 100, 0, NULL, '2024-01-15', '2099-01-28', FALSE),
  (28, 2, 3, 'Item 28', 'About item 28.', 13.00, 23.00, 33.00, 100, 100, 0, NULL, '2024-01-15', '2099-01-01', FALSE),
  (29, 3, 4, 'Item 29', 'About item 29.', 14.00, NULL, 34.00, 100, 100, 0, NULL, '2024-01-15', '2099-01-02', FALSE),
  (30, 4, 5, 'Item 30', 'About item 30.', 5.00, NULL, 25.00, 100, 100, 0, NULL, '2024-01-15', '2099-01-03', FALSE),
  (31, 5, 1, 'Item 31', 'About item 31.', 6.00, NULL, 26.00, 100, 100, 0, NULL, '2024-01-15', '2099-01-04', FALSE),
  (32, 6, 2, 'Item 32', 'About item 32.', 7.00, NULL, 27.00, 100, 100, 0, NULL, '2024-01-15', '2099-01-05', FALSE),
  (33, 7, 3, 'Item 33', 'About item 33.', 8.00, NULL, 28.00, 100, 100, 0, NULL, '2024-01-15', '2099-01-06', FALSE),
  (34, 8, 4, 'Item 34', 'About item 34.', 9.00, NULL, 29.00, 100, 100, 0, NULL, '2024-01-15', '2099-01-07', FALSE),
  (35, 9, 5, 'Item 35', 'About item 35.', 10.00, 20.00, 30.00, 100, 100, 0, NULL, '2024-01-15', '2099-01-08', FALSE),
  (36, 10, 1, 'Item 36', 'About item 36.', 11.00, NULL, 31.00, 3, 3, 0, NULL, '2024-01-15', '2099-01-09', FALSE),
  (37, 11, 2, 'Item 37', 'About item 37.', 12.00, NULL, 32.00, 3, 3, 0, NULL, '2024-01-15', '2099-01-10', FALSE),
  (38, 12, 3, 'Item 38', 'About item 38.', 13.00, NULL, 33.00, 3, 3, 0, NULL, '2024-01-15', '2099-01-11', FALSE),
  (39, 13, 4, 'Item 39', 'About item 39.', 14.00, NULL, 34.00, 3, 3, 0, NULL, '2024-01-15', '2099-01-12', FALSE),
  (40, 1, 5, 'Item 40', 'About item 40.', 5.00, NULL, 25.00, 3, 3, 0, NULL, '2024-01-15', '2099-01-13', FALSE);

INSERT INTO bids (id, item_id, user_id, bid, date) VALUES
  (1, 1, 14, 7.00, '2024-02-01 12:00:00'),
  (2, 1, 15, 8.00, '2024-02-02 12:00:00'),
  (3, 2, 14, 8.00, '2024-02-01 12:00:00'),
  (4, 2, 15, 9.00, '2024-02-02 12:00:00'),
  (5, 3, 14, 9.00, '2024-02-01 12:00:00'),
  (6, 3, 15, 10.00, '2024-02-02 12:00:00'),
  (7, 4, 14, 10.00, '2024-02-01 12:00:00'),
  (8, 4, 15, 11.00, '2024-02-02 12:00:00');

INSERT INTO buy_now (id, item_id, buyer_id, qty, price, date) VALUES
  (1, 5, 16, 1, 30.00, '2024-02-03 12:00:00'),
  (2, 6, 16, 1, 31.00, '2024-02-03 12:00:00');

INSERT INTO old_items (id, winner, max_bid, end_date) VALUES
  (1, 15, 8.00, '2024-02-15');

INSERT INTO comments (id, item_id, from_user_id, to_user_id, rating, comment, date) VALUES
  (1, 1, 15, 1, 5, 'As described.', '2024-02-20'),
  (2, 1, 1, 15, 4, 'Paid at once.', '2024-02-21');
