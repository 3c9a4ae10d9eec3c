"""The command that fits a file of life data."""

import json
from argparse import Namespace
from typing import Any

from analysis.fitting.families import FAMILIES
from analysis.fitting.fits import Fit, fit
from analysis.fitting.maximise import NoEstimateError
from analysis.inputs.life_tables import named_columns, read_life_table


def _plain(found: Fit) -> dict[str, Any]:
    return {
        "family": found.family,
        "lifetime": str(found.lifetime),
        "params": dict(found.params),
        "stderr": dict(found.stderr),
        "confidence_intervals": dict(found.confidence_intervals()),
        **{name: getattr(found, name) for name in ("log_likelihood", "aic", "bic")},
    }


def fit_file(options: Namespace) -> int:
    columns = named_columns("--columns", options.columns) if options.columns else None
    reading = read_life_table(
        options.file, options.sheet, columns, options.decimal, options.date_order
    )
    families = [options.family or "weibull"] if options.family or options.shape else [*FAMILIES]
    fits, refused = [], {}
    for family in families:
        try:
            fits.append(fit(reading.data, family, shape=options.shape))
        except NoEstimateError as error:
            refused[family] = str(error)
    if not fits:
        raise NoEstimateError(f"{options.file.name}: {refused[families[0]]}")
    fits.sort(key=lambda found: found.aic)

    if options.json:
        counts = {name: getattr(reading.data, name) for name in ("exact", "intervals", "survivors")}
        body = (
            _plain(fits[0])
            if len(families) == 1
            else {"fits": [*map(_plain, fits)], "refused": refused}
        )
        print(
            json.dumps(
                body | {"data": counts | {"unit": reading.unit, "read": reading.account}}, indent=2
            )
        )
        return 0
    print(reading.account)
    for found in fits:
        print(f"\n{found.lifetime:.6g}")
        print(
            f"  log-likelihood {found.log_likelihood:.4f}, AIC {found.aic:.2f}, BIC {found.bic:.2f}"
        )
        for name, (low, high) in found.confidence_intervals().items():
            print(
                f"  {name} {found.params[name]:.6g} ± {found.stderr[name]:.3g}; "
                f"95% from {low:.4g} to {high:.4g}"
            )
    for family, reason in refused.items():
        print(f"\n{family}: {reason}")
    return 0
