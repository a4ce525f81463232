-- Made-up data. The password of userN is passwordN, and user1 is an administrator.
-- Books 46 to 50 have five copies each, so that a short load sells them out.

INSERT INTO country (co_id, co_name) VALUES
  (1, 'Country 1'),
  (2, 'Country 2'),
  (3, 'Country 3'),
  (4, 'Country 4');

INSERT INTO address (addr_id, addr_street1, addr_city, addr_zip, addr_co_id) VALUES
  (1, '1 Sample Street', 'City 2', '10001', 2),
  (2, '2 Sample Street', 'City 3', '10002', 3),
  (3, '3 Sample Street', 'City 4', '10003', 4),
  (4, '4 Sample Street', 'City 5', '10004', 1),
  (5, '5 Sample Street', 'City 1', '10005', 2),
  (6, '6 Sample Street', 'City 2', '10006', 3),
  (7, '7 Sample Street', 'City 3', '10007', 4),
  (8, '8 Sample Street', 'City 4', '10008', 1),
  (9, '9 Sample Street', 'City 5', '10009', 2),
  (10, '10 Sample Street', 'City 1', '10010', 3),
  (11, '11 Sample Street', 'City 2', '10011', 4),
  (12, '12 Sample Street', 'City 3', '10012', 1),
  (13, '13 Sample Street', 'City 4', '10013', 2),
  (14, '14 Sample Street', 'City 5', '10014', 3),
  (15, '15 Sample Street', 'City 1', '10015', 4),
  (16, '16 Sample Street', 'City 2', '10016', 1);

INSERT INTO customer (c_id, c_uname, c_admin, c_fname, c_lname, c_email, c_addr_id, c_since, c_discount, c_ytd_pmt, c_passwd) VALUES
  (1, 'user1', TRUE, 'First1', 'Last1', 'user1@example.com', 1, '2024-01-01', 0.05, 0.00, '2000:fclvd2yEI+V6J4VImj+cQw==:DEt2NuS57YFhfxP+Xr9mG7M3cgoxLjntjylm2uxgqRQ='),
  (2, 'user2', FALSE, 'First2', 'Last2', 'user2@example.com', 2, '2024-01-01', 0.10, 103.52, '2000:SBTZIJOsig9KIWOrh97lCQ==:GSAgi9bDhvKNmsZF/GZAUxX2XPweiVWcY//MVrkWf88='),
  (3, 'user3', FALSE, 'First3', 'Last3', 'user3@example.com', 3, '2024-01-01', 0.00, 88.02, '2000:dqgnc0f1JTDhz5eRdaF4mA==:yXuWBbdfGjnr7pmvdO6fFVh8g0FzBYUiDRLB8I6MoL4='),
  (4, 'user4', FALSE, 'First4', 'Last4', 'user4@example.com', 4, '2024-01-01', 0.05, 119.52, '2000:SGusxcLYpxpz1Rv45SLeqg==:ZzX5X98E2291hfJD7ujV6gQnHKpn16WJrgaQq5KpapA='),
  (5, 'user5', FALSE, 'First5', 'Last5', 'user5@example.com', 5, '2024-01-01', 0.10, 88.94, '2000:PFZhl0lCN5YUuUPQWT5KXg==:QOv8Yzmxj/SKvvE7+s+58A8VmE//rdwQFoDF91YEdOY='),
  (6, 'user6', FALSE, 'First6', 'Last6', 'user6@example.com', 6, '2024-01-01', 0.00, 104.22, '2000:L12m6ZIbqnlHWe6fSzYlVQ==:KAt0htHOHvnU67wkjZL+/e2bb/vUpaH85jfyJy7Uaik='),
  (7, 'user7', FALSE, 'First7', 'Last7', 'user7@example.com', 7, '2024-01-01', 0.05, 0.00, '2000:4bCs+GuWIbjBPKF7svKiPQ==:GYleN5V1Rus4eatVhLZ5SuZr1ohB1lmx8pXVEqA5124='),
  (8, 'user8', FALSE, 'First8', 'Last8', 'user8@example.com', 8, '2024-01-01', 0.10, 0.00, '2000:ku6T3gLqh9tTApj01mxjmA==:9uHQ9g6eLrxHEYAT4Vn47hpU3BiBxnoYrv8E5r+A3Hg='),
  (9, 'user9', FALSE, 'First9', 'Last9', 'user9@example.com', 9, '2024-01-01', 0.00, 0.00, '2000:y0QP4vfsINVPRyZjDOutuA==:hW58ll2R1BHLfeWh0dB46T8sSMgdDwR/2eLD6mkze1g='),
  (10, 'user10', FALSE, 'First10', 'Last10', 'user10@example.com', 10, '2024-01-01', 0.05, 0.00, '2000:CH9McQnXZjZTbHEsUSElIA==:7EbRYZDnE9clCvIQ8sOcW+dF7x1FODNRTR+pCOlKyRc='),
  (11, 'user11', FALSE, 'First11', 'Last11', 'user11@example.com', 11, '2024-01-01', 0.10, 0.00, '2000:gQHRaJPzQl+7T/cn5VAnZA==:diZuphZvmclwu4S0y4/bHL/PiOpUTFXPZ7/UpRe+C8I='),
  (12, 'user12', FALSE, 'First12', 'Last12', 'user12@example.com', 12, '2024-01-01', 0.00, 0.00, '2000:hlGyvO8Xdunr/9Fw/rFDAA==:RqgMwe5vXIrrVN+FQKa3h0H/oxKXYPUbEzvdjMy7a8c='),
  (13, 'user13', FALSE, 'First13', 'Last13', 'user13@example.com', 13, '2024-01-01', 0.05, 0.00, '2000:dr21Y1MMmX5v31XMiUs8jQ==:C5oRl2jv7yH//n71qbWRh5urw/d2yZxaooQSeupK3Hs='),
  (14, 'user14', FALSE, 'First14', 'Last14', 'user14@example.com', 14, '2024-01-01', 0.10, 0.00, '2000:HMj/XmqgL5+uGWdRVbvQVA==:Cjusb4m7OFwlw+TXiBwwEKEbMYrUN/JUpYnwxR1o4ck='),
  (15, 'user15', FALSE, 'First15', 'Last15', 'user15@example.com', 15, '2024-01-01', 0.00, 0.00, '2000:QNZ0mYwHUnsSox4pY7BgOg==:BFzA9FhjOd5FdQfnYW/XvSYIwrz3pApIiMFFjmW5Bcs='),
  (16, 'user16', FALSE, 'First16', 'Last16', 'user16@example.com', 16, '2024-01-01', 0.05, 0.00, '2000:O36dot9d6VIygkJGVqUc4w==:S1CI0Og/MGjADWx/kCrruDZbt+tf4Cl2e5wWopxAR/U=');

INSERT INTO author (a_id, a_fname, a_lname) VALUES
  (1, 'Writer1', 'Author1'),
  (2, 'Writer2', 'Author2'),
  (3, 'Writer3', 'Author3'),
  (4, 'Writer4', 'Author4'),
  (5, 'Writer5', 'Author5'),
  (6, 'Writer6', 'Author6'),
  (7, 'Writer7', 'Author7'),
  (8, 'Writer8', 'Author8');

INSERT INTO item (i_id, i_title, i_a_id, i_subject, i_publisher, i_pub_date, i_isbn, i_desc, i_image, i_srp, i_cost, i_stock, i_received) VALUES
  (1, 'Book 1', 2, 'ARTS', 'Publisher 2', '2023-02-02', '0000000000001', 'About book 1.', 'book1.png', 16.50, 12.50, 999, 1000),
  (2, 'Book 2', 3, 'COOKING', 'Publisher 3', '2023-03-03', '0000000000002', 'About book 2.', 'book2.png', 23.50, 19.50, 999, 1000),
  (3, 'Book 3', 4, 'HISTORY', 'Publisher 1', '2023-04-04', '0000000000003', 'About book 3.', 'book3.png', 30.50, 26.50, 999, 1000),
  (4, 'Book 4', 5, 'SCIENCE', 'Publisher 2', '2023-05-05', '0000000000004', 'About book 4.', 'book4.png', 37.50, 33.50, 999, 1000),
  (5, 'Book 5', 6, 'TRAVEL', 'Publisher 3', '2023-06-06', '0000000000005', 'About book 5.', 'book5.png', 14.50, 10.50, 999, 1000),
  (6, 'Book 6', 7, 'ARTS', 'Publisher 1', '2023-07-07', '0000000000006', 'About book 6.', 'book6.png', 21.50, 17.50, 998, 1000),
  (7, 'Book 7', 8, 'COOKING', 'Publisher 2', '2023-08-08', '0000000000007', 'About book 7.', 'book7.png', 28.50, 24.50, 998, 1000),
  (8, 'Book 8', 1, 'HISTORY', 'Publisher 3', '2023-09-09', '0000000000008', 'About book 8.', 'book8.png', 35.50, 31.50, 998, 1000),
  (9, 'Book 9', 2, 'SCIENCE', 'Publisher 1', '2023-10-10', '0000000000009', 'About book 9.', 'book9.png', 12.50, 8.50, 998, 1000),
  (10, 'Book 10', 3, 'TRAVEL', 'Publisher 2', '2023-11-11', '0000000000010', 'About book 10.', 'book10.png', 19.50, 15.50, 998, 1000),
  (11, 'Book 11', 4, 'ARTS', 'Publisher 3', '2023-12-12', '0000000000011', 'About book 11.', 'book11.png', 26.50, 22.50, 1000, 1000),
  (12, 'Book 12', 5, 'COOKING', 'Publisher 1', '2023-01-13', '0000000000012', 'About book 12.', 'book12.png', 33.50, 29.50, 998, 1000),
  (13, 'Book 13', 6, 'HISTORY', 'Publisher 2', '2023-02-14', '0000000000013', 'About book 13.', 'book13.png', 10.50, 6.50, 998, 1000),
  (14, 'Book 14', 7, 'SCIENCE', 'Publisher 3', '2023-03-15', '0000000000014', 'About book 14.', 'book14.png', 17.50, 13.50, 998, 1000),
  (15, 'Book 15', 8, 'TRAVEL', 'Publisher 1', '2023-04-16', '0000000000015', 'About book 15.', 'book15.png', 24.50, 20.50, 998, 1000),
  (16, 'Book 16', 1, 'ARTS', 'Publisher 2', '2023-05-17', '0000000000016', 'About book 16.', 'book16.png', 31.50, 27.50, 998, 1000),
  (17, 'Book 17', 2, 'COOKING', 'Publisher 3', '2023-06-18', '0000000000017', 'About book 17.', 'book17.png', 38.50, 34.50, 1000, 1000),
  (18, 'Book 18', 3, 'HISTORY', 'Publisher 1', '2023-07-19', '0000000000018', 'About book 18.', 'book18.png', 15.50, 11.50, 1000, 1000),
  (19, 'Book 19', 4, 'SCIENCE', 'Publisher 2', '2023-08-20', '0000000000019', 'About book 19.', 'book19.png', 22.50, 18.50, 1000, 1000),
  (20, 'Book 20', 5, 'TRAVEL', 'Publisher 3', '2023-09-21', '0000000000020', 'About book 20.', 'book20.png', 29.50, 25.50, 1000, 1000),
  (21, 'Book 21', 6, 'ARTS', 'Publisher 1', '2023-10-22', '0000000000021', 'About book 21.', 'book21.png', 36.50, 32.50, 1000, 1000),
  (22, 'Book 22', 7, 'COOKING', 'Publisher 2', '2023-11-23', '0000000000022', 'About book 22.', 'book22.png', 13.50, 9.50, 1000, 1000),
  (23, 'Book 23', 8, 'HISTORY', 'Publisher 3', '2023-12-24', '0000000000023', 'About book 23.', 'book23.png', 20.50, 16.50, 1000, 1000),
  (24, 'Book 24', 1, 'SCIENCE', 'Publisher 1', '2023-01-25', '0000000000024', 'About book 24.', 'book24.png', 27.50, 23.50, 1000, 1000),
  (25, 'Book 25', 2, 'TRAVEL', 'Publisher 2', '2023-02-26', '0000000000025', 'About book 25.', 'book25.png', 34.50, 30.50, 1000, 1000),
  (26, 'Book 26', 3, 'ARTS', 'Publisher 3', '2023-03-27', '0000000000026', 'About book 26.', 'book26.png', 11.50, 7.50, 1000, 1000),
  (27, 'Book 27', 4, 'COOKING', 'Publisher 1', '2023-04-28', '0000000000027', 'About book 27.', 'book27.png', 18.50, 14.50, 1000, 1000),
  (28, 'Book 28', 5, 'HISTORY', 'Publisher 2', '2023-05-01', '0000000000028', 'About book 28.', 'book28.png', 25.50, 21.50, 1000, 1000),
  (29, 'Book 29', 6, 'SCIENCE', 'Publisher 3', '2023-06-02', '0000000000029', 'About book 29.', 'book29.png', 32.50, 28.50, 1000, 1000),
  (30, 'Book 30', 7, 'TRAVEL', 'Publisher 1', '2023-07-03', '0000000000030', 'About book 30.', 'book30.png', 9.50, 5.50, 1000, 1000),
  (31, 'Book 31', 8, 'ARTS', 'Publisher 2', '2023-08-04', '0000000000031', 'About book 31.', 'book31.png', 16.50, 12.50, 1000, 1000),
  (32, 'Book 32', 1, 'COOKING', 'Publisher 3', '2023-09-05', '0000000000032', 'About book 32.', 'book32.png', 23.50, 19.50, 1000, 1000),
  (33, 'Book 33', 2, 'HISTORY', 'Publisher 1', '2023-10-06', '0000000000033', 'About book 33.', 'book33.png', 30.50, 26.50, 1000, 1000),
  (34, 'Book 34', 3, 'SCIENCE', 'Publisher 2', '2023-11-07', '0000000000034', 'About book 34.', 'book34.png', 37.50, 33.50, 1000, 1000),
  (35, 'Book 35', 4, 'TRAVEL', 'Publisher 3', '2023-12-08', '0000000000035', 'About book 35.', 'book35.png', 14.50, 10.50, 1000, 1000),
  (36, 'Book 36', 5, 'ARTS', 'Publisher 1', '2023-01-09', '0000000000036', 'About book 36.', 'book36.png', 21.50, 17.50, 1000, 1000),
  (37, 'Book 37', 6, 'COOKING', 'Publisher 2', '2023-02-10', '0000000000037', 'About book 37.', 'book37.png', 28.50, 24.50, 1000, 1000),
  (38, 'Book 38', 7, 'HISTORY', 'Publisher 3', '2023-03-11', '0000000000038', 'About book 38.', 'book38.png', 35.50, 31.50, 1000, 1000),
  (39, 'Book 39', 8, 'SCIENCE', 'Publisher 1', '2023-04-12', '0000000000039', 'About book 39.', 'book39.png', 12.50, 8.50, 1000, 1000),
  (40, 'Book 40', 1, 'TRAVEL', 'Publisher 2', '2023-05-13', '0000000000040', 'About book 40.', 'book40.png', 19.50, 15.50, 1000, 1000),
  (41, 'Book 41', 2, 'ARTS', 'Publisher 3', '2023-06-14', '0000000000041', 'About book 41.', 'book41.png', 26.50, 22.50, 1000, 1000),
  (42, 'Book 42', 3, 'COOKING', 'Publisher 1', '2023-07-15', '0000000000042', 'About book 42.', 'book42.png', 33.50, 29.50, 1000, 1000),
  (43, 'Book 43', 4, 'HISTORY', 'Publisher 2', '2023-08-16', '0000000000043', 'About book 43.', 'book43.png', 10.50, 6.50, 1000, 1000),
  (44, 'Book 44', 5, 'SCIENCE', 'Publisher 3', '2023-09-17', '0000000000044', 'About book 44.', 'book44.png', 17.50, 13.50, 1000, 1000),
  (45, 'Book 45', 6, 'TRAVEL', 'Publisher 1', '2023-10-18', '0000000000045', 'About book 45.', 'book45.png', 24.50, 20.50, 1000, 1000),
  (46, 'Book 46', 7, 'ARTS', 'Publisher 2', '2023-11-19', '0000000000046', 'About book 46.', 'book46.png', 31.50, 27.50, 5, 5),
  (47, 'Book 47', 8, 'COOKING', 'Publisher 3', '2023-12-20', '0000000000047', 'About book 47.', 'book47.png', 38.50, 34.50, 5, 5),
  (48, 'Book 48', 1, 'HISTORY', 'Publisher 1', '2023-01-21', '0000000000048', 'About book 48.', 'book48.png', 15.50, 11.50, 5, 5),
  (49, 'Book 49', 2, 'SCIENCE', 'Publisher 2', '2023-02-22', '0000000000049', 'About book 49.', 'book49.png', 22.50, 18.50, 5, 5),
  (50, 'Book 50', 3, 'TRAVEL', 'Publisher 3', '2023-03-23', '0000000000050', 'About book 50.', 'book50.png', 29.50, 25.50, 5, 5);

-- Each book starts out related to the five after it.
UPDATE item SET i_related1 = i_id % 50 + 1, i_related2 = (i_id + 1) % 50 + 1,
  i_related3 = (i_id + 2) % 50 + 1, i_related4 = (i_id + 3) % 50 + 1,
  i_related5 = (i_id + 4) % 50 + 1;

INSERT INTO orders (o_id, o_c_id, o_date, o_sub_total, o_tax, o_total, o_ship_addr_id, o_status) VALUES
  (1, 2, '2024-02-01 12:00:00', 95.85, 7.67, 103.52, 2, 'SHIPPED'),
  (2, 3, '2024-02-02 12:00:00', 81.50, 6.52, 88.02, 3, 'SHIPPED'),
  (3, 4, '2024-02-03 12:00:00', 110.67, 8.85, 119.52, 4, 'SHIPPED'),
  (4, 5, '2024-02-04 12:00:00', 82.35, 6.59, 88.94, 5, 'SHIPPED'),
  (5, 6, '2024-02-05 12:00:00', 96.50, 7.72, 104.22, 6, 'SHIPPED');

INSERT INTO order_line (ol_o_id, ol_i_id, ol_qty, ol_price) VALUES
  (1, 1, 1, 12.50),
  (1, 6, 2, 17.50),
  (1, 12, 2, 29.50),
  (2, 2, 1, 19.50),
  (2, 7, 2, 24.50),
  (2, 13, 2, 6.50),
  (3, 3, 1, 26.50),
  (3, 8, 2, 31.50),
  (3, 14, 2, 13.50),
  (4, 4, 1, 33.50),
  (4, 9, 2, 8.50),
  (4, 15, 2, 20.50),
  (5, 5, 1, 10.50),
  (5, 10, 2, 15.50),
  (5, 16, 2, 27.50);

INSERT INTO cc_xacts (cx_o_id, cx_num, cx_xact_amt, cx_xact_date) VALUES
  (1, '0000', 103.52, '2024-02-01 12:00:00'),
  (2, '0000', 88.02, '2024-02-02 12:00:00'),
  (3, '0000', 119.52, '2024-02-03 12:00:00'),
  (4, '0000', 88.94, '2024-02-04 12:00:00'),
  (5, '0000', 104.22, '2024-02-05 12:00:00');
