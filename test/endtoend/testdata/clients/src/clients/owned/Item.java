package clients.owned;

/** A row, for MyBatis. */
public class Item {
    public long id;
    public int n;
    public String words;
}
