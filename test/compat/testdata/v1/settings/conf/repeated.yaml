servers: 2
servers: 3
