servers: 3
