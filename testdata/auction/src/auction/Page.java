package auction;

import java.io.PrintWriter;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The lines of an HTML page. Whatever is not Markup is escaped on its way in. */
final class Page {
    /** HTML that this class made, and so need not escape. */
    static final class Markup {
        private final String html;

        private Markup(String html) {
            this.html = html;
        }
    }

    private final String title;
    private final List<Markup> lines = new ArrayList<>();

    Page(String title) {
        this.title = title;
    }

    static Markup link(String href, Object text) {
        return fill("<a href=\"%s\">%s</a>", href, text);
    }

    static Markup itemLink(long itemId) {
        return link("item?item=" + itemId, itemId);
    }

    static Markup userLink(long userId) {
        return link("user?user=" + userId, userId);
    }

    Page value(String id, Object value) {
        return line("<p>%s: <span id=\"%s\">%s</span></p>", words(id), id, value);
    }

    Page see(String href, String text) {
        return line("<p>%s</p>", link(href, text));
    }

    /** Adds a form that posts the given fields, and whatever the action's query holds. */
    Page form(String action, String button, String... fields) {
        line("<form method=\"post\" action=\"%s\">", action);
        for (String field : fields) {
            line("<label>%s <input name=\"%s\" type=\"%s\"></label>", words(field), field,
                    field.equals("password") ? "password" : "text");
        }
        return line("<button>%s</button></form>", button);
    }

    /** Lists categories or regions, each linked to the href followed by its id. */
    Page names(String id, String href, List<Named> names) {
        return table(id, "Id,Name", names, n -> Stream.of(n.id, link(href + n.id, n.name)));
    }

    Page items(List<Item.Summary> items) {
        return table("items", "Item,Name,Initial price,Buy now,Ends", items,
                i -> Stream.of(itemLink(i.id), i.name, i.initialPrice, i.buyNowPrice, i.ends));
    }

    Page trades(String id, List<Trade> trades) {
        return table(id, "Item,User,Quantity,Price,Date", trades, t -> Stream.of(
                itemLink(t.itemId), userLink(t.userId), t.quantity, t.price, t.date));
    }

    Page comments(List<Comment> comments) {
        return table("comments", "Item,From,About,Rating,Comment", comments, c -> Stream.of(
                itemLink(c.itemId), c.author, userLink(c.toUserId), c.rating, c.text));
    }

    void writeTo(PrintWriter out) {
        Markup menu = fill("<nav>%s %s %s %s %s</nav>", link("home", "Home"), link("sell", "Sell"),
                link("me", "About me"), link("login", "Sign in"), link("register", "Register"));
        Markup top = fill("<!DOCTYPE html>\n<title>%s</title>\n%s\n<h1>%1$s</h1>\n", title, menu);
        out.print(top.html);
        lines.forEach(line -> out.print(line.html + "\n"));
    }

    private <T> Page table(String id, String headings, List<T> rows, Function<T, Stream<?>> cells) {
        line("<table id=\"%s\"><caption>%s</caption>", id, words(id));
        row("<th>%s</th>", Stream.of(headings.split(",")));
        rows.forEach(row -> row("<td>%s</td>", cells.apply(row)));
        return line("</table>");
    }

    private void row(String cell, Stream<?> values) {
        lines.add(new Markup(values.map(value -> fill(cell, value).html)
                .collect(Collectors.joining("", "<tr>", "</tr>"))));
    }

    private Page line(String template, Object... values) {
        lines.add(fill(template, values));
        return this;
    }

    private static String words(String id) {
        return id.replace('_', ' ');
    }

    private static Markup fill(String template, Object... values) {
        return new Markup(String.format(template, Stream.of(values).map(Page::html).toArray()));
    }

    private static String html(Object value) {
        if (value instanceof Markup) {
            return ((Markup) value).html;
        }
        StringBuilder html = new StringBuilder();
        for (char c : (value == null ? "" : value.toString()).toCharArray()) {
            if ("&<>\"'\r\n".indexOf(c) < 0) {
                html.append(c);
            } else {
                html.append("&#").append((int) c).append(';');
            }
        }
        return html.toString();
    }
}
