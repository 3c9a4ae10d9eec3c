"""Berrade, Scarf, Cavalcante and Dwight (2013): imperfect inspection of railway contactors."""

BASE_CASE = {
    "defect": "0.13*weibull(scale=150, shape=5.5) + 0.87*weibull(scale=600, shape=2.5)",
    "delay": "exponential(scale=40)",
    "false_positive": 0.2,
    "missed_defect": 0.2,
    "inspection_cost": 0.1,
    "replacement_cost": 1,
    "failure_cost": 5,
    "inspect_at_replacement": True,
    "time_unit": "days",
}
