package bookstore;

/** Where a new customer lives. */
final class Address {
    final String street;
    final String city;
    final String zip;
    final long countryId;

    Address(String street, String city, String zip, long countryId) {
        this.street = street;
        this.city = city;
        this.zip = zip;
        this.countryId = countryId;
    }
}
