"""Reading an instance from a file in any format."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from schedverify.core.built_in import split_online, with_online
from schedverify.core.catalogue import find_problem, instance_from_json
from schedverify.core.instance import Instance, describe
from schedverify.core.problem import Problem
from schedverify.core.validation import suggestion
from schedverify.errors import InputError
from schedverify.exact.numbers import MAX_DIGITS, brief, read_amount, read_count
from schedverify.formats.fitting import complete, fit
from schedverify.formats.jobs import OWN
from schedverify.formats.recognise import FORMATS, READERS, recognise, serves
from schedverify.formats.source import NUMBER_STYLES, Purpose, Source, rounded
from schedverify.formats.tables.columns import MEANINGS, role_of
from schedverify.formats.text import FilePath, read_bytes
from schedverify.formats.words import plain


@dataclass(frozen=True)
class Reading:
    """An instance, and what was dropped, merged or assumed on the way to it.

    `machine_names` and the `unit` of time are the file's own, if it has any.
    """

    instance: Instance
    format: str
    summary: str
    notices: tuple[str, ...]
    machine_names: tuple[str, ...] = ()
    unit: str = ""

    def to_json(self) -> dict[str, object]:
        """Return the reading as a JSON document."""
        return {
            "instance": self.instance.to_json(),
            "format": self.format,
            "summary": self.summary,
            "notices": list(self.notices),
            "machine_names": list(self.machine_names) or None,
        }


def read_instance(
    path: FilePath,
    *,
    format: str | None = None,
    problem: str | Problem | None = None,
    problems: Sequence[str] = (),
    machines: int | None = None,
    capacity: object = None,
    slots: int | None = None,
    index: int | None = None,
    first: int | None = None,
    transpose: bool = False,
    port_rate: object = None,
    columns: Mapping[str, str] | None = None,
    ignore_columns: Sequence[str] = (),
    numbers: Sequence[str] = (),
    round: int | None = None,
    encoding: str | None = None,
    purpose: Purpose = Purpose.JUDGE,
) -> Reading:
    """Read an instance. Anything ambiguous is an `InputError`, as is an option that cannot apply.

    Args:
        path: The file.
        format: One of `FORMATS`. By default it is recognised from the content.
        problem: The problem to read it as: a name, three-field notation, or a `Problem`.
        problems: A hint, used only where the file allows several readings.
        machines: The number of machines, where the file has none.
        capacity: A bin's size, where the file has none.
        slots: The most jobs on a machine, where the file does not say.
        index: Which of the file's instances, from 1.
        first: Keep only so many jobs.
        transpose: Whether the rows of a matrix are machines.
        port_rate: A port's megabytes a second, in a coflow trace.
        columns: What columns mean, by title, such as `{"ElapsedRaw": "time"}`.
        ignore_columns: The titles of columns, sheets and `key: value` lines to leave out.
        numbers: How to read ambiguous cells: "fractions", "h:mm", "m:ss", "decimal-point" or
            "decimal-comma".
        round: Round every number to so many decimal places.
        encoding: The code page of a file that is not Unicode. By default it is detected.
        purpose: What the commands read it for. By default nothing may be left open.
    """
    choices = [("format", format, FORMATS), *(("--numbers", n, NUMBER_STYLES) for n in numbers)]
    for kind, name, names in choices:
        if name is not None and name not in names:
            raise InputError(f"unknown {kind} {brief(name)}; {suggestion(name, names)}")
    problem, is_online = split_online(problem)
    source = Source(
        name=str(path),
        is_online=is_online,
        problem=None if problem is None else find_problem(problem).name,
        data=read_bytes(path),
        problems=tuple(problems),
        machines=None if machines is None else read_count(machines, "--machines", 1),
        capacity=None if capacity is None else read_amount(capacity, "--capacity"),
        slots=None if slots is None else read_count(slots, "--slots", 1),
        index=None if index is None else read_count(index, "--index", 1),
        first=None if first is None else read_count(first, "--first", 1),
        transpose=transpose,
        port_rate=None if port_rate is None else read_amount(port_rate, "--port-rate"),
        ignore_columns=tuple(ignore_columns),
        numbers=tuple(numbers),
        round=None if round is None else min(read_count(round, "--round"), MAX_DIGITS),
        encoding=encoding,
        purpose=purpose,
        format_is_named=format is not None,
    )
    for flag, value in (("--port-rate", source.port_rate), ("--capacity", source.capacity)):
        if value == 0:
            raise InputError(f"{flag}: must be positive")
    _name_columns(source, columns or {})
    return _read(source, format or recognise(source))


def _read(source: Source, format: str) -> Reading:
    _refuse_idle_options(source, format)
    found = READERS[format].read(source)
    source.ask_for(source.settings.pop("problem", None))
    if source.instances == 1:
        source.pick(1)
    hints = [hint for hint in source.problems if serves(format, hint)]
    document = complete(source, found) if isinstance(found, dict) else fit(source, found, hints)
    if source.is_online:
        document["problem"] = with_online(str(source.problem))
    for name in source.ignore_columns:
        if plain(name) not in source.skipped_keys:
            raise source.error(f"--ignore-column {brief(name)}, but the file has nothing so named")
    try:
        instance = instance_from_json(rounded(source, document))
    except InputError as error:
        raise source.error(str(error)) from None
    which = f", instance {source.index or 1} of {source.instances}" if source.instances > 1 else ""
    summary = f"read {source.name} as {format}{which}: {describe(instance)}"
    names = () if isinstance(found, dict) else tuple(found.machine_names)
    return Reading(instance, format, summary, tuple(source.notices), names, source.unit)


def _name_columns(source: Source, columns: Mapping[str, str]) -> None:
    """Record the meanings that the user gives to titles, by a flag or by a problem's fields."""
    own: list[str] = []
    if source.problem and (table := find_problem(source.problem).table):
        shared = [*table.shared, *["machines"] * table.has_machines]
        source.shared_fields = {plain(name): name for name in shared}
        source.shared_fields |= {"machines": "m"} if "m" in shared else {}
        source.job_fields, own = tuple(table.jobs), [*table.jobs, *table.shared]
    meanings = {name.casefold(): OWN + name for name in own}
    for title, word in columns.items():
        meaning = OWN + word if word in own else word if word in MEANINGS else role_of(word).name
        if word not in own and meaning not in MEANINGS:
            hint = suggestion(word, own or MEANINGS)
            raise InputError(f"--column {brief(title)}: unknown meaning {brief(word)}; {hint}")
        meanings[title.strip().casefold()] = meaning
    source.meanings, source.named_columns = meanings, tuple(columns)


def _refuse_idle_options(source: Source, format: str) -> None:
    of_jobs = READERS[format].serves != ("graph",) and format != "coflow"
    spelt_out = source.job_fields or source.fields.environment
    if source.problem and not serves(format, source.problem) and not (of_jobs and spelt_out):
        raise source.error(f"--problem {source.problem} does not suit the format {format}")
    for flag, given, formats in (
        ("--transpose", source.transpose, ("open-shop", "flow-shop", "unrelated", "table")),
        ("--port-rate", source.port_rate, ("coflow",)),
        ("--column", source.named_columns, ("table", "json", "flexible-job-shop")),
    ):
        if given and format not in formats:
            raise source.error(f"{flag} applies only to {', '.join(formats)}; this is {format}")
