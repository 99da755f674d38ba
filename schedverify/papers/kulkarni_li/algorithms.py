"""The paper's three algorithms, and their settings."""

from schedverify import Algorithm, InputError, Parameter
from schedverify.exact.numbers import Number, read_amount, read_count
from schedverify.papers.kulkarni_li.precedence.migratory import lp_migratory
from schedverify.papers.kulkarni_li.precedence.nonmigratory import lp_nonmigratory
from schedverify.papers.kulkarni_li.shop.geometric_cover import geometric_cover
from schedverify.papers.shared import one_of


def _read_speed(value: object, where: str) -> Number:
    speed = read_amount(value, where)
    if not speed:
        raise InputError(f"{where}: must be above 0")
    return speed


_TIME_INDEXED = (
    Parameter(
        "speed", "the migratory schedule's speed: 6 as in the paper; 4 suffices", _read_speed
    ),
    Parameter(
        "growth",
        "how fast the program's slots lengthen; 0 keeps one a step (default: the least that fits)",
        read_amount,
    ),
    Parameter(
        "program",
        "ours (the default), or paper, which orders only the jobs' mean times along the arcs",
        one_of("ours", "paper"),
    ),
)

GEOMETRIC_COVER = Algorithm(
    "geometric-cover",
    "concurrent-shop",
    "rounds a knapsack-cover LP on rectangles to deadlines, and runs EDF",
    geometric_cover,
    (
        Parameter(
            "rounding",
            "practical (the default, never worse) or paper",
            one_of("practical", "paper"),
        ),
        Parameter("seed", "the seed of the quasi-uniform sampling", read_count),
    ),
    preference=0,
    is_quick_on=lambda shop: shop.tasks <= 200,
    family="general",
)
LP_MIGRATORY = Algorithm(
    "lp-migratory",
    "precedence",
    "runs jobs by their half-points in a time-indexed LP, at speed 6",
    lp_migratory,
    _TIME_INDEXED,
    preference=0,
    is_quick_on=lambda instance: instance.tasks <= 60,
    family="general",
)
LP_NONMIGRATORY = Algorithm(
    "lp-nonmigratory",
    "precedence",
    "lp-migratory with each job kept on one machine, at 4 - 1/m times its speed",
    lp_nonmigratory,
    _TIME_INDEXED,
    family="general",
)
