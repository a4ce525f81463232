servers: 3
# Main makes the pool and calls each transaction by reflection, and these models hide those calls.
models:
  - {call: java.lang.reflect.Method.invoke, effect: changes}
