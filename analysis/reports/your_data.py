"""The parameters of the report on life data, and the way from them to its study."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from functools import lru_cache

from analysis.chapters.chapter import Chapter, Inputs, Preview, build_system
from analysis.core.errors import renaming
from analysis.core.notices import Fix, Name, Notice, NoticeError, notices_of
from analysis.fitting.families import FAMILIES
from analysis.fitting.few_failures import LowerBound, count_failures, describe_bound, describe_prior
from analysis.fitting.fits import Fit
from analysis.fitting.maximise import NoEstimateError
from analysis.fitting.priors import WEIGHT
from analysis.inputs import parameters as read
from analysis.inputs.examples import example
from analysis.inputs.life_tables import Reading, read_life_table
from analysis.inputs.options import describe_fix
from analysis.inputs.parameters import Parameter, declared
from analysis.inputs.pooling import check_pooling
from analysis.inputs.register_headings import held_by
from analysis.lifetimes import Lifetime
from analysis.models.catalogue import MODELS
from analysis.models.quantities import INTERVAL, TIME, Section
from analysis.planning.case import Case, advise
from analysis.planning.lifetime_choice import FitChoice, choose_fit
from analysis.planning.study import RECORDS_ARE_OF_DEFECTS, Study, study_case
from analysis.reports import grouping
from analysis.reports import parameters as shared
from analysis.reports.parameters import declare_choice, declare_option

AGES_OF_DEFECTS = Notice(
    "records-are-of-defects",
    RECORDS_ARE_OF_DEFECTS,
    field="records_are",
    remedy="For ages at failure, set records_are to failures.",
    fixes=(Fix("They are ages at failure", "records_are", "failures"),),
)
_DEFAULT_MODEL = "PeriodicChecks"
_ILLUSTRATIVE = {
    "inspection_cost": 500,
    "replacement_cost": 5000,
    "downtime_cost": 100,
    "failure_cost": 50000,
    "delay": "exponential(scale=200)",
    "downtime_if_working": 0.5,
    "downtime_if_failed": 3,
    "schedule": "calendar",
}
"""The example's inputs. Any other parameter of a model has the model's own default."""
_FILE_OPTIONS = shared.declare_file_options(
    columns="Which column is which, such as time=Hours run, event=State",
    events="What your statuses mean, such as Intact=survived, *=failed",
)
_GROUPING = tuple(parameter.name for parameter in grouping.PARAMETERS)


def declare_assumed() -> tuple[Parameter, ...]:
    """Declare every model's parameters but the fitted one. Those with no default start empty."""
    defaults: dict[str, object] = dict(_ILLUSTRATIVE)
    for model in MODELS.values():
        for parameter in model.parameters:
            if parameter.name != model.fitted:
                defaults.setdefault(parameter.name, model.defaults().get(parameter.name))
    return tuple(
        parameter.as_optional() if parameter.default is None else parameter
        for parameter in declared(defaults, above_zero=("inspection_cost",))
    )


def _declare_held() -> tuple[Parameter, ...]:
    """Declare ``hold_`` before each part of any model's policy, the interval aside."""
    parts = {name: part for model in MODELS.values() for name, part in held_by(model).items()}
    return tuple(
        Parameter.of(
            part,
            name=name,
            meaning=f"{part.meaning}, if you want to set it yourself",
            label=f"Hold: {part.label.lower()}",
            # Most voted groups need an overhaul, so the form must not fold it away.
            section=Section.EQUIPMENT if part.name == "overhaul" else Section.MORE,
        ).as_optional()
        for name, part in parts.items()
        if part.name != INTERVAL.name
    )


def read_records(inputs: Inputs) -> Reading:
    """Read the user's file, or else the example. The last reading is kept."""
    if _is_grouped(inputs):
        return grouping.read_groups(inputs).reading
    reading = shared.read_file(read_life_table, inputs.data or example("turbine-cracks"), inputs)
    return reading if inputs.data else replace(reading, unit="days")


def _is_grouped(inputs: Inputs) -> bool:
    return bool(inputs.data and inputs.by)


def find_group(inputs: Inputs) -> str | None:
    """Return the name of the group to plan for, if the records are split into groups."""
    return grouping.choose_group(inputs) if _is_grouped(inputs) else None


def fit_records(inputs: Inputs) -> FitChoice:
    """Fit each family to the records, and choose one. The last choice is kept."""
    reading = read_records(inputs)
    data, delay, context = reading.data, _known_delay(inputs), ""
    if (group := find_group(inputs)) is not None:
        data, context = grouping.read_groups(inputs).groups[group], f"group {group!r}: "
    with shared.blaming("data"):
        try:
            if group is not None and inputs.shared_shape:
                return FitChoice(grouping.fit_with_shared_shape(inputs, group), ())
            return _choose_fit(
                data, inputs.family, inputs.shape, delay, inputs.prior, inputs.prior_weight
            )
        except NoEstimateError as error:
            [notice] = notices_of(error)
            words = (context, *notice.pieces, f". {reading.account}")
            raise NoticeError(replace(notice, words=words, remedy="")) from None


_choose_fit = lru_cache(maxsize=1)(choose_fit)


def _known_delay(inputs: Inputs) -> Lifetime | None:
    """Return the delay, if the ages on record include it."""
    has_a_delay = MODELS[inputs.system].fitted == "defect"
    return inputs.delay if has_a_delay and inputs.records_are == "failures" else None


def find_unit(inputs: Inputs) -> str | None:
    """Return the unit of time that the user or the file names."""
    return shared.settle_unit(inputs, None if inputs.lifetime else read_records(inputs).unit)


def make_case(inputs: Inputs) -> Case:
    """Make the asset's case, with the lifetime that is given or fitted."""
    model = MODELS[inputs.system]
    lifetime = inputs.lifetime or fit_records(inputs).used.lifetime
    with _naming_fields(inputs):
        system = build_system(model, inputs, **{model.fitted: lifetime})
        return Case.from_values(system, vars(inputs))


def make_study(inputs: Inputs) -> Study:
    """Find the best policy, with its uncertainty if the lifetime is fitted."""
    fit = None if inputs.lifetime else fit_records(inputs).used
    with _naming_fields(inputs):
        return study_case(make_case(inputs), fit, samples=inputs.samples, seed=inputs.seed)


@contextmanager
def _naming_fields(inputs: Inputs) -> Iterator[None]:
    """Make a model's error name the report's own parameters, such as ``hold_overhaul``."""
    model = MODELS[inputs.system]
    held = {part.name: name for name, part in held_by(model).items() if part.name != INTERVAL.name}
    source = "lifetime" if inputs.lifetime else "family"
    with shared.blaming("system", instead_of={model.fitted: source}), renaming(held):
        yield


def list_doubts(inputs: Inputs) -> list[Notice]:
    """List the signs that the records were misread, from the file and from the fit."""
    reading = read_records(inputs)
    of_groups = grouping.check_groups(inputs) if _is_grouped(inputs) else []
    return [*reading.notices, *of_groups, *_check_fit(inputs)]


def _check_fit(inputs: Inputs) -> list[Notice]:
    """List the signs that the fit misleads: unlike items pooled, or absurd estimates."""
    choice, pooled = fit_records(inputs), []
    if not _is_grouped(inputs):
        for notice in check_pooling(read_records(inputs)):  # whose own remedy is the fit command's
            remedy = f"To pool them, set columns to {describe_fix(notice.fixes[-1])}."
            pooled.append(replace(notice, remedy=remedy))
    of_fits = [*(choice.weibull or choice.used).notices, *choice.used.notices]
    return [*pooled, *dict.fromkeys(of_fits)]


def describe_basis(inputs: Inputs) -> str:
    """Say what the lifetime rests on besides its own records: a prior, a bound or other groups."""
    fit, sentences = fit_records(inputs).used, []
    if isinstance(fit, LowerBound):
        sentences += [describe_bound(fit.data), "The policy and its figures are for that bound."]
    if fit.prior is not None:
        sentences.append(describe_prior(fit))
        if MODELS[inputs.system].fitted == "defect":
            sentences.append("The prior is taken as the age at a defect, without the delay.")
    if _is_grouped(inputs) and inputs.shared_shape:
        sentences.append("The shape is fitted to all the groups together.")
    return " ".join(sentences)


def check_failures(fit: Fit) -> list[Notice]:
    """Warn of a fit whose shape rests on too few failures."""
    if not fit._has_too_few_failures:
        return []
    words = (
        f"The fit rests on {count_failures(fit.data.failures)}, too few to show how the risk "
        "changes with age, so the policy is a guess. Hold a Weibull’s ",
        Name("shape"),
        ", or give a ",
        Name("prior"),
        ".",
    )
    return [Notice("few-failures", words, field="shape")]


def _check(inputs: Inputs) -> None:
    if not inputs.given:
        return  # the example is sound, and a build need not wait for its fit
    if inputs.data and inputs.lifetime:
        words = ("give ", Name("data"), " or ", Name("lifetime"), ", not both")
        raise NoticeError(Notice("conflict", words, field="lifetime"))
    if inputs.lifetime and _known_delay(inputs):
        problem = " applies to data. A lifetime that is given is the age at a defect"
        raise NoticeError(Notice("conflict", (Name("records_are"), problem), field="records_are"))
    if inputs.data:
        grouping.check_options(inputs, has_a_delay=_known_delay(inputs) is not None)
    model = MODELS[inputs.system]
    missing = [
        Notice("missing", (Name(name), " must be given for this kind of system"), field=name)
        for name in (parameter.name for parameter in model.parameters)
        if name != model.fitted and name not in model.defaults() and getattr(inputs, name) is None
    ]
    if missing:
        raise NoticeError(*missing)
    find_unit(inputs)
    with _naming_fields(inputs):
        make_case(inputs).check()


def _warn(inputs: Inputs) -> list[Notice]:
    reasons: dict[str, str] = {}
    if not inputs.data:
        reasons |= dict.fromkeys(_GROUPING, "no file is given")
    elif not inputs.by:
        reasons["shared_shape"] = "the records are not split into groups"
    if inputs.lifetime:
        names = (*(option.name for option in _FILE_OPTIONS), "shape", "prior")
        reasons |= dict.fromkeys(names, "the lifetime is given")
    idle = {name: reason for name, reason in reasons.items() if getattr(inputs, name)}
    if inputs.prior_weight != 1 and not inputs.prior:
        idle["prior_weight"] = "there is no prior"
    notices = [
        Notice("no-effect", (Name(name), f" has no effect, since {reason}."), name)
        for name, reason in idle.items()
    ]
    return [*notices, *list_doubts(inputs)] if inputs.data else notices


def _preview(inputs: Inputs) -> Preview:
    case, unit = make_case(inputs), find_unit(inputs) or shared.NO_UNIT
    with _naming_fields(inputs):
        advice = advise(case)
    if inputs.lifetime:
        return Preview(advice, unit)
    choice = fit_records(inputs)
    has_a_defect = case.system.fitted == "defect"
    what = "age at a defect" if has_a_defect else "lifetime"
    if (group := find_group(inputs)) is not None:
        what += f" of the group {group!r}"
    if rests_on := describe_basis(inputs):
        basis = f"The {what} is taken as {choice.used.lifetime:.4g}. {rests_on}"
    else:
        basis = (
            f"The fitted {what} is {choice.used.lifetime:.4g}. The report says how sure that is."
        )
    cautions = [*_check_fit(inputs), *check_failures(choice.used)]
    if choice.rival is not None:
        words = (
            f"Another fit is clearly better: {choice.rival.lifetime:.4g}. The report says what its "
            "policy would be."
        )
        field = "prior" if inputs.prior else "shape" if inputs.shape else "family"
        cautions.append(Notice("better-fit", words, field=field))
    if has_a_defect and not choice.used.delay:
        cautions.append(AGES_OF_DEFECTS)
    return Preview(advice, unit, basis, cautions)


def _list_idle(given: Mapping[str, object]) -> set[str]:
    model = MODELS.get(str(given.get("system")), MODELS[_DEFAULT_MODEL])
    idle = {parameter.name for parameter in (*declare_assumed(), *_declare_held())}
    idle |= {target.name for other in MODELS.values() for target in other.targets}
    idle -= {each.name for each in (*model.parameters, *model.targets)} | held_by(model).keys()
    if "hold_replace_after" in idle:
        idle.add("current_replace_after")
    if model.fitted != "defect":
        idle.add("records_are")
    if not given.get("prior"):
        idle.add("prior_weight")
    if not given.get("by"):
        idle |= {"group", "shared_shape"}
    if given.get("data"):
        return idle | {"lifetime"}
    idle |= set(_GROUPING)
    if given.get("lifetime"):
        idle |= {"records_are", "family", "shape", "prior", "prior_weight", "samples", "seed"}
    return idle | {option.name for option in _FILE_OPTIONS}


def declare_chapter() -> Chapter:
    """Declare the report, with the parameters of every model in the catalogue."""
    data = "Your records, as a text file or a workbook. Without one, the turbine example is used"
    lifetime = "A lifetime to use instead of data, such as weibull(scale=2000, shape=1.5)"
    ages = "If a defect comes before failure: whether your ages are at defects or at failures"
    models = f"The model: one of {', '.join(MODELS)}"
    families = f"The family of lifetimes to fit: auto, or one of {', '.join(FAMILIES)}"
    shape = (
        "The Weibull shape to assume, if failures are few. If nothing has failed, the plan is then "
        "for a lower bound on life"
    )
    prior = "The lifetime expected before the records, such as weibull(mean=5000, shape=2)"
    weight = "How far to trust the prior: it counts as this many failures of your own"
    parameters = (
        declare_option("data", read.file_path, data),
        declare_option("lifetime", read.lifetime, lifetime, unit=TIME),
        *grouping.PARAMETERS,
        declare_option("prior", read.lifetime, prior, unit=TIME),
        Parameter("prior_weight", 1.0, read.number(WEIGHT), "", weight),
        declare_choice("system", _DEFAULT_MODEL, MODELS, models, label="Kind of system"),
        declare_choice("records_are", "defects", ("defects", "failures"), ages),
        shared.TIME_UNIT,
        *declare_assumed(),
        *shared.declare_limits(MODELS.values()),
        *_declare_held(),
        declare_choice("family", "auto", ("auto", *FAMILIES), families, section=Section.MORE),
        declare_option("shape", read.positive, shape, Section.MORE),
        *_FILE_OPTIONS,
        *shared.declare_bootstrap(samples=199),
    )
    return Chapter(
        "your-data",
        "A policy for your equipment, from a spreadsheet of records or a lifetime that you type",
        parameters,
        _check,
        _warn,
        is_report=True,
        glance=_preview,
        idle=_list_idle,
        time_unit=find_unit,
    )


CHAPTER = declare_chapter()
