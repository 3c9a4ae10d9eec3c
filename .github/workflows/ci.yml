name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  book:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - name: Lint, build the book, check its numbers, and test
        run: bash .ci/run
      - name: Keep the HTML, also when a number has moved
        if: ${{ !cancelled() }}
        uses: actions/upload-artifact@v6
        with:
          name: book
          path: _build/html
          if-no-files-found: ignore
      - name: Hand the checked book to Pages
        if: github.event_name == 'push'
        uses: actions/upload-pages-artifact@v4
        with:
          path: _build/html

  publish:
    needs: book
    if: github.event_name == 'push' && github.ref == 'refs/heads/main'
    runs-on: ubuntu-latest
    timeout-minutes: 15
    permissions:
      pages: write
      id-token: write
    concurrency: pages
    environment:
      name: github-pages
      url: ${{ steps.deploy.outputs.page_url }}
    steps:
      - id: deploy
        uses: actions/deploy-pages@v4

  # These two jobs have never been run: the project has so far been tested on Linux alone.
  wheel:
    strategy:
      fail-fast: false
      matrix:
        os: [windows-latest, macos-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 20
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - name: Install the wheel
        run: |
          python -m pip wheel --no-deps --wheel-dir dist .
          python -m pip install -c constraints.txt dist/*.whl
      - name: Rerun a chapter outside the checkout, and check its best interval
        working-directory: ${{ runner.temp }}
        run: |
          inspection-book --version
          inspection-book rerun railway-contactors -p failure_cost 10 --out study
          grep -E '^railway-contactors,optimum\.interval,.*,136\.3[0-9]*,' study/results.csv
