"""Sections 2.2 and 2.3: the paper's rounding, through a set cover and a multi-cover of boxes."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, TypeAlias

from schedverify.exact.numbers import Number
from schedverify.papers.kulkarni_li.shop.cover_lp import BETA, nearly_bought
from schedverify.papers.kulkarni_li.shop.rectangles import Covering, Point
from schedverify.papers.kulkarni_li.shop.sampling import Element, Sample, sample_cover

Box: TypeAlias = tuple[tuple[int, int], ...]  # the first and last coordinate on each axis
Shares: TypeAlias = dict[int, Number]


class Site(NamedTuple):
    """A point in space, and how many objects must contain it."""

    place: tuple[int, ...]
    demand: int


@dataclass(frozen=True)
class BoxCover:
    """An object is a union of boxes, one for each machine. The first axis is the machine's."""

    objects: dict[int, dict[int, Box]]
    sites: list[Site]

    @cached_property
    def elements(self) -> list[Element]:
        """Forget the geometry, and keep which objects contain each site."""
        on_level: dict[int, list[tuple[int, Box]]] = defaultdict(list)
        for r, boxes in self.objects.items():
            for level, box in boxes.items():
                on_level[level].append((r, box))
        return [
            Element(frozenset(r for r, box in on_level[place[0]] if _inside(place, box)), demand)
            for place, demand in self.sites
        ]


@dataclass(frozen=True)
class Rounding:
    """Each stage of the rounding. The points have their rounded demands and capacities."""

    bought: frozenset[int]
    scaled: Shares
    heavy: list[Point]
    light: list[Point]
    heavy_instance: BoxCover
    light_instance: BoxCover
    heavy_sample: Sample
    light_sample: Sample

    @property
    def cover(self) -> frozenset[int]:
        """The rectangles of all three steps."""
        return self.bought | self.heavy_sample.bought | self.light_sample.bought


def round_cover(covering: Covering, x: Sequence[Number], seed: int) -> Rounding:
    """Round any x that obeys the knapsack-cover rows for S*."""
    bought = frozenset(nearly_bought(x))
    scaled = {r: BETA * share for r, share in enumerate(x) if share and r not in bought}
    heavy: list[Point] = []
    light: list[Point] = []
    for point in covering.points(bought):
        rounded = _to_powers_of_two(point, scaled)
        (heavy if large_share(rounded, scaled) >= 1 else light).append(rounded)
    heavy_instance = hyper_4cuboids(covering, heavy)
    light_instance = hyper_cuboids(covering, light, scaled)
    heavy_sample = sample_cover(heavy_instance.elements, scaled, seed)
    light_sample = sample_cover(light_instance.elements, scaled, seed)
    return Rounding(
        bought, scaled, heavy, light, heavy_instance, light_instance, heavy_sample, light_sample
    )


def large_share(point: Point, scaled: Shares) -> Number:
    """Return the left side of (11): the share of the rectangles that meet the demand alone."""
    return sum(scaled[r] for r, capacity in point.capacities.items() if capacity >= point.demand)


def hyper_4cuboids(covering: Covering, heavy: list[Point]) -> BoxCover:
    """Build the set cover of the heavy points. The fourth axis is demand and capacity."""
    objects: dict[int, dict[int, Box]] = defaultdict(dict)
    for machine, r, capacity in _used(heavy):
        _, release, bottom, top, _ = covering.rectangles[r]
        level = 2 * machine
        objects[r][level] = ((level, level), (0, release), (bottom, top - 1), (0, capacity))
    return BoxCover(objects, [Site((2 * p.machine, p.t1, p.t2, p.demand), 1) for p in heavy])


def hyper_cuboids(covering: Covering, light: list[Point], scaled: Shares) -> BoxCover:
    """Build the multi-cover of the light points. Each class has its own stretch of the last axis.

    A point has a site for each class below its own, which asks for as many rectangles as the
    class wholly gives it in the fractional solution.
    """

    def shift(capacity: int) -> int:
        return (capacity.bit_length() - 1) * (covering.shop.horizon + 1)

    objects: dict[int, dict[int, Box]] = defaultdict(dict)
    for machine, r, capacity in _used(light):
        _, release, bottom, top, _ = covering.rectangles[r]
        level, up = 2 * machine, shift(capacity)
        objects[r][level] = ((level, level), (0, release), (up + bottom, up + top - 1))
    sites = []
    for machine, t1, t2, demand, capacities in light:
        of_class: Shares = defaultdict(int)
        for r, capacity in capacities.items():
            if capacity < demand:
                of_class[capacity] += scaled[r]
        for capacity, share in of_class.items():
            if share >= 1:
                sites.append(Site((2 * machine, t1, shift(capacity) + t2), math.floor(share)))
    return BoxCover(objects, sites)


def _to_powers_of_two(point: Point, scaled: Shares) -> Point:
    """Round the demand up and the capacities down, and keep the rectangles that have a share."""
    capacities = {r: 1 << c.bit_length() - 1 for r, c in point.capacities.items() if r in scaled}
    return point._replace(demand=1 << (point.demand - 1).bit_length(), capacities=capacities)


def _used(points: list[Point]) -> list[tuple[int, int, int]]:
    return sorted({(p.machine, r, c) for p in points for r, c in p.capacities.items()})


def _inside(place: tuple[int, ...], box: Box) -> bool:
    return all(low <= value <= high for value, (low, high) in zip(place, box, strict=True))
