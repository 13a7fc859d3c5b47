# The programs that the integration tests and the linters need. Versions are pinned, so that a new
# release of a tool cannot fail a change that is sound.
channels: [conda-forge]
dependencies:
  - etcd=3.4.16
  - go-task=3.51.1
  - golangci-lint=2.12.2
  - kubernetes-client=1.34.3
  - kubernetes-helm=4.2.0
  - kubernetes-server=1.34.3
  - seaweedfs=4.18
  - temporalio-cli=1.7.0
  - python=3.14.8
  - numpy=2.5.5
  - pandas=3.0.6
