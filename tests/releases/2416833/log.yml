data: log.csv
events: Seized=failure
samples: 19
