"""Whether an instance meets the hypotheses of a space."""

import sys
from collections.abc import Iterable, Iterator
from contextlib import redirect_stdout

from schedverify.core.blame import blamed, located
from schedverify.core.instance import Instance
from schedverify.core.space import Space
from schedverify.errors import InputError, NotApplicableError
from schedverify.functions.binder import Given, call
from schedverify.functions.loading import load_function, plain
from schedverify.functions.statements import watch_hypothesis


def admits(space: Space, instance: Instance) -> bool:
    """Whether the instance has enough tasks, the fixed values, and what `where` asks."""
    if instance.tasks < space.min_tasks:
        return False
    if space.fixed:
        fields = instance.fields()
        if any(set(_numbers(fields[name])) - {value} for name, value in space.fixed):
            return False
    if space.where is None:
        return True
    function = load_function(space.where) if isinstance(space.where, str) else space.where
    try:
        with redirect_stdout(sys.stderr):
            answer = call(function, given := Given(instance))
            watch_hypothesis(function, given)
            # A tuple, a list or a generator would be true whatever it held.
            if answer is not None and not isinstance(plain(answer), Iterable):
                return bool(answer)
    except NotApplicableError:
        return False
    except InputError:
        raise
    except (Exception, SystemExit) as error:
        raise blamed(error, function, "hypothesis", instance) from None
    returned = "None" if answer is None else f"a {type(answer).__name__}"
    raise InputError(
        f"the hypothesis {located(function)} returned {returned}; return True or False"
    )


def _numbers(value: object) -> Iterator[object]:
    if isinstance(value, list):
        for item in value:
            yield from _numbers(item)
    elif value is not None:
        yield value
