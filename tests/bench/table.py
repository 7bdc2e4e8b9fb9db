"""A measured row, its verdict, and how it is printed."""

from typing import NamedTuple, Optional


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
    judged = row.figure if row.limit is None else row.figure / row.limit
    rivals = (_ratio(row.control, row.limit), _number(row.slcand), _ratio(row.figure, row.slcand))
    verdict = ("-", "-")
    if row.target:
        verdict = (str(row.target), "met" if row.target.met_by(judged) else "MISSED")
    _print(name, row.measure, _number(row.figure), _number(row.limit),
           _ratio(row.figure, row.limit), *verdict, *(rivals if row.control else ()))
