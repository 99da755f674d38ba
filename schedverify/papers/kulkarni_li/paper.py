"""What Kulkarni and Li's paper contributes."""

from schedverify import Figure, Paper
from schedverify.papers.kulkarni_li.precedence import claims as precedence
from schedverify.papers.kulkarni_li.precedence.algorithms import LP_MIGRATORY, LP_NONMIGRATORY
from schedverify.papers.kulkarni_li.shop import claims as shop
from schedverify.papers.kulkarni_li.shop.families import ratio_plot
from schedverify.papers.kulkarni_li.shop.geometric_cover import GEOMETRIC_COVER

PAPER = Paper(
    "kulkarni-li",
    authors="Kulkarni and Li",
    title="Flow-time Optimization for Concurrent Open-Shop and Precedence Constrained "
    "Scheduling Models",
    source="APPROX/RANDOM 2018, doi:10.4230/LIPIcs.APPROX-RANDOM.2018.16",
    algorithms=(GEOMETRIC_COVER, LP_MIGRATORY, LP_NONMIGRATORY),
    figures=(
        Figure(
            "kulkarni-li/theorem-1.1",
            "Weighted flow time of 16 random jobs, over the bound that the paper's program proves.",
            ratio_plot,
        ),
    ),
)
shop.declare(PAPER)
precedence.declare(PAPER)
