servers: 3
weights: {Post.listCards: 40, Post.openInbox: 50, Post.send: 9, Post.withdraw: 1}
