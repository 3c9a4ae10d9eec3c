format: jb-book
root: book/intro
parts:
  - caption: The papers
    chapters:
      - file: book/railway-contactors
