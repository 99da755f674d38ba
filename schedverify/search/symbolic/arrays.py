"""NumPy on symbolic times, as far as it does with objects what it does with machine numbers.

It does not where an array of integers drops a fraction, or a sort orders equal numbers as the
processor likes. Those steps end the trace, and so does any function that is not listed here.
"""

import math
import sys
from fractions import Fraction
from typing import Any

from schedverify.search.symbolic.numbers import Time, Tracer, form_of
from schedverify.trials.stand_ins import Callback, is_users

_FUNCTIONS = (
    "array asarray zeros ones empty full zeros_like ones_like empty_like full_like copy "
    "sum cumsum mean min max amin amax argmin argmax sort argsort searchsorted diff dot clip "
    "where nonzero flatnonzero count_nonzero all any take flip roll append delete insert "
    "concatenate stack hstack vstack column_stack reshape ravel transpose shape ndim size"
)
_UNLIKE_METHODS = ("argpartition", "partition", "put", "fill", "flat")


def numpy_stand_ins(numpy: Any, tracer: Tracer) -> dict[tuple[Any, str], Callback]:
    """Return the functions that take the place of NumPy's."""

    class Times(numpy.ndarray):  # type: ignore[misc]
        """An array of objects. A real run has floats there if it `has_floats`, else integers."""

        has_floats = False

        def __array_finalize__(self, source: object) -> None:
            self.has_floats = getattr(source, "has_floats", False)

        def __array_ufunc__(self, ufunc: Any, method: str, *args: Any, **options: Any) -> Any:
            return call(getattr(ufunc, method), args, options)

        def __array_function__(self, function: Callback, *_: object) -> None:
            tracer.refuse(f"calls NumPy's {function.__name__} on times")

        def __getattribute__(self, name: str) -> Any:
            if name in _UNLIKE_METHODS:
                tracer.refuse(f"uses the {name} of an array of times")
            return super().__getattribute__(name)

        def __setitem__(self, place: object, value: object) -> None:
            entries = bare(call(array, (value, object), {})).flat
            if not self.has_floats and any(map(_is_fractional, entries)):
                tracer.refuse("stores a fraction in an array of integers", differs=True)
            call(numpy.ndarray.__setitem__, (self, place, value), {})

        def argsort(self, *args: Any, **options: Any) -> Any:
            return call(argsort, (self, *args), options)

    array, argsort = numpy.array, numpy.argsort

    def bare(value: Any) -> Any:
        if type(value) in (list, tuple):
            return type(value)(map(bare, value))
        return value.view(numpy.ndarray) if type(value) is Times else value

    def call(function: Callback, args: Any, options: dict[str, Any], floats: bool = False) -> Any:
        tracer.numpy_calls += 1
        try:
            if function is argsort and array(args[0]).dtype == object:
                require_stable(*args[1:], **options)
            result = function(*bare(args), **{k: bare(v) for k, v in options.items()})
        finally:
            tracer.numpy_calls -= 1
        if type(result) is not numpy.ndarray or result.dtype not in (float, object):
            return result
        times = result.astype(object, copy=False).view(Times)
        floats |= any(type(arg) is Times and arg.has_floats for arg in args)
        times.has_floats = floats or result.dtype == float
        return times

    def require_stable(axis: object = -1, kind: object = None, *_: object, **more: object) -> None:
        if kind not in ("stable", "mergesort") and not more.get("stable"):
            what = 'leaves the order of equal times to the processor (give kind="stable")'
            tracer.refuse(what, differs=True)

    def stand_in(name: str, original: Callback) -> Callback:
        def function(*args: Any, **options: Any) -> Any:
            if not is_users(sys._getframe(1).f_code.co_filename):
                return original(*args, **options)
            if name in ("array", "asarray") and args:
                dtype = args[1] if len(args) > 1 else options.get("dtype")
                if dtype is not None and numpy.dtype(dtype).char == "d":
                    entries = call(original, (args[0], object), {}, floats=True)
                    if any(type(entry) is Time for entry in bare(entries).flat):
                        return entries
            return call(original, args, options)

        return function

    return {(numpy, name): stand_in(name, getattr(numpy, name)) for name in _FUNCTIONS.split()}


def _is_fractional(number: Any) -> bool:
    if type(number) is float and not math.isfinite(number):
        return False  # An array of integers refuses it, as real runs show.
    return any(Fraction(coefficient).denominator > 1 for coefficient in form_of(number))
