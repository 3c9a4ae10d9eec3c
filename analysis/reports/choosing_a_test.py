"""The parameters of the report on a choice between tests, and the way from them to that choice."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from analysis.chapters.chapter import Chapter, Inputs, Preview
from analysis.core import checks
from analysis.core.errors import NumericalLimitError
from analysis.core.notices import Name, Notice, NoticeError
from analysis.inputs import parameters as read
from analysis.inputs.parameters import Parameter, as_text, declared
from analysis.models.critical import CriticalSystem
from analysis.models.delay_time import DelayTimeSystem
from analysis.models.protection import ProtectionSystem
from analysis.models.quantities import COST, COST_PER_TIME
from analysis.planning.case import Case
from analysis.planning.choice import Choice, Offer, appraise, appraise_no_test
from analysis.reports.members import Members
from analysis.reports.parameters import ALLOWED_INTERVALS, declare_choice

_MODELS: dict[str, type[DelayTimeSystem]] = {
    "CriticalSystem": CriticalSystem,
    "ProtectionSystem": ProtectionSystem,
}
CONTACTOR = {
    "defect": "0.13*weibull(scale=150, shape=5.5) + 0.87*weibull(scale=600, shape=2.5)",
    "delay": "exponential(scale=40)",
    "replacement_cost": 1,
    "failure_cost": 5,
}
"""The base case of Berrade, Scarf, Cavalcante and Dwight (2013), in days and in replacements."""
_SYNTHETIC_TESTS = {
    "round": {
        "inspection_cost": 0.01,
        "detection": "lognormal(median=15, sigma=0.6)",
        "undetectable": 0.2,
        "false_positive": 0.01,
        "missed_defect": 0.2,
    },
    "instrument": {
        "inspection_cost": 0.025,
        "detection": "lognormal(median=2, sigma=0.6)",
        "undetectable": 0.05,
        "false_positive": 0.005,
        "missed_defect": 0.05,
    },
    "sensor": {
        "inspection_cost": 0,
        "detection": "lognormal(median=5, sigma=0.6)",
        "undetectable": 0.15,
        "false_positive": 0.002,
        "missed_defect": 0.3,
        "price": 1.5,
        "upkeep": 0.0003,
    },
}
_OF_THE_MODEL = declared(
    {
        "inspection_cost": None,
        "detection": None,
        "undetectable": 0,
        "false_positive": 0,
        "missed_defect": 0,
        "missed_failure": 0,
        "confirmation_cost": None,
    }
)
_PRICE = "What the test's equipment costs to buy and fit, for one asset"
_UPKEEP = "What the test's equipment costs to keep, for one asset, however often it is used"
_OF_A_TEST = (
    *_OF_THE_MODEL,
    Parameter("price", 0, read.non_negative, COST, _PRICE),
    Parameter("upkeep", 0, read.non_negative, COST_PER_TIME, _UPKEEP),
    ALLOWED_INTERVALS,
)
_TESTS = Members(
    name="tests",
    noun="test",
    parameters={parameter.name: parameter for parameter in _OF_A_TEST},
    required=("inspection_cost",),
    first_values={"false_positive": "0", "missed_defect": "0", "price": "0", "upkeep": "0"},
)
_ASSET = (
    *declared(CONTACTOR, above_zero=("replacement_cost", "failure_cost")),
    *(
        each.as_optional()
        for each in declared({"downtime_cost": None}, above_zero=("downtime_cost",))
    ),
    *declared({"inspect_at_replacement": False}),
)
_TARGETS = declared({target.name: None for each in _MODELS.values() for target in each.targets})


def make_offers(inputs: Inputs) -> dict[str, Offer]:
    """Make the asset's case under each test, with the test's price and upkeep."""
    model = _MODELS[inputs.system]
    taken = {parameter.name for parameter in model.parameters}
    asset = {each.name: getattr(inputs, each.name) for each in _ASSET if each.name in taken}
    for name, value in asset.items():
        if value is None:
            raise checks.missing(name)
    offers = {}
    for name, given in inputs.tests.items():
        with _TESTS.naming(name):
            values = {key: _TESTS.parameters[key].read(key, given[key]) for key in given}
            system = model(**asset, **_pick_model_values(values, taken))
        case = Case(
            system=system,
            target=system.target_among({each.name: vars(inputs)[each.name] for each in _TARGETS}),
            allowed_intervals=values.get("allowed_intervals"),
        )
        with _TESTS.naming(name):
            case.check()
        price, upkeep = values.get("price", 0.0), values.get("upkeep", 0.0)
        offers[name] = Offer(case=case, price=price, upkeep=upkeep)
    return offers


def _pick_model_values(values: Mapping[str, Any], taken: set[str]) -> dict[str, Any]:
    """Return those of a test's values that are parameters of the model."""
    if "inspection_cost" not in values:
        raise checks.missing("inspection_cost", "Give 0 for a test that is free to repeat")
    if values.get("missed_failure") and "missed_failure" not in taken:
        words = (Name("missed_failure"), " applies only where a failure stays hidden")
        raise NoticeError.of("not-taken", *words, field="missed_failure")
    return {name: value for name, value in values.items() if name in taken}


def make_choice(inputs: Inputs) -> Choice:
    """Find the best policy under each test, and with no test."""
    tests = []
    for number, (name, offer) in enumerate(make_offers(inputs).items(), 1):
        with _TESTS.naming(name), _suggesting_intervals(offer):
            tests.append(appraise(number, name, offer))
    return Choice(tests=tuple(tests), no_test=appraise_no_test(tests[0].offer.case))


@contextmanager
def _suggesting_intervals(offer: Offer) -> Iterator[None]:
    """If the search fails for a test that is free to repeat, ask how often it can be made."""
    try:
        yield
    except NumericalLimitError:
        if offer.case.allowed_intervals or vars(offer.case.system)["inspection_cost"]:
            raise
        words = (
            "it is free to repeat, and no best interval can be found. Give the time between its "
            "readings as ",
            Name("allowed_intervals"),
        )
        raise NumericalLimitError.of("missing", *words, field="allowed_intervals") from None


def list_synthetic_tests(inputs: Inputs) -> list[str]:
    """List the tests that have the name and the curve of detection of one of the example's."""
    example = _TESTS.read("tests", _SYNTHETIC_TESTS)
    return [
        name
        for name, given in inputs.tests.items()
        if name in example and given.get("detection") == example[name]["detection"]
    ]


def list_contactor_values(inputs: Inputs) -> list[str]:
    """List the parameters in use whose values come from the railway's contactor.

    A cost of 1 may be a user's own, so it counts only if it was not given, or if the age at a
    defect is the contactor's too.
    """
    idle = _list_idle(vars(inputs))
    same = [
        each.name
        for each in _ASSET
        if each.name in CONTACTOR.keys() - idle
        and getattr(inputs, each.name) == each.read(each.name, each.default)
    ]
    return [name for name in same if "defect" in same or name not in inputs.given]


def is_the_contactor(inputs: Inputs) -> bool:
    """Return whether the asset has all the lifetimes and costs of the railway's contactor."""
    return list_contactor_values(inputs) == list(CONTACTOR)


def _check(inputs: Inputs) -> None:
    if inputs.time_unit != "days":
        problem = f" in {inputs.time_unit}: its default is in days"
        in_days = [name for name in ("defect", "delay", "tests") if name not in inputs.given]
        if in_days:
            raise NoticeError(
                *(Notice("missing", ("give ", Name(name), problem), field=name) for name in in_days)
            )
    make_offers(inputs)


def _warn(inputs: Inputs) -> list[Notice]:
    notices = []
    if not is_the_contactor(inputs):
        for name in list_contactor_values(inputs):
            words = (Name(name), f" is the railway contactor’s, {as_text(CONTACTOR[name])}.")
            notices.append(Notice("example-value", words, field=name))
    for name in sorted(inputs.given & _list_idle(vars(inputs)) & {"failure_cost", "downtime_cost"}):
        if getattr(inputs, name) != CONTACTOR.get(name):
            words = (Name(name), f" has no effect on a {inputs.system}.")
            notices.append(Notice("option-not-used", words, field=name))
    return notices


def _preview(inputs: Inputs) -> Preview:
    basis = ["The asset is the book’s railway contactor."] if is_the_contactor(inputs) else []
    if synthetic := list_synthetic_tests(inputs):
        basis.append(f"These tests are synthetic: {', '.join(synthetic)}.")
    return Preview(make_choice(inputs), inputs.time_unit, " ".join(basis), _warn(inputs))


def _list_idle(given: Mapping[str, object]) -> set[str]:
    model = _MODELS.get(str(given.get("system")), CriticalSystem)
    taken = {each.name for each in (*model.parameters, *model.targets)}
    return {each.name for each in (*_ASSET, *_TARGETS)} - taken


_SYSTEM = "Whether a failure shows at once, or stays hidden until an inspection"
_MEANING = (
    "Each test by name, with its inspection_cost and any other of its inputs. The first is the one "
    "to beat. The default tests are synthetic"
)
CHAPTER = Chapter(
    "choosing-a-test",
    "Which of your own tests is the cheapest to run, what each is worth, and when it pays back",
    (
        declare_choice("system", "CriticalSystem", _MODELS, _SYSTEM, label="Kind of equipment"),
        *declared({"time_unit": "days"}),
        *_ASSET,
        _TESTS.declare(_SYNTHETIC_TESTS, _MEANING),
        *_TARGETS,
        *declared({"seed": 0, "cycles": 100_000}),
    ),
    _check,
    _warn,
    is_report=True,
    glance=_preview,
    idle=_list_idle,
)
