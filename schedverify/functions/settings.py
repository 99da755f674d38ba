"""The values of parameters, each given to whatever names it."""

import inspect
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from functools import partial, update_wrapper

from schedverify.claims.algorithm import Algorithm, Conditions
from schedverify.core.ratio_claim import RatioClaim, Term, read_formula
from schedverify.core.space import Space
from schedverify.errors import InputError
from schedverify.exact.numbers import Number, brief
from schedverify.functions.answers import settings_of
from schedverify.functions.binder import OF_THE_INSTANCE, call_on
from schedverify.functions.loading import load_function

# These mean something already, so it is a slip to set one unless the algorithm has that parameter.
_RESERVED = {"m", "machines", *OF_THE_INSTANCE}


class Settings:
    """Gives each value of `--set` to all that name it: algorithms, formulas and the hypothesis.

    Ask for the algorithm last. It refuses a value that nothing has taken, as that is a slip.
    """

    def __init__(self, conditions: Conditions) -> None:
        if not isinstance(conditions.settings, Mapping):
            raise InputError(f"settings: expected a dict, found {brief(conditions.settings)}")
        self.conditions, self._values = conditions, dict(conditions.settings)
        self._taken: set[str] = set()
        if isinstance(speed := conditions.speed, str):
            self._taken |= set(filter(RatioClaim(speed).uses, self._values)) - _RESERVED
            speed = read_formula(speed, self._values, "the speed")
            self.conditions = replace(conditions, speed=speed)
        self._offered = {"speed": speed} if speed else {}
        self._offered |= self._values

    @property
    def left(self) -> dict[str, object]:
        """The values that nothing has taken so far."""
        return {name: value for name, value in self._values.items() if name not in self._taken}

    def _of(self, algorithm: Algorithm, also: Iterable[str] = ()) -> dict[str, object]:
        names = {name for name in self._values if algorithm.takes({name: None})}.union(also)
        self._taken |= names
        return {name: value for name, value in self._values.items() if name in names}

    def of_function(self, function: Callable[..., object]) -> dict[str, Number]:
        """Return the values that a hypothesis, a statement or a ratio takes."""
        values = settings_of(function, self._offered)
        self._taken |= set(values) - _RESERVED
        return values

    def claim(self, claim: RatioClaim | None) -> RatioClaim | None:
        """Return the claim, with the values that its formulas and functions use."""
        if claim is None:
            return None
        self._taken |= set(filter(claim.uses, self._values)) - _RESERVED
        claim = replace(claim, ratio=self._bound(claim.ratio), plus=self._bound(claim.plus))
        return claim.given(self._offered)

    def _bound(self, term: Term) -> Term:
        if not inspect.isfunction(term):
            return term
        bound = partial(call_on, term, **self.of_function(term))
        return update_wrapper(bound, term, ["__name__"], ())

    def space(self, space: Space) -> Space:
        """Return the space, with the values that its hypothesis takes."""
        where = load_function(space.where) if isinstance(space.where, str) else space.where
        if where is None or not (values := self.of_function(where)):
            return space
        return replace(space, where=update_wrapper(partial(where, **values), where))

    def rival(self, algorithm: Algorithm | None) -> Algorithm | None:
        """Return the algorithm or the bound to compare with. It runs at speed 1, and knows all."""
        return algorithm and algorithm.given(self._of(algorithm))

    def algorithm(self, algorithm: Algorithm, is_last: bool = True) -> Algorithm:
        """Return the algorithm that is judged, under all the conditions."""
        own = self._of(algorithm, also=self.left if is_last else ())
        return replace(self.conditions, settings=own).put_on(algorithm)

    def require_all_taken(self) -> None:
        """Where there is no algorithm, refuse a value that nothing has taken."""
        if self.left:
            raise InputError(f"nothing here has a parameter {brief(min(self.left))}")
