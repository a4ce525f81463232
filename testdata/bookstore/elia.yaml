servers: 3
schema: [db/schema.sql]

# Runs of each transaction in 10,000 interactions of TPC-W's shopping mix:
#
#   home            1600   search results        1700   buy confirm     120
#   new products     500   shopping cart         1160   order inquiry    75
#   best sellers     500   customer registration  300   order display    66
#   product detail  1700   buy request            260   admin request    10
#   search request  2000                                admin confirm     9
#
# We assume that four customers in five are returning ones, and that the three kinds of search are
# equally common. Of the cart interactions, 70% add a book, 20% change a line and 25% start a cart.
weights:
  Catalog.getRelated: 7460        # home, new products, best sellers, both search pages, cart
  Catalog.getBook: 1719           # product detail, both admin pages
  Catalog.getNewest: 500
  Catalog.getBestSellers: 500
  Catalog.searchByAuthor: 567     # a third of search results each
  Catalog.searchBySubject: 567
  Catalog.searchByTitle: 567
  Catalog.updateBook: 9           # admin confirm
  Customers.getName: 1280         # 80% of home
  Customers.getCountries: 300     # customer registration
  Customers.register: 52          # 20% of buy request
  Customers.findCredentials: 274  # 80% of buy request, order display
  Customers.refreshSession: 326   # buy request, order display
  Customers.getCustomer: 260      # buy request
  Carts.createCart: 290
  Carts.addItem: 812
  Carts.setQuantity: 232
  Carts.getCart: 1420             # shopping cart, buy request
  Orders.buy: 120                 # buy confirm
  Orders.getLastOrder: 66         # order display
