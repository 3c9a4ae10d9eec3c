"""A plant's records of failures, which update the rows of a register that are in its own terms."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, field, fields, replace
from typing import Any

from analysis.core import time_units
from analysis.core.notices import Fix, Name, Notice, NoticeError, notices_of
from analysis.fitting.data import LifeData
from analysis.fitting.fits import fit
from analysis.inputs import parameters as read
from analysis.inputs.life_groups import GroupedReading, read_life_groups
from analysis.inputs.options import ReadOptions
from analysis.inputs.records.labels import UNNAMED, group_key
from analysis.inputs.register_terms import Terms
from analysis.inputs.tables import TableSource, check_source

PREFIX = "records_"
"""What comes before the name of an option that is for the records, and not for the register."""
_OPTIONS = {"by", *(option.name for option in fields(ReadOptions))}
_FEW_FAILURES = 5
"""With fewer failures than this, a fit that has no prior is warned of."""
_MOST_NAMED = 5


@dataclass(frozen=True)
class RecordsOptions:
    """A table of records, and how it is to be read and matched with a register."""

    source: TableSource
    by: str
    """The register's column of groups."""
    own_by: str
    """The records' column of groups."""
    unit: str | None
    reading: ReadOptions

    @classmethod
    def among(cls, given: Any) -> "RecordsOptions | None":
        """Read the attributes ``records``, ``by`` and those with the `PREFIX`, if there are any."""
        if given.records is None:
            return None
        if not given.by:
            words = (Name("records"), " needs ", Name("by"), ", the column that names the groups")
            raise NoticeError.of("missing", *words, ", such as Type", field="by")
        own = {name: getattr(given, PREFIX + name, None) for name in (*_OPTIONS, "unit")}
        own_by, unit = own.pop("by") or given.by, own.pop("unit")
        try:
            reading = ReadOptions.of(**own)
        except NoticeError as error:
            raise NoticeError(*map(_on_records, error.notices)) from None
        unit = read.unit(PREFIX + "unit", unit) if unit else None
        return cls(check_source(given.records), str(given.by), str(own_by), unit, reading)


def check_idle_options(given: Any) -> list[Notice]:
    """Warn of each option for the records that is set although there are none."""
    if given.records is not None:
        return []
    options = ["by", *sorted(PREFIX + name for name in (*_OPTIONS, "unit"))]
    return [
        Notice("option-not-used", (Name(name), " has no effect without ", Name("records")), name)
        for name in options
        if getattr(given, name, None)
    ]


@dataclass(frozen=True)
class Update:
    """A row's terms once its group's records have been taken in."""

    terms: Terms
    failures: int = 0
    lives: int = 0
    """How many lives the records hold, ended or not. It is 0 if none were used."""
    warnings: tuple[Notice, ...] = ()


@dataclass(frozen=True)
class History:
    """The records of each group, by its `group_key`."""

    grouped: GroupedReading
    names: dict[str, str]
    factor: float
    """The plan's units of time in one of the records'."""
    account: str
    notices: tuple[Notice, ...]
    _updates: dict[tuple[Terms, str], Update] = field(default_factory=dict)

    def update(self, terms: Terms, group: str) -> Update:
        """Return the terms with the mean age at failure that the records of a group give."""
        name = self.names.get(group_key(group)) if group else None
        if name is None:
            lack = f"the records have no group {group[:40]!r}" if group else "this row has no group"
            if terms.mtbf is None:
                words = (f"{lack}, so it needs ", Name("mtbf"))
                raise NoticeError.of("missing", *words, field="mtbf")
            words_on = (f"{lack}, so ", Name("mtbf"), " is kept as given")
            return Update(terms, warnings=(Notice("group-not-in-records", words_on, field="by"),))
        if name in self.grouped.refused:
            cause = self.grouped.refused[name].prefixed("its records cannot be read: ")
            raise NoticeError(_on_records(cause))
        if (terms, name) not in self._updates:
            self._updates[terms, name] = self._fit(terms, self.grouped.groups[name])
        return self._updates[terms, name]

    def _fit(self, terms: Terms, data: LifeData) -> Update:
        if terms.mtbf is not None:
            prior = terms.make_age_at_failure().stretched(1 / self.factor)
            found = fit(data, prior=prior, prior_weight=terms.prior_weight)
            warnings = tuple(replace(notice, field="mtbf") for notice in found.notices)
            updated = replace(terms, mtbf=found.lifetime.mean() * self.factor)
            return Update(updated, data.failures, data.items, warnings)
        try:
            found = fit(data, shape=terms.shape)
        except ValueError as error:
            cause = notices_of(error)[0].labelled({}) if data.failures else "they hold no failure"
            words = ("this row needs ", Name("mtbf"), f", since its records give none: {cause}")
            raise NoticeError.of("no-estimate", *words, field="mtbf") from None
        warnings = found.notices
        if data.failures < _FEW_FAILURES:
            words = ("the fit rests on few failures: give the vendor’s ", Name("mtbf"), " too")
            warnings += (Notice("few-failures", words, field="mtbf"),)
        mtbf = found.lifetime.mean() * self.factor
        updated = replace(terms, mtbf=mtbf, shape=found.params["shape"])
        return Update(updated, data.failures, data.items, warnings)

    def check_groups_are_used(self, groups: Iterable[str]) -> list[Notice]:
        """Warn of records whose group is none of the register's, as when it is misspelt."""
        used = set(map(group_key, groups))
        idle = [name for key, name in self.names.items() if key not in used and name != UNNAMED]
        if not idle:
            return []
        listed = ", ".join(repr(name[:40]) for name in idle[:_MOST_NAMED])
        more = f" and {len(idle) - _MOST_NAMED:,} more" if len(idle) > _MOST_NAMED else ""
        words = f"The records of {listed}{more} are not used: no row of the register is in them."
        return [Notice("group-not-in-register", words, field="by")]


def read_history(records: RecordsOptions, unit: str | None, named: Collection[str]) -> History:
    """Read the records for a plan in ``unit``, whose register's headings have ``named`` units."""
    date_unit = next((each for each in (records.unit, unit) if each in time_units.DAYS), "days")
    options = replace(records.reading, date_unit=date_unit)
    try:
        grouped = read_life_groups(records.source, options, records.own_by)
    except NoticeError as error:
        raise NoticeError(*map(_on_records, error.notices)) from None
    reading = grouped.reading
    factor, doubts = _find_factor(reading.unit, records.unit, unit, named)
    ages = reading.unit or records.unit
    account = f"{reading.account} Its ages are in {ages}." if ages else reading.account
    notices = (*map(_on_records, reading.notices), *doubts)
    return History(grouped, grouped.index_names(), factor, account, notices)


def _find_factor(
    shown: str | None, told: str | None, unit: str | None, named: Collection[str]
) -> tuple[float, list[Notice]]:
    """Return the factor from the records' unit to the plan's, and a warning if it is presumed."""
    option = PREFIX + "unit"
    if shown and told and time_units.ratio(told, shown) != 1:
        words = (Name(option), f" is {told}, but the records show that their ages are in {shown}")
        raise NoticeError.of("conflict", *words, field=option)
    own = shown or told
    if own and unit:
        factor = time_units.ratio(own, unit)
        if factor is None:
            problem = f"the records’ ages, in {own}, cannot be converted to the register’s {unit}"
            raise NoticeError.of("other-unit", problem, field=option)
        return factor, []
    if own:
        problem = (
            f"The records’ ages are in {own}. The register names no unit, so its times are taken "
            f"to be in {own} too. Name their unit in its headings, as in 'MTBF ({own})'."
        )
        return 1.0, [Notice("unit-presumed", problem, field="records")]
    if unit is None:
        return 1.0, []
    fixes = tuple(Fix(f"The ages are in {each}", option, each) for each in sorted(named))
    remedy = f"Name it in the heading of the ages, or set {option}."
    if len(named) > 1:
        problem = f"the records name no unit, and the register has {' and '.join(sorted(named))}"
        raise NoticeError.of("no-unit", problem, field=option, remedy=remedy, fixes=fixes)
    [own] = named or [unit]
    problem = f"The records name no unit, so their ages are taken to be in {own}."
    notice = Notice("unit-presumed", problem, field=option, remedy=remedy, fixes=fixes)
    return time_units.ratio(own, unit) or 1.0, [notice]


def _on_records(notice: Notice) -> Notice:
    """Return a reader's notice with its options renamed to those of the records."""
    options = dict.fromkeys([notice.field, *(fix.option for fix in notice.fixes)])
    own = [f"{PREFIX}{option}" for option in options if option in _OPTIONS]
    hint = f"For the records, the option is {' or '.join(own)}." if own else ""
    return replace(
        notice,
        field=f"{PREFIX}{notice.field}" if notice.field in _OPTIONS else "records",
        remedy=f"{notice.remedy} {hint}".strip(),
        fixes=tuple(replace(fix, option=PREFIX + fix.option) for fix in notice.fixes),
    )
