format: jb-book
root: book/intro
parts:
  - caption: The papers
    chapters:
      - file: book/railway-contactors
  - caption: Manual
    chapters:
      - file: docs/command-line
      - file: docs/files
      - file: docs/python
      - file: docs/fitting
      - file: docs/methods
      - file: docs/speed
      - file: docs/developing
