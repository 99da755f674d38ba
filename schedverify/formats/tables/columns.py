"""What the name of a column means."""

import difflib
import re
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import NamedTuple

from schedverify.formats.source import is_whole
from schedverify.formats.tables.numerals import UNIT_NAMES
from schedverify.formats.words import plain, statement_in, words_of

_SYNONYMS = {
    "id": "id job task name no nr number index j label order orderid customer activity coflow "
    "edge process pid item test testname testid testcase file filename rowlabels",
    "vertex": "vertex node disk vertexid nodeid diskid",
    "machine": "machine processor server resource worker assignment assignedto machineid machineno "
    "machinename workerid bin shard runner workcenter workcentre",
    "time": "time p pj pi pij duration length processing processingtime proctime runtime size work "
    "executiontime exectime servicetime bursttime transfertime len dur burst body",
    "weight": "weight w wj wi wt importance",
    "release": "release r rj ri releasetime releasedate arrival arrivaltime ready readytime "
    "earlieststart",
    "due": "due d dj di duedate duetime",
    "deadline": "deadline harddeadline",
    "tail": "q qj qi deliverytime tailtime",
    "route": "route routing machineorder machinesequence",
    "copies": "copies replica replication replicationfactor",
    "count": "",  # of equal items; see `meanings.py`
    "after": "after predecessor pred dependson dependency dependencies dep depends parent requires "
    "prerequisite prereq immediatepredecessor precededby",
    "before": "before successor succ children precedes",
    "cost": "cost kind costkind costtype costfunction objective",
    "power": "power exponent",
    "points": "points steps",
    "from": "from source src u tail sender origin fromnode fromnodeid sourcedisk fromdisk "
    "sourcenode sourceid id1 node1 vertex1 disk1 end1 endpoint1",
    "to": "to target dst dest destination v head receiver tonode tonodeid targetdisk todisk "
    "destinationdisk targetnode targetid id2 node2 vertex2 disk2 end2 endpoint2",
    "from weight": "fromweight sourceweight uweight weightu",
    "to weight": "toweight targetweight destinationweight vweight weightv",
    "start": "start starttime begin begintime sj",
    "end": "end endtime finish finishtime stop completion completiontime cj",
    "position": "position rank sequence seq operation op step stage operationid opid opno",
    "speed": "speed",
    "capacity": "capacity cap bincapacity binsize",
    "slots": "slots",
    # Known, so that they are never taken for machines. A low priority may mean urgent, or not.
    "unsupported": "priority profit value penalty quantity qty price setup setuptime delay "
    "eligible eligibility eligiblemachine allowed allowedmachine",
    "maybe time": "width volume",
    "total": "total sum rowtotal grandtotal all average avg mean",
}
MEANINGS = tuple(role for role in _SYNONYMS if role not in ("unsupported", "maybe time", "total"))
_ROLES = {word: role for role, words in _SYNONYMS.items() for word in words.split()}
_MACHINE = "(?:m|mc|machine|processor|proc|cpu|server|port)"
_NUMBERED = {
    "time on": re.compile(
        rf"(?:(?:p|time|processingtime|duration)(?:on)?{_MACHINE}?|{_MACHINE})(\d{{1,9}})(?:time)?"
    ),
    "weight on": re.compile(rf"(?:w|weight)(?:on)?{_MACHINE}?(\d{{1,9}})"),
    "job label": re.compile(r"(?:j|job|task)(\d{1,9})"),
}
_BRACKET = re.compile(r"[(\[]([^()\[\]]*)[)\]]\s*$")
_AGGREGATE = re.compile(r"(?:sum|average|max|min) of (.+)")
_TIME_WORD = re.compile("times?|durations?|elapsed|(?:run|wall|cpu)time|wall|latency|took|effort")
_MOMENT_WORD = re.compile(
    "start.*|end.*|finish.*|submit.*|created|count|date|stamp|limit|wait.*|queue.*"
)
_MEASURE_WORD = re.compile(
    "n|num|number|no|id|count|size|bytes?|[kmg]i?b|mem|memory|ram|rss|n?cpus|n?gpus|cores|threads|"
    "n?nodes|n?tasks|tokens|lines|rows|pages|code|status|score|rate|percent|pct|year|age|amount|"
    "retries|attempts?|failures|errors|assertions|min|std|median|raw|load|demand|volume|width|"
    "height|limit|date|timestamp|actual|estimated?|planned|expected|baseline|old|new|runs?|trial|"
    "user|sys|system|real|queue|wait|setup|total"
)
_CORNER = re.compile(r"[\\/]| vs\.? | x ")


class Role(NamedTuple):
    """A column's meaning ("" if unknown), its machine's number, and its unit of time.

    A title such as "elapsed" is "maybe time", until the other columns settle it.
    """

    name: str
    number: int = 0
    unit: str = ""


@lru_cache(maxsize=4096)
def role_of(title: str) -> Role:
    if len(title) > 80:
        return Role("")
    if title in ("x", "V1", "values"):  # R's and pandas' titles for a column that has no name
        return Role("maybe time")
    words, title = words_of(title), title.strip().lower()
    if pivoted := _AGGREGATE.fullmatch(title):
        return role_of(pivoted[1])
    # A corner cell such as "Machine\Job" names the rows first.
    parts = [_lookup(plain(part)) for part in _CORNER.split(title)]
    if {part.name for part in parts} == {"id", "machine"}:
        return parts[0]
    role = _lookup(plain(title) or ("id" if title == "#" else ""))
    if role.name:
        return role
    unit = UNIT_NAMES.get(words[-1], "") if words else ""
    bracket = _BRACKET.search(title)
    if bracket or (unit and len(words) > 1):
        rest = title[: bracket.start() if bracket else title.rfind(words[-1])]
        unit = UNIT_NAMES.get(plain(bracket[1]), "") if bracket else unit
        role = _lookup(plain(re.sub(r"[\s_]in[\s_]$", "", rest)))
    timed = any(map(_TIME_WORD.fullmatch, words)) or (unit.endswith("s") and unit == words[-1])
    timed = timed or words[-1:] in (["sec"], ["secs"], ["mins"], ["hrs"])
    if not role.name and timed and not any(map(_MOMENT_WORD.fullmatch, words)):
        return Role("maybe time", unit=unit)
    return role._replace(unit=unit) if role.name else role


def machine_number(label: str) -> int | None:
    """Return the number in a label such as 2, M2, "Machine 2" or W2, if it has one."""
    role = role_of(label)
    return int(label) if is_whole(label) else role.number if role.name.endswith(" on") else None


def is_measure(title: str) -> bool:
    """Tell a title such as NCPUS or exit_code, which names a quantity and not a machine."""
    return any(_MEASURE_WORD.fullmatch(w) or _TIME_WORD.fullmatch(w) for w in words_of(title))


def _lookup(word: str) -> Role:
    for form in (word, re.sub("^(?:job|task|edge|vertex|node|activity|numberof)", "", word)):
        if role := _ROLES.get(form) or (len(form) > 2 and _ROLES.get(form.removesuffix("s"))):
            return Role(role)
    for role, pattern in _NUMBERED.items():
        if match := pattern.fullmatch(word):
            return Role(role, int(match[1]))
    return Role("")


def nearest(title: str) -> str | None:
    """Return the role of which this title may be a misspelling."""
    words = [word for word in _ROLES if len(word) > 2]
    close = difflib.get_close_matches(plain(title[:80]), words, n=1, cutoff=0.75)
    return _ROLES[close[0]] if close else None


def counts_up(cells: Sequence[str]) -> bool:
    """Tell 1, 2, 3, ... or 0, 1, 2, ..."""
    first = int(bool(cells) and cells[0] != "0")
    return bool(cells) and all(cell == str(n) for n, cell in enumerate(cells, first))


def header_score(cells: Sequence[str], role_of: Callable[[str], Role] = role_of) -> tuple[int, int]:
    """Rate a row as a header: by the meanings it names, then by having more than one cell."""
    filled = [cell for cell in cells if cell]
    if "Column Labels" in filled:  # the line above the header of a pivot table
        return 0, 0
    roles = {role_of(cell).name for cell in filled} - {"", "unsupported"}
    if len(cells) == 1 and statement_in(cells[0]):
        return 0, 0
    if len(filled) == 1 and roles == {"maybe time"} and " " in filled[0] and cells[0]:  # a title
        return 0, 0
    numbers = [cell for cell in filled if re.fullmatch(r"[\d.,]+", cell)]
    if numbers:
        corner = "" if filled[0] == numbers[0] else role_of(filled[0]).name or "?"
        labelled = corner in ("id", "machine") or (not corner and not cells[0])
        if not labelled or not (counts_up(numbers) or len(numbers) > 2):
            return 0, 0
        if (not corner and not counts_up(numbers)) or (corner == "machine" and len(numbers) < 2):
            return 0, 0
        roles.add("numbers")
    return len(roles), min(len(filled), 2)
