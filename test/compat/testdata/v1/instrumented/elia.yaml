servers: 3
schema: [schema.sql]
