servers: 5
schema: [db/current.sql]
filters: [conf/sql.properties]
exclude: ["legacy/**"]
entries: ["Desk.*"]
weights: {Desk.write: 12, "Desk.read(String)": 0.5, "Desk.*": 2}
wrappers:
  - {call: new Text, text: 0}
  - {call: Runner.run, sql: 1, values_from: 2}
objective: conflicts
encoding: KOI8-R
collation: utf8mb4_unicode_520_ci
