servers: 2
schema: [../db/current.sql]
filters: [sql.properties]
exclude: ["../legacy/**"]
weights: traffic.csv
wrappers:
  - {call: new Text, text: 0}
  - {call: Runner.run, sql: 1, values_from: 2}
objective: share
encoding: KOI8-R
