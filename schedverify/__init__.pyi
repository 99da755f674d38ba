# The public names, for type checkers and editors. `__init__.py` loads each on first use.

from schedverify.authoring.keywords import Samples as Samples
from schedverify.authoring.paper import Paper as Paper
from schedverify.checker import InvalidCertificateError as InvalidCertificateError
from schedverify.checker import verify as verify
from schedverify.claims.algorithm import Algorithm as Algorithm
from schedverify.claims.algorithm import Bound as Bound
from schedverify.claims.algorithm import Outcome as Outcome
from schedverify.claims.algorithm import Parameter as Parameter
from schedverify.claims.algorithm import Run as Run
from schedverify.claims.chance import Chance as Chance
from schedverify.claims.checks import Comparison as Comparison
from schedverify.claims.checks import Control as Control
from schedverify.claims.checks import Guarantee as Guarantee
from schedverify.claims.checks import Property as Property
from schedverify.claims.checks import Rule as Rule
from schedverify.claims.checks import none_of as none_of
from schedverify.claims.claim import Claim as Claim
from schedverify.claims.claim import Curve as Curve
from schedverify.claims.claim import Figure as Figure
from schedverify.claims.claim import Finding as Finding
from schedverify.claims.claim import Plot as Plot
from schedverify.claims.controls import instead as instead
from schedverify.claims.controls import smaller_ratio as smaller_ratio
from schedverify.claims.controls import tightened as tightened
from schedverify.claims.controls import weakened as weakened
from schedverify.claims.ties import Ties as Ties
from schedverify.commands.audit import AuditResult as AuditResult
from schedverify.commands.audit import audit_claims as audit_claims
from schedverify.commands.check import check as check
from schedverify.commands.check_result import CheckResult as CheckResult
from schedverify.commands.conformance import assert_conforms as assert_conforms
from schedverify.commands.hunt import assert_ratio as assert_ratio
from schedverify.commands.hunt import hunt as hunt
from schedverify.commands.hunt import hunt_by_machines as hunt_by_machines
from schedverify.commands.resolve import optimum as optimum
from schedverify.commands.resolve import run as run
from schedverify.commands.worst import worst as worst
from schedverify.core.catalogue import instance_from_json as instance_from_json
from schedverify.core.instance import Instance as Instance
from schedverify.core.layout import Sketch as Sketch
from schedverify.core.problem import Problem as Problem
from schedverify.core.schedule import Piece as Piece
from schedverify.core.schedule import Schedule as Schedule
from schedverify.core.space import Space as Space
from schedverify.errors import InputError as InputError
from schedverify.errors import LimitError as LimitError
from schedverify.errors import NotApplicableError as NotApplicableError
from schedverify.formats.instances import read_instance as read_instance
from schedverify.functions.rates import rates as rates
from schedverify.games.play import game as game
from schedverify.games.result import GameResult as GameResult
from schedverify.lemmas import parse_lemma as parse_lemma
from schedverify.lemmas import prove as prove
from schedverify.lemmas import read_lemma as read_lemma
from schedverify.problems.concurrent_shop.instance import ConcurrentShop as ConcurrentShop
from schedverify.problems.edge_sum.instance import EdgeSum as EdgeSum
from schedverify.problems.makespan.instance import Makespan as Makespan
from schedverify.problems.migration.instance import Migration as Migration
from schedverify.problems.precedence.instance import Precedence as Precedence
from schedverify.problems.shared.preemptive.delay_costs import DelayCost as DelayCost
from schedverify.problems.weighted_completion.instance import (
    WeightedCompletion as WeightedCompletion,
)
from schedverify.search.guided.hunt_result import HuntResult as HuntResult
from schedverify.search.worst_result import Worst as Worst
from schedverify.solvers.lp import LinearProgram as LinearProgram

__version__: str
