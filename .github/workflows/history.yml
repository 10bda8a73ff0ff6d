name: Benchmark history

on:
  push:
    branches: [main]

permissions:
  contents: read

jobs:
  commits:
    runs-on: ubuntu-latest
    timeout-minutes: 5
    outputs:
      list: ${{ steps.list.outputs.commits }}
    steps:
      - uses: actions/checkout@v6
        with:
          fetch-depth: 0
          persist-credentials: false
      - id: list
        run: echo "commits=$(bash .ci/history list "$BEFORE")" >>"$GITHUB_OUTPUT"
        env:
          BEFORE: ${{ github.event.before }}

  measure:
    needs: commits
    strategy:
      fail-fast: false
      matrix:
        commit: ${{ fromJSON(needs.commits.outputs.list) }}
    runs-on: ubuntu-latest
    timeout-minutes: 180
    permissions:
      contents: write
    steps:
      - uses: actions/checkout@v6
        with:
          fetch-depth: 0
      # A fixed Python keeps the history in one series.
      - uses: actions/setup-python@v6
        with:
          python-version: "3.13"
      - run: sudo apt-get update -qq && sudo apt-get install -y -qq valgrind
      - run: python -m pip install asv
      - run: bash .ci/history measure "$COMMIT"
        env:
          COMMIT: ${{ matrix.commit }}
      # One failed case must not lose the results of the others.
      - if: ${{ !cancelled() }}
        run: bash .ci/history save

  publish:
    needs: measure
    if: ${{ !cancelled() }}
    runs-on: ubuntu-latest
    timeout-minutes: 30
    concurrency: pages
    permissions:
      contents: read
      id-token: write
      pages: write
    environment:
      name: github-pages
      url: ${{ steps.deploy.outputs.page_url }}
    steps:
      - uses: actions/checkout@v6
        with:
          ref: main
          fetch-depth: 0
      - uses: actions/setup-python@v6
        with:
          python-version: "3.13"
      - run: python -m pip install asv
      - run: bash .ci/history publish
      - uses: actions/upload-pages-artifact@v4
        with:
          path: .asv/html
      - id: deploy
        uses: actions/deploy-pages@v4
