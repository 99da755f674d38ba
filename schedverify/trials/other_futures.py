"""Second instances, which an online or non-clairvoyant algorithm cannot at first tell apart.

Each is a change to the jobs of an instance's JSON. No job changes its place in the list, as an
algorithm may know a job by its number.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from operator import itemgetter
from typing import Any

from schedverify.core.validation import Document
from schedverify.exact.numbers import Number, read_number, to_json

_MOST_MOMENTS = 24

Jobs = list[Document]
Change = Callable[[Jobs], Jobs]


def other_futures(
    tasks: int, is_list: bool, releases: Sequence[Number], hides_lengths: bool
) -> Iterator[Change]:
    """Yield changes to the later jobs of a list, or to those released later, and to lengths."""
    for count in _spread(range(1, tasks)) if is_list else ():
        later = range(count, tasks)
        yield from (itemgetter(slice(count)), partial(_alike, 0, {}, later))
        yield from (partial(_reversed, later), partial(_raised, "time", 3, later))
    if releases and not is_list:
        first, last = min(releases), max(releases)
        moments = {*releases, *(range(int(last)) if last <= _MOST_MOMENTS else ())}
        for moment in _spread(sorted(time for time in moments if time > first)):
            coming = [job for job, release in enumerate(releases) if release >= moment]
            # Every instance with this past gives the same result, so any two meet through it.
            yield partial(_alike, releases.index(first), {"release": to_json(moment)}, coming)
            yield from (partial(_raised, "release", 2, coming), partial(_reversed, coming))
            yield partial(_raised, "time", 3, coming)
            if coming[-1] == tasks - 1:
                yield itemgetter(slice(tasks - 1))
    for job in _spread(range(tasks)) if hides_lengths else ():
        yield from (partial(_raised, "time", factor, [job]) for factor in (1, 3))


def _spread(moments: Sequence[Any]) -> Sequence[Any]:
    """Return the moments from the last back, or on a large instance an even sample of them."""
    return moments[:: -max(-(-len(moments) // _MOST_MOMENTS), 1)]


def _alike(model: int, changes: Document, places: Sequence[int], jobs: Jobs) -> Jobs:
    return _like(dict.fromkeys(places, jobs[model] | changes), jobs)


def _reversed(places: Sequence[int], jobs: Jobs) -> Jobs:
    """This keeps every sum, and so it meets a hypothesis that the other changes would break."""
    return _like({a: jobs[b] for a, b in zip(places, reversed(places), strict=True)}, jobs)


def _raised(key: str, factor: int, places: Sequence[int], jobs: Jobs) -> Jobs:
    values = {place: read_number(jobs[place].get(key, 0), key) * factor + 1 for place in places}
    return _like({place: jobs[place] | {key: to_json(x)} for place, x in values.items()}, jobs)


def _like(models: dict[int, Document], jobs: Jobs) -> Jobs:
    """Give some jobs the numbers of their models. They keep their names and predecessors."""
    own, changed = ("id", "after"), jobs[:]
    for place, model in models.items():
        changed[place] = {key: value for key, value in model.items() if key not in own}
        changed[place] |= {key: jobs[place][key] for key in own if key in jobs[place]}
    return changed
