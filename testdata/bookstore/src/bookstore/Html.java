package bookstore;

import java.util.List;
import java.util.function.Function;

/** Builds a page, one value or table row a line. It escapes everything that it is given. */
final class Html {
    private static final String MENU = "<nav><a href=\"home\">Home</a>"
            + " <a href=\"search\">Search</a> <a href=\"cart\">Cart</a>"
            + " <a href=\"order\">Last order</a> <a href=\"login\">Sign in</a>"
            + " <a href=\"register\">Register</a></nav>\n";

    /** A value that is printed as a link. */
    static final class Link {
        private final String href;
        private final Object text;

        Link(String href, Object text) {
            this.href = href;
            this.text = text;
        }
    }

    private final StringBuilder out = new StringBuilder();

    Html(String title) {
        out.append("<!DOCTYPE html>\n<title>").append(escape(title)).append("</title>\n")
                .append(MENU).append("<h1>").append(escape(title)).append("</h1>\n");
    }

    Html value(String id, Object value) {
        out.append("<p>").append(label(id)).append(": <span id=\"").append(escape(id))
                .append("\">").append(render(value)).append("</span></p>\n");
        return this;
    }

    <T> Html table(String id, List<T> rows, Function<T, Object[]> cells, String... headings) {
        out.append("<table id=\"").append(escape(id)).append("\"><caption>").append(label(id))
                .append("</caption>\n");
        row("th", headings);
        for (T row : rows) {
            row("td", cells.apply(row));
        }
        out.append("</table>\n");
        return this;
    }

    /** Adds a form. A field is a name, or "name=value" for a hidden one. */
    Html form(String method, String action, String button, String... fields) {
        out.append("<form method=\"").append(escape(method)).append("\" action=\"")
                .append(escape(action)).append("\">");
        for (String field : fields) {
            String[] parts = field.split("=", 2);
            String input = "<input name=\"" + escape(parts[0]) + "\"";
            if (parts.length == 2) {
                out.append(input).append(" type=\"hidden\" value=\"").append(escape(parts[1]))
                        .append("\">");
            } else {
                out.append("<label>").append(label(field)).append(' ').append(input)
                        .append(field.equals("password") ? " type=\"password\"" : "")
                        .append("></label> ");
            }
        }
        out.append("<button>").append(escape(button)).append("</button></form>\n");
        return this;
    }

    @Override
    public String toString() {
        return out.toString();
    }

    private void row(String tag, Object[] cells) {
        out.append("<tr>");
        for (Object cell : cells) {
            out.append('<').append(tag).append('>').append(render(cell))
                    .append("</").append(tag).append('>');
        }
        out.append("</tr>\n");
    }

    private static String label(String id) {
        return escape(Character.toUpperCase(id.charAt(0)) + id.substring(1).replace('_', ' '));
    }

    private static String render(Object value) {
        if (value instanceof Link) {
            Link link = (Link) value;
            return "<a href=\"" + escape(link.href) + "\">" + escape(link.text) + "</a>";
        }
        return escape(value);
    }

    private static String escape(Object value) {
        return value == null ? "" : value.toString().replace("&", "&amp;").replace("<", "&lt;")
                .replace(">", "&gt;").replace("\"", "&quot;").replace("'", "&#39;")
                .replace("\r", "&#13;").replace("\n", "&#10;");
    }
}
