"""What the workbench raises and warns."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager


class _Problem(Exception):
    """A message whose remedy may be one `argument`, which it sets in backquotes for `worded` to respell."""

    def __init__(self, *message: object, argument: str | None = None) -> None:
        super().__init__(*message)
        self.argument = argument


class DesignError(_Problem, ValueError):
    """Bad input. The message names the field, the value and the remedy.

    Args:
        *message: The text.
        argument: The name of the argument that would put it right, if there is one. Kept as an attribute.
    """


class ConvergenceWarning(UserWarning):
    """A result is less accurate than was asked for."""


class GainWarning(_Problem, UserWarning):
    """A medium or sheet supplies power, often because it was written for e^{−iωt}.

    Args:
        *message: The text.
        argument: As in `DesignError`.
    """


class TableWarning(_Problem, UserWarning):
    """A table was read, but something in it deserves a look: a poor fit, or cells that were passed over.

    Args:
        *message: The text.
        argument: As in `DesignError`.
    """


def worded(problem: object, spell: Callable[[str], str]) -> str:
    """The text of any error or warning, with its argument as a front end spells it.

    >>> worded(DesignError("give `angle_unit`.", argument="angle_unit"), str.upper)
    'give ANGLE_UNIT.'
    """
    argument = problem.argument if isinstance(problem, _Problem) else None
    return str(problem).replace(f"`{argument}`", spell(argument)) if argument else str(problem)


@contextmanager
def located(place: str) -> Iterator[None]:
    """Prefix any `DesignError` from the block with the file, key or sheet that it concerns, if `place` names one."""
    try:
        yield
    except DesignError as error:
        raise DesignError(f"{place}: {error}" if place else str(error), argument=error.argument) from None
