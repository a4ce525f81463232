package bookstore;

import java.math.BigDecimal;
import java.sql.SQLException;
import java.util.List;

/** Pages for finding and editing books. */
public final class CatalogServlet extends PageServlet {
    private static final long serialVersionUID = 1L;

    @Override
    Html page(String route, Params in, Visitor visitor, Application app) throws SQLException {
        switch (route) {
            case "GET /home":
                return promote(home(visitor, app), in, app);
            case "GET /new":
                return promote(newest(in.text("subject", 60), app), in, app);
            case "GET /best":
                return promote(bestSellers(in.text("subject", 60), app), in, app);
            case "GET /search":
                return promote(in.has("by") ? search(in, app) : searchForms(), in, app);
            case "GET /book":
                long itemId = in.id("item");
                return book(itemId, app)
                        .form("post", "add", "Add to cart", "item=" + itemId, "quantity");
            case "GET /admin":
                visitor.requireAdmin();
                return editor(in.id("item"), app);
            case "POST /admin":
                visitor.requireAdmin();
                return update(in, app);
            default:
                return null;
        }
    }

    /** Adds the books that go with the one named by "item", or else with the first. */
    static Html promote(Html page, Params in, Application app) throws SQLException {
        long itemId = in.has("item") ? in.id("item") : 1;
        return books(page, "related", retry(() -> app.catalog.getRelated(itemId)));
    }

    private static Html home(Visitor visitor, Application app) throws SQLException {
        Html page = new Html("Bookstore");
        if (visitor.isSignedIn()) {
            page.value("welcome", retry(() -> app.customers.getName(visitor.customerId())));
        }
        return page.form("get", "new", "New books", "subject")
                .form("get", "best", "Best sellers", "subject");
    }

    private static Html newest(String subject, Application app) throws SQLException {
        return books(new Html("New in " + subject), "books",
                retry(() -> app.catalog.getNewest(subject)));
    }

    private static Html bestSellers(String subject, Application app) throws SQLException {
        return books(new Html("Best sellers in " + subject), "books",
                retry(() -> app.catalog.getBestSellers(subject)));
    }

    private static Html searchForms() {
        return new Html("Search").form("get", "search", "By title", "by=title", "text")
                .form("get", "search", "By author", "by=author", "text")
                .form("get", "search", "By subject", "by=subject", "text");
    }

    private static Html search(Params in, Application app) throws SQLException {
        String text = in.text("text", 60);
        Html page = new Html("Results for " + text);
        switch (in.text("by", 20)) {
            case "title":
                return books(page, "books", retry(() -> app.catalog.searchByTitle(text)));
            case "author":
                return books(page, "books", retry(() -> app.catalog.searchByAuthor(text)));
            case "subject":
                return books(page, "books", retry(() -> app.catalog.searchBySubject(text)));
            default:
                throw Refusal.badInput("by must be title, author or subject");
        }
    }

    private static Html book(long itemId, Application app) throws SQLException {
        Book book = retry(() -> app.catalog.getBook(itemId));
        return new Html(book.summary.title).value("item", itemId)
                .value("author", book.summary.author).value("subject", book.subject)
                .value("publisher", book.publisher).value("published", book.published)
                .value("isbn", book.isbn).value("description", book.description)
                .value("image", book.image).value("list_price", book.listPrice)
                .value("price", book.price).value("stock", book.stock);
    }

    private static Html editor(long itemId, Application app) throws SQLException {
        return book(itemId, app)
                .form("post", "admin", "Update", "item=" + itemId, "price", "image", "delivered");
    }

    private static Html update(Params in, Application app) throws SQLException {
        long itemId = in.id("item");
        BigDecimal price = in.money("price");
        String image = in.text("image", 40);
        int delivered = in.has("delivered") ? in.number("delivered", 0, 100_000) : 0;
        retryVoid(() -> app.catalog.updateBook(itemId, price, image, delivered));
        return editor(itemId, app);
    }

    private static Html books(Html page, String id, List<Book.Summary> books) {
        return page.table(id, books,
                b -> new Object[] {b.id, new Html.Link("book?item=" + b.id, b.title), b.author},
                "Item", "Title", "Author");
    }
}
