# The plan that eliac check compares with. Change it with --update or --accept, not by hand.
version: 1
transactions:
  - name: Desk.read
    signature: desk.Desk.read(String)
    class: local
    key: owner
    routing: unicode-text
    writes: []
  - name: Desk.write
    signature: desk.Desk.write(String, String)
    class: local
    key: owner
    routing: unicode-text
    writes: [note]
    placement:
      - table: note
        columns: [body]
        by: {owner: unicode-text}
  - name: Desk.шаг
    signature: desk.Desk.шаг()
    class: global
    writes: [counter]
servers: 5
