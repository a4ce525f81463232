package bookstore

// These are the Java's statements, word for word.

// Catalog.
const (
	summaries    = "SELECT i_id, i_title, a_fname, a_lname FROM item JOIN author ON a_id = i_a_id"
	byTitleOrder = " ORDER BY i_title, i_id LIMIT 50"
	bySubject    = summaries + " WHERE i_subject = ?" + byTitleOrder
	byTitle      = summaries + " WHERE i_title LIKE ? ESCAPE '!'" + byTitleOrder
	byAuthor     = summaries + " WHERE a_lname LIKE ? ESCAPE '!'" + byTitleOrder
	newest       = summaries + " WHERE i_subject = ? ORDER BY i_pub_date DESC, i_id LIMIT 50"
	bestSellers  = summaries + " JOIN order_line ON ol_i_id = i_id" +
		" JOIN (SELECT o_id FROM orders ORDER BY o_date DESC LIMIT 3333) recent ON recent.o_id = ol_o_id WHERE i_subject = ?" +
		" GROUP BY i_id, i_title, a_fname, a_lname ORDER BY SUM(ol_qty) DESC, i_id LIMIT 50"
	relatedBooks = "SELECT r.i_id, r.i_title, a_fname, a_lname FROM item b JOIN item r ON r.i_id IN" +
		" (b.i_related1, b.i_related2, b.i_related3, b.i_related4, b.i_related5)" +
		" JOIN author ON a_id = r.i_a_id WHERE b.i_id = ? ORDER BY r.i_id"
	bookDetails = "SELECT i_id, i_title, a_fname, a_lname, i_subject, i_publisher, i_pub_date, i_isbn, i_desc," +
		" i_image, i_srp, i_cost, i_stock FROM item JOIN author ON a_id = i_a_id WHERE i_id = ?"
	boughtWith = "SELECT other.ol_i_id FROM order_line own JOIN order_line other ON other.ol_o_id = own.ol_o_id" +
		" WHERE own.ol_i_id = ? AND other.ol_i_id <> own.ol_i_id" +
		" GROUP BY other.ol_i_id ORDER BY SUM(other.ol_qty) DESC, other.ol_i_id LIMIT 5"
	setRelated = "UPDATE item SET i_related1 = ?, i_related2 = ?, i_related3 = ?, i_related4 = ?, i_related5 = ? WHERE i_id = ?"
)

// Customers.
const (
	allCountries    = "SELECT co_id, co_name FROM country ORDER BY co_name"
	oneCountry      = "SELECT co_id, co_name FROM country WHERE co_id = ?"
	customerName    = "SELECT c_fname FROM customer WHERE c_id = ?"
	credentials     = "SELECT c_id, c_passwd, c_admin FROM customer WHERE c_uname = ?"
	customerDetails = "SELECT c_fname, c_lname, c_discount, c_ytd_pmt, c_login, addr_street1, addr_city, addr_zip, co_name" +
		" FROM customer JOIN address ON addr_id = c_addr_id JOIN country ON co_id = addr_co_id WHERE c_id = ?"
	insertAddress = "INSERT INTO address (addr_street1, addr_city, addr_zip, addr_co_id) VALUES (?, ?, ?, ?)"
)

// Carts.
const (
	bookExists = "SELECT i_id FROM item WHERE i_id = ?"
	cartLines  = "SELECT i_id, i_title, scl_qty AS quantity, i_cost AS price" +
		" FROM shopping_cart_line JOIN item ON i_id = scl_i_id WHERE scl_sc_id = ? ORDER BY scl_i_id"
	addLine    = "INSERT INTO shopping_cart_line (scl_sc_id, scl_i_id, scl_qty) VALUES (?, ?, ?)"
	updateLine = "UPDATE shopping_cart_line SET scl_qty = ? WHERE scl_sc_id = ? AND scl_i_id = ?"
	removeLine = "DELETE FROM shopping_cart_line WHERE scl_sc_id = ? AND scl_i_id = ?"
)

// Orders.
const (
	emptyCart       = "DELETE FROM shopping_cart_line WHERE scl_sc_id = ?"
	takeStock       = "UPDATE item SET i_stock = i_stock - ? WHERE i_id = ? AND i_stock >= ?"
	buyerDetails    = "SELECT c_addr_id, c_discount FROM customer WHERE c_id = ?"
	insertOrderLine = "INSERT INTO order_line (ol_o_id, ol_i_id, ol_qty, ol_price) VALUES (?, ?, ?, ?)"
	addPaid         = "UPDATE customer SET c_ytd_pmt = c_ytd_pmt + ? WHERE c_id = ?"
	lastOrder       = "SELECT o_id, o_date, o_status, o_total, cx_num FROM orders JOIN cc_xacts ON cx_o_id = o_id" +
		" WHERE o_c_id = ? ORDER BY o_date DESC, o_id DESC LIMIT 1"
	orderLines = "SELECT i_id, i_title, ol_qty AS quantity, ol_price AS price" +
		" FROM order_line JOIN item ON i_id = ol_i_id WHERE ol_o_id = ? ORDER BY ol_i_id"
)
