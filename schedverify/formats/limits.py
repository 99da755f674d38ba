"""How large an input may be. docs/formats.md states each of these."""

from schedverify.errors import InputError

MAX_FILE_BYTES = 512 * 2**20
MAX_UNPACKED_BYTES = 256 * 2**20
MAX_VERTICES = 2_000_000
MAX_ITEMS = 10_000_000
MAX_MACHINES = 100_000
MAX_CELLS = 50_000_000
MAX_SHEET_ROWS = 2**20
# The most that a header may declare of each thing, where that is not `MAX_ITEMS`.
MOST = {"machines": MAX_MACHINES, "ports": MAX_MACHINES, "entries": MAX_CELLS}
MOST |= dict.fromkeys(("vertices", "rows", "columns"), MAX_VERTICES)


def require_at_most(count: int, limit: int, what: str, where: str) -> None:
    """Refuse a size, before anything of that size is built."""
    if count > limit:
        shown = f"{count:,}" if count < 10**30 else "over 10^30"
        raise InputError(f"{where}: {shown} {what}; the limit is {limit:,}")
