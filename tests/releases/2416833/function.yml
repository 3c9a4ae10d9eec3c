max_pfd: 0.01
interval: 8760
overhaul: 87600
groups:
  sensors: {needed: 2, channels: 3, lifetime: exponential(scale=2e5), common_cause: 0.1}
  valves:
    needed: 1
    channels: 2
    lifetime: weibull(scale=2e5, shape=3)
    coverage: 0.9
    interval: 4380
