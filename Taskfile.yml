version: "3"

vars:
  TOOLS: "{{.ROOT_DIR}}/.tools"
  # Programs that `task tools` installed come first.
  WITH_TOOLS: PATH="{{.TOOLS}}/services/bin:$PATH"
  CONTAIN: "{{.ROOT_DIR}}/internal/dev/testbed/contain.sh"
  LINT_TAGS: integration,chaos,pods,slurm

tasks:
  default:
    desc: List the tasks
    cmd: task --list
    silent: true

  build:
    desc: Build starter and worker into bin/
    cmd: go build -o bin/ ./cmd/...

  test:
    desc: Run the tests that need nothing but Go
    cmd: go test ./...

  test-pure:
    desc: Test the pure Go kernels, and build them for arm64
    cmds:
      - go test -tags purego ./solver/internal/...
      # The engines give the same bytes as with assembly, so their slow tests of accuracy need not run again.
      - go test -tags purego -run 'Golden|Bytes|Bits|Same' ./solver/internal/sfp/... ./solver/internal/snn/...
      # The closure's match has one hash, with and without our assembly, gonum's, and the processor's extensions.
      - GODEBUG=cpu.avx2=off,cpu.fma=off go test -tags purego,noasm -run Golden ./solver/closure
      - GOARCH=arm64 go vet ./solver/...

  test-arm64:
    desc: Run the kernels' tests for arm64 (needs qemu-aarch64, from Debian's qemu-user)
    env: { GOARCH: arm64, GOOS: linux, CGO_ENABLED: "0" }
    cmds:
      - go test -vet=off -exec qemu-aarch64 ./solver/internal/...
      - go test -vet=off -exec qemu-aarch64 -run 'Kernel|FourthOrder|AnyBatch|Checkpoints' ./solver/internal/sfp
      - go test -vet=off -exec qemu-aarch64 -run 'Recipe|Exact|Adapts|Equations' ./solver/internal/snn

  test-race:
    desc: Run the race detector on the packages that share memory between goroutines (needs a C compiler)
    cmds:
      # The numerical tests are slow under the detector, and most of them use one goroutine.
      - CGO_ENABLED=1 go test -race -skip 'Forecast|Thousand' ./activities ./internal/stage ./internal/store/... ./internal/export ./internal/worker
      - CGO_ENABLED=1 go test -race -run 'Thread|RecipeAlone|CutOrShared' ./solver/theory ./solver/internal/snn ./solver/internal/sfp

  integration:
    desc: Test with real Temporal, SeaweedFS, Kubernetes and Chromium (see `task tools`)
    vars:
      PACKAGES:
        sh: git grep -l '^//go:build integration' -- '*_test.go' | xargs -n1 dirname | sort -u | sed 's|^|./|' | xargs
      # The other tests of those packages belong to `task test`.
      TESTS:
        sh: git grep -l '^//go:build integration' -- '*_test.go' | xargs grep -ho '^func Test[A-Za-z0-9]*' | cut -c6- | paste -sd'|'
    # Most of these tests wait for timeouts, so more run at once than there may be cores.
    cmd: "{{.WITH_TOOLS}} go test -tags integration -parallel 4 -timeout 40m -run '^({{.TESTS}})$' {{.PACKAGES}} {{.CLI_ARGS}}"

  python:
    desc: Lint all Python, and type-check and test the package (see `task tools`)
    cmds:
      - "{{.WITH_TOOLS}} ruff check --config python/pyproject.toml ."
      - "{{.WITH_TOOLS}} ruff format --check --config python/pyproject.toml python"
      - cd python && {{.WITH_TOOLS}} mypy
      - go build -o bin/ ./cmd/starter
      - PATH="{{.ROOT_DIR}}/bin:{{.TOOLS}}/services/bin:$PATH" pytest -q python
      - PATH="{{.ROOT_DIR}}/bin:$PATH" {{.TOOLS}}/brian2/bin/pytest -q python/tests/with_brian2/test_objects.py

  notebook:
    desc: Run the example notebook, and compare a network that Brian2 compiles
    deps: [peer]
    env:
      PYTHONPATH: "{{.ROOT_DIR}}/python"
    vars:
      WITH_BRIAN: PATH="{{.ROOT_DIR}}/bin:$PATH" micromamba run -p {{.TOOLS}}/brian2
    cmds:
      - go build -o bin/ ./cmd/starter
      - "{{.WITH_BRIAN}} pytest -q python/tests/with_brian2/test_network.py"
      - mkdir -p results && cp examples/brian2-fit.ipynb results/
      - "{{.WITH_BRIAN}} jupyter execute --inplace results/brian2-fit.ipynb"

  chaos:
    desc: Kill, freeze and cut off real processes, and compare the bytes
    cmd: "{{.WITH_TOOLS}} go test -tags integration,chaos -timeout 180m -count 1 -v -run Chaos ./internal/dev/e2e {{.CLI_ARGS}}"

  pods:
    desc: Build the image, and run the chart on a one-node Kubernetes (as root, with Debian's containerd, runc, containernetworking-plugins and buildah)
    cmds:
      - go mod download
      - "{{.WITH_TOOLS}} go test -exec {{.CONTAIN}} -tags integration,pods -timeout 60m -count 1 -v -run RealPods ./internal/dev/e2e"

  slurm:
    desc: Run the batch script under a one-node Slurm (as root, with Debian's slurm-wlm)
    cmd: go test -exec {{.CONTAIN}} -tags integration,slurm -timeout 120m -count 1 -v -run BatchScript ./internal/dev/e2e {{.CLI_ARGS}}

  validate:
    desc: Run the long accuracy checks and print their table
    cmd: go run ./internal/dev/validation/validate {{.CLI_ARGS}}

  bench:
    desc: Time both engines beside Brian2 (Linux; see `task peer`)
    vars:
      PYTHON:
        sh: 'echo "${PYTHON:-$(test -x .tools/brian2/bin/python && echo .tools/brian2/bin/python || echo python3)}"'
    cmds:
      - go build -o bin/ ./internal/dev/bench ./cmd/starter
      - bin/bench -python {{.PYTHON}} {{.CLI_ARGS}}

  fuzz:
    desc: Fuzz each parser for TIME (default 10m)
    vars:
      TARGETS:
        sh: git grep -o '^func Fuzz[A-Za-z]*' -- '*_test.go' | sed -E 's|^(.*)/[^/]*:func |./\1:|'
    cmd:
      for: { var: TARGETS }
      cmd: go test -run '^$' -fuzzminimizetime 2s -fuzztime {{.TIME | default "10m"}} -fuzz '^{{splitList ":" .ITEM | last}}$' {{splitList ":" .ITEM | first}}

  lint:
    desc: Compile, vet and lint all code, tests included
    cmds:
      - go build ./...
      - "{{.WITH_TOOLS}} golangci-lint run --build-tags {{.LINT_TAGS}} ./..."
      - task: vet-systems

  vet-systems:
    desc: Vet the code for Windows and macOS, apart from the two packages that link the Temporal server
    cmd:
      for: [windows, darwin]
      # The server takes most of a build, and those two have no files for particular systems.
      # Vet needs only the types of the dependencies, so they are compiled without optimisation.
      cmd: >-
        GOOS={{.ITEM}} go vet -gcflags 'all=-N -l -dwarf=false'
        $(GOOS={{.ITEM}} go list ./... | grep -Ev '/(cmd/starter|internal/temporal/embedded)$')

  dist:
    desc: Build the release archives and the Python wheels for Linux, macOS and Windows into dist/
    deps: [wheel-tools]
    vars:
      VERSION:
        sh: git describe --tags --always --dirty 2>/dev/null || echo devel
    cmd: go run ./internal/dev/dist -version {{.VERSION}} -python "${PYTHON:-{{.TOOLS}}/wheel/bin/python}" {{.CLI_ARGS}}

  wheel-tools:
    desc: Install a Python with setuptools into .tools/, with micromamba, unless PYTHON names one
    cmd: micromamba create -y -q -p {{.TOOLS}}/wheel -c conda-forge python=3.14.8 pip=26.2.1 setuptools=84.0.0
    status:
      - test -n "${PYTHON:-}" || test -x {{.TOOLS}}/wheel/bin/python

  tools:
    desc: Install the services, the linters and Brian2 into .tools/, with micromamba
    cmd: .ci/tools

  peer:
    desc: Install Brian2 into .tools/, with micromamba
    cmd: .ci/tools brian2
