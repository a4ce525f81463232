servers: 3
# These only call operations, or send what a client may send outside any.
exclude: ["src/clients/runner/**", "src/clients/*/Callers.java"]
