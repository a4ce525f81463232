version: "2"

linters:
  default: standard
  enable:
    - bodyclose
    - copyloopvar
    - depguard
    - errorlint
    - gocritic
    - intrange
    - misspell
    - nilerr
    - nolintlint
    - revive
    - rowserrcheck
    - sqlclosecheck
    - thelper
    - unconvert
    - unparam
    - usetesting
    - wastedassign
  settings:
    # The directions of imports. docs/architecture.md has the picture.
    depguard:
      rules:
        shipped:
          files:
            - "!$test"
            - "!${base-path}/internal/testkit/**"
            - "!${base-path}/examples/**"
            - "!${base-path}/bench/**"
            - "!${base-path}/test/**"
            - $all
          deny:
            - {pkg: elia/internal/testkit, desc: shipped code links no test helpers}
            - {pkg: elia/examples, desc: shipped code links no examples}
            - {pkg: elia/bench, desc: shipped code links no benchmarks}
            - {pkg: elia/test, desc: shipped code links no test suites}
        stages:
          files:
            - ${base-path}/analyzer/**
            - ${base-path}/sat/**
            - ${base-path}/optimizer/**
            - ${base-path}/codegen/**
            - ${base-path}/runtime/**
            - ${base-path}/internal/sql/**
          deny:
            - {pkg: elia/internal/eliac, desc: a stage does not know the commands}
            - {pkg: elia/internal/eliad, desc: a stage does not know the commands}
        eliac:
          files: ["${base-path}/cmd/eliac/**", "${base-path}/internal/eliac/**"]
          deny:
            - {pkg: elia/internal/eliad, desc: the two commands share only lockfile and text}
            - {pkg: elia/runtime/, desc: eliac needs only the routing of package runtime}
        eliad:
          files: ["${base-path}/cmd/eliad/**", "${base-path}/internal/eliad/**", "${base-path}/runtime/**"]
          deny:
            - {pkg: elia/internal/eliac, desc: the two commands share only lockfile and text}
            - {pkg: elia/analyzer$, desc: a server reads no Java and needs no cgo}
            - {pkg: elia/optimizer, desc: a server takes its plan from the lock file}
            - {pkg: elia/codegen, desc: a server takes its plan from the lock file}
        analysis:
          files: ["${base-path}/analyzer/**", "${base-path}/internal/sql/**"]
          deny:
            - {pkg: elia/optimizer, desc: the analysis comes before the plan}
            - {pkg: elia/codegen, desc: the analysis comes before the plan}
            - {pkg: elia/runtime, desc: the analysis comes before the plan}
        planning:
          files: ["${base-path}/optimizer/**", "${base-path}/codegen/**", "${base-path}/internal/sql/**", "!$test"]
          deny:
            - {pkg: elia/analyzer$, desc: only analyzer/model links without cgo}
        optimizer:
          files: ["${base-path}/optimizer/**"]
          deny:
            - {pkg: elia/codegen, desc: code is generated from the plan}
            - {pkg: elia/runtime, desc: the plan comes before the runtime}
        leaves:
          files: ["${base-path}/internal/lockfile/*.go", "${base-path}/internal/text/**", "${base-path}/internal/sql/sqllex/**", "${base-path}/sat/**", "!$test"]
          list-mode: lax
          allow: [elia/internal/text]
          deny:
            - {pkg: elia/, desc: everything else builds on these packages}
        node:
          files: ["${base-path}/runtime/*.go", "!$test"]
          list-mode: strict
          allow: [$gostd, elia/runtime/internal]
    revive:
      rules:
        - name: exported
          arguments: [disableStutteringCheck]
        - name: package-comments
        - name: context-as-argument
        - name: error-return
        - name: error-strings
        - name: indent-error-flow
        - name: receiver-naming
        - name: superfluous-else
        - name: unreachable-code
        - name: var-naming
  exclusions:
    presets: [std-error-handling]
    rules:
      # The function that fuzztest.Run gets is the test itself, as that of f.Fuzz is.
      - linters: [thelper]
        source: 'fuzztest\.Run\('

formatters:
  enable: [gofmt]

issues:
  max-issues-per-linter: 0
  max-same-issues: 0
