"""Errors and warnings as data, so that no code has to read a sentence for its meaning."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any, Self


class Name(str):
    """A parameter's name within a notice's words. A form shows the field's label in its place."""


@dataclass(frozen=True)
class Fix:
    """One way to settle a notice, by setting an option.

    Parameters
    ----------
    label
        What the fix means, in words that suit a button.
    option
        The option to set, such as ``decimal``, ``sheet``, ``columns`` or ``events``.
    value
        The option's value. For ``columns`` this is a role, and for ``events`` a meaning.
    key
        For ``columns`` the heading that gets the role, and for ``events`` the word.
    """

    label: str
    option: str
    value: str
    key: str | None = None


@dataclass(frozen=True)
class Notice:
    """Something that is wrong or doubtful in a user's input.

    Parameters
    ----------
    code
        The kind of notice, such as ``not-allowed``. Code and tests go by this.
    words
        The sentence, or its pieces in order, with each parameter's name as a `Name`.
    field
        The parameter that the notice concerns. One of a group is ``groups.valves.coverage``.
    column, row
        The heading and the row number in a file that the notice concerns.
    remedy
        A sentence on the option that settles the notice, from Python or the command line.
    fixes
        The same remedies as data, which the local page offers as buttons.

    Examples
    --------
    >>> notice = Notice("too-short", (Name("interval"), " must be above 8"), field="interval")
    >>> str(notice), notice.labelled({"interval": "Test interval"})
    ('interval must be above 8', 'Test interval must be above 8')
    """

    code: str
    words: str | tuple[str, ...]
    field: str | None = None
    column: str | None = None
    row: int | None = None
    remedy: str = ""
    fixes: tuple[Fix, ...] = ()

    def __str__(self) -> str:
        sentence = "".join(self.pieces)
        if not self.remedy:
            return sentence
        return f"{sentence.removesuffix('.')}. {self.remedy}"

    def labelled(self, labels: Mapping[str, str]) -> str:
        """Return the sentence, without the remedy, and with a label for each parameter's name."""
        return "".join(
            labels.get(piece, piece) if isinstance(piece, Name) else piece for piece in self.pieces
        )

    def prefixed(self, *context: str) -> "Notice":
        """Return this notice with some words before it, such as ``"group 'valves': "``."""
        return replace(self, words=(*context, *self.pieces))

    @property
    def pieces(self) -> tuple[str, ...]:
        """The words as a tuple, even if they were given as one string."""
        return (self.words,) if isinstance(self.words, str) else self.words


class NoticeError(ValueError):
    """An error that is made from one or more notices, or from a plain message."""

    def __init__(self, *causes: object) -> None:
        if causes and all(isinstance(cause, Notice) for cause in causes):
            super().__init__("; ".join(map(str, causes)))
        else:
            super().__init__(*causes)
        given = tuple(cause for cause in causes if isinstance(cause, Notice))
        self.notices = given or (Notice("refused", str(self)),)

    @classmethod
    def of(cls, code: str, *words: str, **details: Any) -> Self:
        """Make the error of one new `Notice`.

        Parameters
        ----------
        code
            The kind of notice.
        *words
            The pieces of the sentence, with each parameter's name as a `Name`.
        **details
            The notice's other fields, such as ``field`` and ``fixes``.

        Returns
        -------
        NoticeError
            The error, of the class on which this is called.

        Examples
        --------
        >>> NoticeError.of("too-short", Name("interval"), " is too short", field="interval")
        NoticeError('interval is too short')
        """
        return cls(Notice(code, words, **details))

    @property
    def notice(self) -> Notice:
        """The first notice, which is usually the only one."""
        return self.notices[0]


def notices_of(error: Exception) -> tuple[Notice, ...]:
    """Return the notices of any error. A plain error has one, with its message as the words."""
    return error.notices if isinstance(error, NoticeError) else (Notice("refused", str(error)),)


def sentences(notices: Iterable[Notice]) -> tuple[str, ...]:
    """Return each notice as text, which is how the public ``warnings`` hold them."""
    return tuple(map(str, notices))
