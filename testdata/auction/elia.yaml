servers: 4
schema: [db/schema.sql]

# Runs of each transaction in 1,000, of which 150 write, as in RUBiS's bidding mix. The split
# among pages is our own. Each writer has one POST to itself, and the reads come from these requests:
#
#   /search          150   /item     130   /categories  60   GET /sell      15
#   /search?region=   40   /history   15   /regions     20   GET /register  10
#   /me               10   /user      25                     POST /login    30
weights:
  Directory.getCategories: 75    # /categories, GET /sell
  Directory.getRegions: 30       # /regions, GET /register
  Directory.getCategory: 190     # both searches
  Directory.getRegion: 40
  Listings.searchByCategory: 150
  Listings.searchByRegion: 40
  Listings.getSelling: 10        # /me
  Items.getItem: 145             # /item, /history
  Trades.getItemBids: 15         # /history
  Trades.getUserBids: 10         # /me
  Trades.getPurchases: 10        # /me
  Trades.getWins: 10             # /me
  Comments.getItemComments: 15   # /history
  Comments.getUserComments: 35   # /user, /me
  Users.getUser: 35              # /user, /me
  Users.getEmail: 10             # /me
  Users.findCredentials: 30      # POST /login

  Trades.bid: 80
  Trades.buyNow: 17
  Items.sell: 15
  Comments.comment: 15
  Users.register: 10
  Items.closeAuction: 5
  Items.describe: 3
  Users.changeEmail: 3
  Items.extend: 2
