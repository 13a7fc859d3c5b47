# Brian2, for the Python package's tests of its objects and for the example notebook. It needs an older
# NumPy than environment.yml has.
channels: [conda-forge]
dependencies:
  - python=3.13.16
  - numpy=2.3.5
  - brian2=2.8.0.4
  - pint=0.26.1
  - pandas=3.0.6
  - xarray=2026.9.0
  - matplotlib-base=3.11.2
  - tqdm=4.70.1
  - nbclient=0.11.0
  - ipykernel=7.4.0
  - pytest=9.1.1
