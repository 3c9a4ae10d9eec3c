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
      - run: bash .ci/run
      - name: Keep the HTML, also when a number has moved
        if: ${{ !cancelled() }}
        uses: actions/upload-artifact@v6
        with:
          name: book
          path: _build/html
          if-no-files-found: ignore
