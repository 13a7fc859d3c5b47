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
  - xarray=2026.9.0
  - matplotlib-base=3.11.2
  - tqdm=4.70.1
  - python-neo=0.14.4
  - pynwb=3.1.3
  - pip=26.2.1
  - setuptools=84.0.0
  - pytest=9.1.1
  - ruff=0.16.9
  - mypy=1.20.0
  - pandas-stubs=3.0.0.260204
  - types-tqdm=4.67.0.20250809
