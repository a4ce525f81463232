version: 1
servers: 5
global_share: 0.13793103448275862
optimal: true
cost: 4
bound: 4
coverage:
  sites: 3
  resolved: 3
transactions:
  - name: Desk.read
    method: Desk.read
    signature: desk.Desk.read(String)
    file: src/desk/Desk.java
    line: 16
    class: local
    key: owner
    routing: unicode-text
    guard: []
    read_only: true
    weight: 0.5
    reason: reads note where Desk.write wrote
    cause: null
    reads:
      - table: note
        columns: [owner, body]
        existence: true
        condition: owner = owner
        file: src/desk/Desk.java
        line: 17
    writes: []
  - name: Desk.write
    method: Desk.write
    signature: desk.Desk.write(String, String)
    file: src/desk/Desk.java
    line: 11
    class: local
    key: owner
    routing: unicode-text
    guard: []
    read_only: false
    weight: 12
    reason: its writes stay with its key
    cause: null
    reads:
      - table: note
        columns: [owner]
        existence: true
        condition: owner = owner
        file: src/desk/Desk.java
        line: 12
    writes:
      - table: note
        columns: [body]
        existence: false
        condition: owner = owner
        file: src/desk/Desk.java
        line: 12
  - name: Desk.шаг
    method: Desk.шаг
    signature: desk.Desk.шаг()
    file: src/desk/Desk.java
    line: 25
    class: global
    key: null
    routing: null
    guard: []
    read_only: false
    weight: 2
    reason: writes counter.total by no input
    cause:
      file: src/desk/Desk.java
      line: 26
    reads:
      - table: counter
        columns: [total]
        existence: true
        condition: "TRUE"
        file: src/desk/Desk.java
        line: 26
    writes:
      - table: counter
        columns: [total]
        existence: false
        condition: "TRUE"
        file: src/desk/Desk.java
        line: 26
skipped:
  - name: legacy
    file: legacy
    line: 0
    reason: matches the excluded pattern legacy/**
  - name: Report.run
    file: src/desk/Report.java
    line: 7
    reason: no entry reaches it
diagnostics:
  - severity: warning
    code: not-an-entry
    file: src/desk/Report.java
    line: 7
    message: no entry reaches the SQL of Report.run (1 such methods in all); the plan holds only if they never run on the cluster
