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
        # The layers of docs/architecture.md, from the top. Each rule exempts the files of its own layer
        # and of those above it, and forbids all others to import that layer.
        layer-dev:
          files:
            - "!$test"
            - "!**/internal/dev/**"
          deny:
            - pkg: github.com/mesosweep/mesosweep/internal/dev
        layer-commands:
          files:
            - "!$test"
            - "!**/cmd/**"
            - "!**/internal/{dev,cli}/**"
          deny:
            - pkg: github.com/mesosweep/mesosweep/internal/cli
        layer-config:
          files:
            - "!$test"
            - "!**/cmd/**"
            - "!**/internal/{dev,cli,config}/**"
          deny:
            - pkg: github.com/mesosweep/mesosweep/internal/config
        layer-worker:
          files:
            - "!$test"
            - "!**/cmd/**"
            - "!**/internal/{dev,cli,config,worker}/**"
          deny:
            - pkg: github.com/mesosweep/mesosweep/internal/worker
        layer-temporal:
          files:
            - "!$test"
            - "!**/cmd/**"
            - "!**/internal/{dev,cli,config,worker,temporal/client,temporal/discovery,temporal/embedded}/**"
          deny:
            - pkg: github.com/mesosweep/mesosweep/internal/temporal/client
            - pkg: github.com/mesosweep/mesosweep/internal/temporal/discovery
            - pkg: github.com/mesosweep/mesosweep/internal/temporal/embedded
        layer-scheduling:
          files:
            - "!$test"
            - "!**/{cmd,workflows,activities}/**"
            - "!**/internal/{dev,cli,config,worker,temporal/client,temporal/discovery,temporal/embedded}/**"
          deny:
            - pkg: github.com/mesosweep/mesosweep/workflows
            - pkg: github.com/mesosweep/mesosweep/activities
        layer-study:
          files:
            - "!$test"
            - "!**/{cmd,workflows,activities}/**"
            - "!**/internal/{dev,cli,config,worker,temporal/client,temporal/discovery,temporal/embedded,study}/**"
          deny:
            - pkg: github.com/mesosweep/mesosweep/internal/study
        layer-stage:
          files:
            - "!$test"
            - "!**/{cmd,workflows,activities}/**"
            - "!**/internal/{dev,cli,config,worker,temporal/client,temporal/discovery,temporal/embedded,study,stage}/**"
          deny:
            - pkg: github.com/mesosweep/mesosweep/internal/stage
        layer-output:
          files:
            - "!$test"
            - "!**/{cmd,workflows,activities}/**"
            - "!**/internal/{dev,cli,config,worker,temporal/client,temporal/discovery,temporal/embedded,study,stage,export,paper,report}/**"
          deny:
            - pkg: github.com/mesosweep/mesosweep/internal/export
            - pkg: github.com/mesosweep/mesosweep/internal/paper
            - pkg: github.com/mesosweep/mesosweep/internal/report
        layer-input:
          files:
            - "!$test"
            - "!**/{cmd,workflows,activities}/**"
            - "!**/internal/{dev,cli,config,worker,temporal/client,temporal/discovery,temporal/embedded,study,stage,export,paper,report,input}/**"
          deny:
            - pkg: github.com/mesosweep/mesosweep/internal/input
        layer-store:
          files:
            - "!$test"
            - "!**/{cmd,workflows,activities}/**"
            - "!**/internal/{dev,cli,config,worker,temporal/client,temporal/discovery,temporal/embedded,study,stage,export,paper,report,input,store}/**"
          deny:
            - pkg: github.com/mesosweep/mesosweep/internal/store
        layer-assess:
          files:
            - "!$test"
            - "!**/{cmd,workflows,activities}/**"
            - "!**/internal/{dev,cli,config,worker,temporal/client,temporal/discovery,temporal/embedded,study,stage,export,paper,report,input,store,assess,quantity,figure}/**"
          deny:
            - pkg: github.com/mesosweep/mesosweep/internal/assess
            - pkg: github.com/mesosweep/mesosweep/internal/quantity
            - pkg: github.com/mesosweep/mesosweep/internal/figure
        layer-predict:
          files:
            - "!$test"
            - "!**/{cmd,workflows,activities}/**"
            - "!**/internal/{dev,cli,config,worker,temporal/client,temporal/discovery,temporal/embedded,study,stage,export,paper,report,input,store,assess,quantity,figure,predict}/**"
          deny:
            - pkg: github.com/mesosweep/mesosweep/internal/predict
        layer-data:
          files:
            - "!$test"
            - "!**/{cmd,workflows,activities}/**"
            - "!**/internal/{dev,cli,config,worker,temporal/client,temporal/discovery,temporal/embedded,study,stage,export,paper,report,input,store,assess,quantity,figure,predict,sweep,temporal/protocol}/**"
          deny:
            - pkg: github.com/mesosweep/mesosweep/internal/sweep
            - pkg: github.com/mesosweep/mesosweep/internal/temporal/protocol
        layer-library:
          files:
            - "!$test"
            - "!**/{cmd,workflows,activities,solver,analysis}/**"
            - "!**/internal/{dev,cli,config,worker,temporal/client,temporal/discovery,temporal/embedded,study,stage,export,paper,report,input,store,assess,quantity,figure,predict,sweep,temporal/protocol}/**"
          deny:
            - pkg: github.com/mesosweep/mesosweep/solver
            - pkg: github.com/mesosweep/mesosweep/analysis

        # Edges that the layers would allow, but that must not exist.
        library:
          files: ["**/{solver,analysis}/**", "!$test"]
          list-mode: strict
          allow: [$gostd, golang.org/x/, gonum.org/v1/gonum, github.com/sourcegraph/conc, github.com/hashicorp/golang-lru/v2, github.com/mesosweep/mesosweep/]
        portable:
          files: ["**/solver/**", "!$test"]
          deny:
            - pkg: gonum.org/v1/gonum/mat
              desc: its bits depend on its assembly, so linear systems are solved by internal/portable
        workflows:
          files: ["**/workflows/**", "**/internal/temporal/protocol/**", "!$test"]
          list-mode: strict
          allow:
            - $gostd
            - go.temporal.io/api
            - go.temporal.io/sdk
            - github.com/mesosweep/mesosweep/solver/model
            - github.com/mesosweep/mesosweep/internal/sweep
            - github.com/mesosweep/mesosweep/internal/temporal/protocol
        stages:
          files: ["**/internal/{study,stage,export,paper,report,input,store,assess,quantity,figure,predict,sweep}/**"]
          deny:
            - pkg: go.temporal.io
              desc: the stages work on the store alone
            - pkg: github.com/mesosweep/mesosweep/internal/temporal
              desc: the activities translate Temporal's payloads
        no-export:
          files: ["**/internal/stage/**", "!$test"]
          deny:
            - pkg: github.com/mesosweep/mesosweep/internal/export
              desc: the stages end with the stored result
        no-engines:
          files: ["**/internal/{report,quantity,input,sweep}/**", "!$test"]
          deny:
            - pkg: github.com/mesosweep/mesosweep/solver/engine
              desc: plain data come from solver/model
            - pkg: github.com/mesosweep/mesosweep/internal/predict
              desc: the callers of the readers solve the points
        no-store:
          files: ["**/internal/{report,input}/**", "!$test"]
          deny:
            - pkg: github.com/mesosweep/mesosweep/internal/store
              desc: the report draws plain data, and the readers return it
        viper:
          files: ["$all", "!**/internal/config/**"]
          deny:
            - pkg: github.com/spf13/viper
              desc: settings are read in internal/config
        server:
          files: ["$all", "!**/internal/temporal/embedded/**"]
          deny:
            - pkg: go.temporal.io/server
              desc: only internal/temporal/embedded links the server
  exclusions:
    generated: lax
    presets: [std-error-handling]

formatters:
  enable: [gofmt]
