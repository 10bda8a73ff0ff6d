name: Compare with the base

on: pull_request

permissions:
  contents: read

concurrency:
  group: compare-${{ github.ref }}
  cancel-in-progress: true

jobs:
  compare:
    runs-on: ubuntu-latest
    timeout-minutes: 60
    steps:
      # HEAD is the pull request merged into its base, so its first parent is that base.
      - uses: actions/checkout@v6
        with:
          fetch-depth: 2
          persist-credentials: false
      - uses: actions/setup-python@v6
        with:
          python-version: "3.x"
      - run: sudo apt-get update -qq && sudo apt-get install -y -qq valgrind
      - run: python -m pip install Cython setuptools numpy scipy "dask[array]"
      # Naming the shell turns on pipefail, so a regression fails the job.
      - run: python -m benchmarks.compare HEAD^ HEAD | tee -a "$GITHUB_STEP_SUMMARY"
        shell: bash
