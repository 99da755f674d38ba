"""Hypothesis strategies, for property tests of your own."""

from schedverify.core.arguments import public
from schedverify.search import strategies

__all__ = ["instances"]

instances = public(strategies.instances)
