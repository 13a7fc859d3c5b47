version: "2"

linters:
  default: standard
  enable:
    - bodyclose
    - depguard
    - errorlint
    - misspell
    - nolintlint
    - revive
    - unconvert
    - unparam
    - usetesting
    - wastedassign
  settings:
    misspell:
      mode: restricted
    revive:
      rules:
        - name: exported
        - name: package-comments
        - name: context-as-argument
        - name: error-return
        - name: indent-error-flow
        - name: receiver-naming
        - name: unused-parameter
        - name: var-naming
    depguard:
      rules:
        library:
          files: ["**/solver/**", "**/analysis/**", "!$test"]
          list-mode: strict
          allow:
            - $gostd
            - golang.org/x/
            - gonum.org/v1/gonum
            - github.com/mesosweep/mesosweep/solver
            - github.com/mesosweep/mesosweep/internal/engine
            - github.com/mesosweep/mesosweep/internal/plan
            - github.com/mesosweep/mesosweep/internal/param
            - github.com/mesosweep/mesosweep/internal/portable
        workflows:
          files: ["**/workflows/**", "**/internal/task/**", "!$test"]
          list-mode: strict
          allow:
            - $gostd
            - go.temporal.io/api
            - go.temporal.io/sdk
            - github.com/mesosweep/mesosweep/internal/plan
            - github.com/mesosweep/mesosweep/internal/task
        cli:
          files: ["$all", "!**/cmd/starter/**", "!**/cmd/worker/**"]
          deny:
            - pkg: github.com/mesosweep/mesosweep/internal/cli
              desc: only the programs import the commands
        report:
          files: ["**/internal/report/**", "**/internal/figure/**", "!$test"]
          list-mode: lax
          deny:
            - pkg: github.com/mesosweep/mesosweep/
              desc: the report draws plain data, and knows no engine or store
          allow:
            - github.com/mesosweep/mesosweep/internal/figure
            - github.com/mesosweep/mesosweep/internal/param
            - github.com/mesosweep/mesosweep/internal/plan
            - github.com/mesosweep/mesosweep/internal/portable
            - github.com/mesosweep/mesosweep/internal/result
            - github.com/mesosweep/mesosweep/internal/table
            - github.com/mesosweep/mesosweep/solver/model
        stages:
          files: ["**/internal/runner/**", "**/internal/artifact/**", "**/internal/assess/**", "**/internal/export/**", "**/internal/store/**"]
          deny:
            - pkg: go.temporal.io
              desc: the stages work on the store alone
        viper:
          files: ["$all", "!**/internal/config/**"]
          deny:
            - pkg: github.com/spf13/viper
              desc: settings are read in internal/config
        server:
          files: ["$all", "!**/internal/embedded/**"]
          deny:
            - pkg: go.temporal.io/server
              desc: only internal/embedded links the server
  exclusions:
    generated: lax
    presets: [std-error-handling]

formatters:
  enable: [gofmt]
