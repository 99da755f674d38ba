"""The words of titles and remarks, and which of them state part of a problem."""

import re
import unicodedata
from collections.abc import Callable, Iterable
from typing import NamedTuple

NO_RESOURCES = "jobs that share resources cannot be stated as any problem here"

_WORD = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+")
_STATEMENT = re.compile(r"([^\W\d][^:=\t]{0,40}?) *[:=\t][\s:=]*(\S.*)")
_SETTING_NAMES = {
    "problem": "problem",
    "machines": "machines m numberofmachines nummachines nmachines machinecount processors "
    "workers shards",
    "capacity": "capacity cap bincapacity binsize",
    "slots": "slots maxjobs jobspermachine",
    "speed": "speed",
    "speeds": "speeds machinespeeds",
    "ready": "ready readytimes machineready",
}
SETTINGS = {word: key for key, names in _SETTING_NAMES.items() for word in names.split()}
_CONSTRAINT = re.compile(
    "capacit(?:y|ies)|slots?|deadlines?|due|releases?|speeds?|routes?|routing|setups?|"
    "changeovers?|predecessors?|successors?|preceden.*|prereq.*|depend.*|requires|preempt.*|"
    "conflicts?|incompatib.*|eligib.*|horizon|lags?|downtime|unavailab.*|objective|minimi[sz]e|"
    "maximi[sz]e"
)
# Too common in prose to stop at, but telling as the title of a column.
_CONSTRAINING_TITLE = re.compile(
    "after|before|needs|block.*|waits?|follows|upstream|downstream|allowed|forbidden|pinned|runs|must|"
    "affinity|machines?|windows?|earliest|latest|arrivals?|priority|availab.*|until"
)
_DESCRIPTIVE = re.compile(
    "seed|version|date|year|month|week|day|page|instance|id|name|title|run|generated|created|"
    "exported|updated|printed|n|jobs|tasks|items|rows|tests|optimum|optimal|best|bound|total"
)


class Statement(NamedTuple):
    """A line such as `capacity: 7`."""

    key: str
    value: str


def plain(title: str) -> str:
    """Drop letter case, accents, spaces and punctuation."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", title).casefold()))


def twins(names: Iterable[str], spell: Callable[[str], str] = str.casefold) -> list[str]:
    """Return the first two of these distinct names that `spell` makes one, if there are any."""
    spellings: dict[str, str] = {}
    for name in names:
        if (twin := spellings.setdefault(spell(name), name)) != name:
            return [twin, name]
    return []


def words_of(title: str) -> list[str]:
    """Split "ElapsedRaw" or "wall_time (s)" into lower-case words."""
    return [word.lower() for word in _WORD.findall(title[:400])]


def statement_in(line: str) -> Statement | None:
    """Read `key: value`, `key = value` or two cells; or `key value`, if the key is a setting."""
    line = line.lstrip("#% \t")
    if match := _STATEMENT.fullmatch(line):
        return Statement(match[1], match[2])
    match = re.fullmatch(r"(\D{2,40}?) +(\d[\d\s.,/]*)|(problem) +(\S+)", line, re.IGNORECASE)
    if match and plain(key := match[1] or match[3]) in SETTINGS:
        return Statement(key, match[2] or match[4])
    return None


def may_constrain(line: str) -> bool:
    """Tell a remark that may state part of the problem from one that only describes the file."""
    statement = statement_in(line)
    if statement and re.fullmatch(r"\d[\d\s.,]*", statement.value):
        return not any(map(_DESCRIPTIVE.fullmatch, words_of(statement.key)))
    if statement and any(map(_CONSTRAINT.fullmatch, words_of(statement.key))):
        return True
    if re.search(r"(?<!no )(?<!non-)(?<!without )\bpre-?empt", line, re.IGNORECASE):
        return True
    # "a capacity of 7" or "2 slots", but not "Instance 7, with due dates" or "Deadlines 2024"
    words = re.findall(r"[^\W\d_]+|\d[\d./-]*", line[:400].lower())
    numbers = [at for at, word in enumerate(words) if re.fullmatch(r"(?!20\d\d)\d+\.?\d*", word)]
    near = (word for at in numbers for word in words[max(at - 4, 0) : at + 2])
    return any(map(_CONSTRAINT.fullmatch, near))


def is_constraining_title(title: str) -> bool:
    """Tell the title of a column or a sheet that may hold part of the problem."""
    return any(
        _CONSTRAINT.fullmatch(w) or _CONSTRAINING_TITLE.fullmatch(w) for w in words_of(title)
    )
