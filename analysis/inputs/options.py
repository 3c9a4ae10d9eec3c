"""The options that say how a table is read, and their text form.

Life data, logs and registers are all read with one `ReadOptions`. As text, ``columns`` and
``events`` are pairs: ``time=Hours run, event=State``. Either side of a pair may stand in double
quotes, with any quote inside it doubled: ``"Worn, bearing pitted"=defect``.
"""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from typing import Any

from analysis.core import checks
from analysis.core.notices import Fix, Name, NoticeError
from analysis.inputs.columns import text_of
from analysis.inputs.dates import DATE_ORDERS, DateLike
from analysis.inputs.text_files import text_encoding

Pairs = tuple[tuple[str, str], ...]
Columns = Mapping[str, str | Sequence[str]]
IGNORE = "ignore"
SHARED_ROLES = (IGNORE, "asset", "component")
"""The roles that several columns may have at once."""
_EXAMPLES = {"columns": "time=Hours run, event=State", "events": "Intact=survived, *=failed"}
_QUOTED = r'\s*"(?:[^"]|"")*"\s*'


@dataclass(frozen=True)
class ReadOptions:
    """How a table is to be read. What is left as None is worked out from the file.

    Make one with `of` or `among`, which check the values.
    """

    sheet: str | None = None
    encoding: str | None = None
    decimal: str | None = None
    date_order: str | None = None
    date_unit: str = "days"
    """The unit of ages that come from dates. A reader checks it if it has dates to read."""
    columns: Pairs = ()
    """Each role, in lower case, with a column's name."""
    events: Pairs = ()
    """Each word with its meaning, in lower case. Several meanings are joined by ``+``."""
    start: DateLike | None = None
    end: DateLike | None = None

    @classmethod
    def of(cls, **values: Any) -> "ReadOptions":
        """Make options from text or from Python values. None and "" stand for the default.

        >>> ReadOptions.of(columns="time=Hours") == ReadOptions.of(columns={"time": "Hours"})
        True
        """
        readers: dict[str, checks.Check] = {
            "sheet": lambda _, value: str(value),
            "encoding": text_encoding,
            "decimal": lambda name, value: checks.one_of(name, value, (".", ",")),
            "date_order": lambda name, value: checks.one_of(name, value, DATE_ORDERS),
            "columns": _column_pairs,
            "events": _event_pairs,
        }
        given = {}
        for name, value in values.items():
            if value is not None and not (isinstance(value, str) and not value):
                given[name] = readers[name](name, value) if name in readers else value
        return cls(**given)

    @classmethod
    def among(cls, source: object, **others: Any) -> "ReadOptions":
        """Make options from the attributes of a command's arguments or a chapter's inputs."""
        found = {option.name: getattr(source, option.name, None) for option in fields(cls)}
        return cls.of(**(found | others))

    def headings_by_role(
        self, roles: Collection[str], shared: Collection[str] = SHARED_ROLES
    ) -> dict[str, list[str]]:
        """Return the columns' names for each role, which must be among ``roles`` or ``ignore``.

        A role that is given twice keeps only its last column, unless it is ``shared``.
        """
        known = [*roles, IGNORE]
        headings: dict[str, list[str]] = {}
        for role, heading in self.columns:
            role = "event" if role == "status" and "event" in roles else role
            if role not in known:
                problem = f" has no role {role!r}: {checks.suggestion(role, known)}"
                raise NoticeError.of("unknown-role", Name("columns"), problem, field="columns")
            earlier = headings.get(role, []) if role in shared else []
            headings[role] = [*earlier, heading]
        return headings

    def fixed(self, fix: Fix) -> "ReadOptions":
        """Return these options with a notice's fix applied."""
        text = format_pairs(getattr(self, fix.option)) if fix.option in _EXAMPLES else ""
        changed = ReadOptions.of(**{fix.option: apply_fix(text, fix)})
        return replace(self, **{fix.option: getattr(changed, fix.option)})


def _column_pairs(name: str, value: object) -> Pairs:
    if isinstance(value, str):
        return tuple((role.lower(), text_of(heading)) for role, heading in parse_pairs(name, value))
    if not isinstance(value, Mapping):
        raise checks.refusal(name, value, "a mapping, such as {'time': 'Hours run'}")
    pairs = []
    for role, given in value.items():
        headings = given if isinstance(given, list | tuple | set) else [given]
        if len(headings) != 1 and role not in (*SHARED_ROLES, "event"):  # a log may have several
            raise checks.refusal(name, given, f"one heading for the role {role}")
        pairs += [(str(role).lower(), text_of(heading)) for heading in headings]
    return tuple(pairs)


def _event_pairs(name: str, value: object) -> Pairs:
    if not isinstance(value, str | Mapping):
        raise checks.refusal(name, value, "a mapping from each word to its meaning")
    pairs = []
    for word, given in parse_pairs(name, value) if isinstance(value, str) else value.items():
        meanings = given if isinstance(given, list | tuple) else str(given).split("+")
        pairs.append((text_of(word), "+".join(text_of(each).lower() for each in meanings)))
    return tuple(pairs)


def parse_pairs(name: str, text: object, example: str | None = None) -> Pairs:
    """Read the text of the option ``name`` as pairs. Empty text has none.

    A comma starts a new pair only where a key and an equals sign follow it. A key of ``events``
    is any text without a comma, and that of any other option is one word.

    >>> parse_pairs("columns", "time=Hours, total, event=State")
    (('time', 'Hours, total'), ('event', 'State'))
    >>> parse_pairs("events", '"Vib >= 7, rising"=defect, No fault=pass')
    (('Vib >= 7, rising', 'defect'), ('No fault', 'pass'))
    """
    allowed = (
        f"pairs such as {example or _EXAMPLES.get(name, 'name=value')!r}, with double quotes "
        "around any text that holds a comma or an equals sign"
    )
    if not isinstance(text, str):
        raise checks.refusal(name, text, allowed)
    key = "[^,=]+" if name.endswith("events") else r"\s*\w+\s*"
    next_pair = rf",(?=(?:{_QUOTED}|{key})=)"
    pair = re.compile(
        rf"({_QUOTED}|(?:(?!{next_pair})[^=])*)=({_QUOTED}|.*?)(?:{next_pair}|\Z)", re.DOTALL
    )
    pairs, position = [], 0
    while text[position:].strip():
        found = pair.match(text, position)
        if not (found and found[1].strip() and found[2].strip()):
            raise checks.refusal(name, text, allowed)
        pairs.append((_unquote(found[1]), _unquote(found[2])))
        position = found.end()
    return tuple(pairs)


def format_pairs(pairs: Iterable[tuple[str, str]]) -> str:
    """Write pairs as the text that `parse_pairs` reads back.

    >>> format_pairs([("Worn, bearing pitted", "defect"), ("Didn't lift", "failure")])
    '"Worn, bearing pitted"=defect, Didn\\'t lift=failure'
    """
    return ", ".join(f"{_quote(key)}={_quote(value)}" for key, value in pairs)


def describe_fix(fix: Fix) -> str:
    """Return what to type for a fix of ``columns`` or ``events``, such as 'ignore=Site'."""
    return repr(apply_fix("", fix))


def describe_fixes(fixes: Iterable[Fix]) -> str:
    """Return what to type for any one of several fixes."""
    return " or ".join(map(describe_fix, fixes))


def _quote(text: str) -> str:
    if text and text == text.strip() and not re.search('[,="]', text):
        return text
    return '"' + text.replace('"', '""') + '"'


def _unquote(text: str) -> str:
    if re.fullmatch(_QUOTED, text):
        return text.strip()[1:-1].replace('""', '"')
    return text.strip()


def apply_fix(text: str, fix: Fix) -> str:
    """Return the text of the option ``fix.option`` once the fix is applied to it.

    In ``columns`` and ``events``, the fix replaces only the pairs that it contradicts. An
    empty role leaves the column to be judged from its heading and cells.

    >>> apply_fix("time=Age, ignore=Hours", Fix("Use Hours", "columns", "time", "Hours"))
    'time=Hours'
    """
    if fix.key is None:
        return fix.value
    pairs, key = parse_pairs(fix.option, text), text_of(fix.key).lower()
    if fix.option.endswith("events"):
        kept = [pair for pair in pairs if text_of(pair[0]).lower() != key]
        return format_pairs([*kept, (fix.key, fix.value)])
    kept = [pair for pair in pairs if text_of(pair[1]).lower() != key]
    if not fix.value:
        return format_pairs(kept)
    if fix.value not in SHARED_ROLES:
        kept = [pair for pair in kept if pair[0].lower() != fix.value]
    return format_pairs([*kept, (fix.value, fix.key)])
