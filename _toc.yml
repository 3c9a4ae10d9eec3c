format: jb-book
root: book/intro
parts:
  - caption: The papers
    chapters:
      - file: book/railway-contactors
      - file: book/safety-valve
      - file: book/isolation-valve
      - file: book/checking-schedules
      - file: book/periodic-checks
      - file: book/scoreboard
  - caption: Beyond the papers
    chapters:
      - file: book/your-data
      - file: book/your-inspections
      - file: book/your-plant
      - file: book/safety-functions
      - file: book/choosing-a-test
      - file: book/open-problems
      - file: book/glossary
  - caption: Manual
    chapters:
      - file: docs/start
  - caption: Tasks
    chapters:
      - file: docs/browser
      - file: docs/command-line
      - file: docs/reports
      - file: docs/records
      - file: docs/fitting
      - file: docs/groups
      - file: docs/logs
      - file: docs/forecasts
      - file: docs/plants
      - file: docs/programme
      - file: docs/crew
      - file: docs/tests
      - file: docs/safety
      - file: docs/uncertainty
      - file: docs/python
  - caption: Reference
    chapters:
      - file: docs/files
      - file: docs/methods
      - file: docs/api
      - file: docs/speed
      - file: docs/developing
