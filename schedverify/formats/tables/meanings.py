"""What the columns of a table of jobs mean, where their titles leave that open."""

import re
from string import ascii_uppercase

from schedverify.exact.numbers import brief
from schedverify.formats.jobs import Jobs
from schedverify.formats.limits import MAX_ITEMS, require_at_most
from schedverify.formats.source import is_whole, listed
from schedverify.formats.tables.columns import Role, counts_up, is_measure, nearest
from schedverify.formats.tables.table import Column, Table, ignoring
from schedverify.formats.words import NO_RESOURCES, is_constraining_title, plain, words_of

_ENDS_OF_A_JOB = {"head": "release", "tail": "tail"}
_PERCENTILES = ("p50", "p75", "p90", "p95", "p99")
# Times, weights and dates in other languages, which must not pass for the names of machines.
_FOREIGN = re.compile(
    "dauer|.*zeit$|gewicht|frist|termin$|duree|temps$|poids|delai|echeance|dura[ct]|tiempo|tempo$|"
    "peso|plazo|prazo|scadenza|czas|waga|время|длительность|вес$|срок"
)
_MACHINE = re.compile(
    r"(?i)[cgt]pu|fpga|(?<![a-z])(?:m|mas?chine|server|host|node|worker|runner|processor|"
    r"station|line|robot|printer|oven|lathe|mill|saw|drill|press|grinder|cnc)(?:ing)?(?![a-z])"
)
_COUNT = re.compile("quantity|quantities|qty|counts?|multiplicity|pieces|pcs|frequency|demands?")
_NUMBER_OF = re.compile("(?:(?:number|num|no)of)?(?:items|jobs|tasks)|number")
_DEMAND = re.compile(r".*(demand|usage|requirement)s?|(r|res|resource)\d+")
_SIZE = re.compile("sizes?|lengths?|widths?|weights?|volumes?")


def settle_times(table: Table, ask: bool) -> None:
    """Give a meaning to the columns that have none of their own, or else `ask` for one."""
    _settle_heads_and_tails(table)
    lettered = [column for column in table.columns if len(column.title) == 1]
    if "".join(c.title for c in lettered).upper().startswith("ABCD") and not table.source.meanings:
        for column in lettered:  # D is no due date here
            column.role = Role("")
    # Beside "Cost max", the "min" of "Cost min" is no unit.
    upper = {plain(c.title)[:-3] + "min" for c in table.columns if plain(c.title).endswith("max")}
    for column in table.columns:
        if plain(column.title) in upper and column.title.casefold() not in table.source.meanings:
            column.role = Role("")
    named = [c for c in table.all("time") if c.title.casefold() in table.source.meanings]
    if named:
        for column in table.all("time") + table.all("time on"):
            column.role = column.role._replace(name="time" if column in named else "")
    if len(named) > 1:
        _take_for_machines(table, named)
    if table.all("time on") and all(c.title in _PERCENTILES for c in table.all("time on")):
        for column in table.all("time on"):
            column.role = Role("maybe time")
    likely = table.all("maybe time")
    for column in likely:
        column.role = column.role._replace(name="")
    if table.roles & {"time", "time on", "start", "vertex"}:
        return
    columns = [column for column in table.all("") if table.holds_numbers(column)]
    if len(columns) < 2:  # with no machines to sum up, a total or a mean may be the time
        columns = [*table.all("total"), *columns]
    titles = [column.title for column in columns]
    # pandas gives the title 0 to a series that has no name.
    if len(columns) == 1 and (columns[0] in likely or titles[0] == "0"):
        columns[0].role = columns[0].role._replace(name="time")
        table.source.note(f"the column {brief(titles[0])} gives the times")
    elif table.roles & {"from", "to"} or not columns or not all(titles):
        return
    elif "machine" not in table.roles and _are_machines(table, columns):
        _take_for_machines(table, columns)
    elif ask and not table.source.job_fields:
        first = next((column for column in likely if column in columns), columns[0])
        others = ignoring(column for column in columns if column is not first)
        raise table.error(
            f"which column is the time? The numbers are in {listed(titles)}. Pass, for example, "
            f"--column {brief(first.title + '=time')} {others}".strip()
            + ("; if they are machines, pass --column TITLE=time for each" if others else "")
        )


def _settle_heads_and_tails(table: Table) -> None:
    """A tail and a head are the ends of an edge, unless they stand beside a job."""
    ends = [column for column in table.columns if plain(column.title) in _ENDS_OF_A_JOB]
    titles = {plain(column.title) for column in table.columns}
    of_jobs = table.source.machines or (table.source.problem and not table.source.wants("graph"))
    if of_jobs or titles & {"job", "body"} or not {"from", "to"} <= table.roles:
        for column in ends:
            if table.holds_numbers(column) and column.role.name in ("from", "to"):
                column.role = Role(_ENDS_OF_A_JOB[plain(column.title)])


def _are_machines(table: Table, columns: list[Column]) -> bool:
    """Whether these columns of numbers can only be the times on machines."""
    titles = [column.title for column in columns]
    if counts_up(titles):
        return True
    # Titles such as lathe_time and mill_time differ only in the machine.
    stems = [re.sub(r"(?i)[ _]?(?:time|duration)(?: on )?[ _]?", "", title) for title in titles]
    are_times = all(stem and stem != title for stem, title in zip(stems, titles, strict=True))
    titles = stems if are_times else titles
    if len(titles) < 2 or any(map(nearest, titles)) or titles[0] in _PERCENTILES:
        return False
    if any(is_measure(title) or _FOREIGN.match(plain(title)) for title in titles) or any(
        is_constraining_title(re.sub("(?i)machine", "", title)) for title in titles
    ):
        return False
    if ascii_uppercase.startswith("".join(titles).upper()) or all(map(_MACHINE.search, titles)):
        return True
    # Any other numbers may as well be a time and a weight, unless the problem needs a row of times.
    fields, keys = table.source.fields, [column.title for column in table.all("id")]
    has_rows = fields.times in ("every", "route", "operations") or fields.environment == "R"
    return are_times or has_rows or any(re.search("(?i)machine", key) for key in keys)


def _take_for_machines(table: Table, columns: list[Column]) -> None:
    titles = [column.title for column in columns]
    for position, column in enumerate(columns, 1):
        number = int(column.title) if all(map(is_whole, titles)) else position
        column.role = Role("time on", number, column.role.unit)
    table.source.note(
        f"rows were read as jobs, and the columns {listed(titles)} as times on machines"
    )


def settle_counts(table: Table, packed: bool) -> None:
    """Tell a count of items from a job's demand for a resource. `packed` says there are bins."""
    sizes = [c for c in table.columns if _SIZE.fullmatch("".join(words_of(c.title)[:1]))]
    if packed and sizes and not table.roles & {"time", "time on"}:
        sizes[0].role = Role("time")
    # After the first column, "jobs" or "number" may say how many a row stands for.
    for column in () if table.roles & {"machine", "position", "after", "from"} else table.all("id"):
        title, cells = plain(column.title), table.cells(column)
        is_open = column.title.casefold() not in table.source.meanings and not counts_up(cells)
        counts = _NUMBER_OF.fullmatch(title) and (column is not table.columns[0] or "of" in title)
        if counts and is_open and all(map(is_whole, cells)):
            flags = (f"--column {brief(f'{column.title}={word}')}" for word in ("count", "id"))
            cause = f"the column {column} may count equal jobs, or name them"
            raise table.error(f"{cause}; pass {' or '.join(flags)}")
    are_items = packed and "after" not in table.roles
    for column in table.all("") + table.all("unsupported") + table.all("copies") * packed:
        title = plain(column.title)
        if not table.holds_numbers(column) or not table.roles & {"time", "time on"}:
            continue
        is_demand = _DEMAND.fullmatch(title) and (packed or "after" in table.roles)
        if is_demand and not (are_items and sizes and _COUNT.fullmatch(title)):
            raise table.error(f"the column {column} is a demand, and {NO_RESOURCES}")
        if are_items and (_COUNT.fullmatch(title) or column.role.name == "copies"):
            column.role = Role("count")
        elif _COUNT.fullmatch(title):
            raise table.error(
                f"if the column {column} counts equal jobs, pass --column "
                f"{brief(column.title + '=count')}; if the time is for all, {ignoring([column])}"
            )


def may_count_items(column: Column) -> bool:
    """Whether a column may say that its row stands for several equal items."""
    return column.role.name in ("count", "copies") or bool(_COUNT.fullmatch(plain(column.title)))


def repeat_jobs(table: Table, jobs: Jobs) -> None:
    """Make as many jobs of each row as its count says, named "beam (1)", "beam (2)" and so on."""
    counts = jobs.values.pop("count")
    for job, count in enumerate(counts):
        if type(count) is not int:
            raise table.error(f"the count of {brief(jobs.name(job))} must be a whole number")
    if "after" in jobs.values:
        raise table.error("a row that stands for several jobs cannot have predecessors")
    require_at_most(sum(counts), MAX_ITEMS, "jobs", table.name)
    rows = [(row, copy) for row, count in enumerate(counts) for copy in range(1, count + 1)]
    jobs.values = {key: [values[row] for row, _ in rows] for key, values in jobs.values.items()}
    if jobs.ids:
        jobs.ids = [jobs.ids[row] + f" ({copy})" * (counts[row] > 1) for row, copy in rows]
