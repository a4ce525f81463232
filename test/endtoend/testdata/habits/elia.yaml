servers: 3
# The driver calls each habit by reflection so that it is an operation of its own, and this model hides those calls.
models:
  - {call: java.lang.reflect.Method.invoke, effect: changes}
