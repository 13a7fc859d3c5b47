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
