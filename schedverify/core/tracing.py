"""What a problem tells `worst`, so that its ratios come with a proof.

A problem without this is traced through its solutions and its cost, which is slower.
"""

from collections.abc import Callable
from functools import cache, cached_property
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias, TypeVar

from schedverify.core.instance import Instance

if TYPE_CHECKING:
    from schedverify.checker.worst.cases import Case
    from schedverify.checker.worst.forms import Form

InstanceT = TypeVar("InstanceT", bound=Instance)
# Gives a linear form its number, plain or symbolic.
Value: TypeAlias = Callable[["Form"], Any]


class Tracing(NamedTuple):
    """`build(name, case, value)` makes an instance of one of the checker's cases.

    With `names_family`, the checker needs the space's family as well as the problem's name.
    """

    build: Callable[[str, "Case", Value], Instance]
    names_family: bool = False


def with_numbers(sample: InstanceT, **fields: object) -> InstanceT:
    """Return a copy of a valid instance with other numbers, which may be symbolic.

    Nothing is checked again. Whatever the instance derives from them must be a `cached_property`.
    """
    instance, values = object.__new__(type(sample)), vars(sample) | fields
    for name in _cached_names(type(sample)):
        values.pop(name, None)
    vars(instance).update(values)
    return instance


@cache
def _cached_names(kind: type) -> set[str]:
    return {name for name in dir(kind) if isinstance(getattr(kind, name, None), cached_property)}
