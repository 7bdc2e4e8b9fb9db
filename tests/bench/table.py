"""A measured row, its verdict, and how it is printed."""

from typing import NamedTuple, Optional

NOTES = {
    "MISSED*": "the control missed too, so this measures the machine (is it idle?)",
    "VOID": "the machine stalled during the run, and the figure means nothing",
}


class Target(NamedTuple):
    """A bound on a row's ratio to its limit, or on the figure itself."""

    bound: float
    at_least: bool
    inclusive: bool = True

    def met_by(self, value):
        if value == self.bound:
            return self.inclusive
        return (value > self.bound) == self.at_least

    def __str__(self):
        return f"{'>' if self.at_least else '<'}{'=' if self.inclusive else ''} {self.bound:g}"


def at_least(bound):
    return Target(bound, at_least=True)


def at_most(bound):
    return Target(bound, at_least=False)


def under(bound):
    return Target(bound, at_least=False, inclusive=False)


class Row(NamedTuple):
    """With a limit, the target is about figure / limit. control and slcand are like figure."""

    measure: str
    figure: float
    target: Optional[Target]
    limit: Optional[float] = None
    control: Optional[float] = None
    slcand: Optional[float] = None

    def _meets(self, figure):
        return self.target.met_by(figure if self.limit is None else figure / self.limit)

    def verdict(self):
        if not self.target:
            return "-"
        # No rate can pass its limit, except in a simulator that is catching up after a stall.
        if self.limit and self.target.at_least and self.figure > 1.01 * self.limit:
            return "VOID"
        if self._meets(self.figure):
            return "met"
        return "MISSED*" if self.control and not self._meets(self.control) else "MISSED"


def _print(name, measure, *cells):
    print(f"{name:<11} {measure:<37}", *(f"{cell:>8}" for cell in cells), flush=True)


def _number(value):
    if value is None:
        return "-"
    return str(value) if isinstance(value, int) else f"{value:#.4g}".rstrip(".")


def _ratio(value, base):
    return "-" if value is None or base is None else f"{value / base:.3f}"


def print_heading(rivals):
    _print("row", "measure", "figure", "limit", "ratio", "target", "verdict",
           *(("control", "slcand", "x slcand") if rivals else ()))


def print_row(name, row):
    rivals = (_ratio(row.control, row.limit), _number(row.slcand), _ratio(row.figure, row.slcand))
    _print(name, row.measure, _number(row.figure), _number(row.limit),
           _ratio(row.figure, row.limit), str(row.target or "-"), row.verdict(),
           *(rivals if row.control else ()))


def print_notes(rows):
    for verdict in sorted(NOTES.keys() & {row.verdict() for row in rows}):
        print(f"{verdict}: {NOTES[verdict]}", flush=True)
