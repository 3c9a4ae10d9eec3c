periodic-checks:
  downtime_cost: 80
  cycles: 1e3
