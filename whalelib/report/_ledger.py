"""The ledger's rows, and the rule that turns a comparison into a verdict."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass

import numpy as np
from numpy.typing import ArrayLike

from whalelib._checks import choice
from whalelib.errors import InputError

BASES = ("raw", "printed", "reconstructed", "simulated", "none")
KINDS = ("result", "arithmetic", "repeat")
#: The first word of an item of a paper, in the ledger's order. Those in the text are not listed.
ITEMS = ("Abstract", "Table", "Figure", "Section", "Appendix")
IN_TEXT = ("Abstract", "Section", "Appendix")
VERDICTS = (
    "reproduced",
    "close",
    "differs",
    "redrawn",
    "illustrated",
    "input",
    "unavailable",
    "pending",
)
#: How far another seed may move a result, in Monte Carlo standard errors. A ledger of hundreds
#: of rows would trip over 3.
MC_ERRORS = 4


def significant(value: float, digits: int) -> str:
    """A number to so many significant digits, with no exponent."""
    return np.format_float_positional(value, digits, fractional=False, trim="-")


@dataclass(frozen=True)
class Row:
    """A ledger row as a chapter states it. The site adds the page and the stored flag."""

    paper: str
    item: str
    quantity: str
    basis: str
    verdict: str
    reason: str = ""
    assumptions: str = ""
    published: float | None = None
    recomputed: float | None = None
    tolerance: float | None = None
    decimals: int = 0
    explained: str = ""
    kind: str = "result"
    claim: str = ""
    label: str = ""
    borderline: bool = False
    mc_error: float | None = None


@dataclass(frozen=True, eq=False)
class Check:
    """A published number, or a column of them, beside its recomputation.

    This states a comparison in code. The book keeps its own as data: see `Report.claims`.

    Attributes:
        quantity: what the number is, in words, with its units.
        published: as printed; NaN where the paper leaves a cell empty.
        recomputed: unrounded, in the paper's units.
        decimals: how it was printed: 2 for 0.93, and -2 for a 7,800 rounded to hundreds.
            A difference within that rounding is `reproduced`. None means an exact count.
        se: the result's own published standard error. A quarter of it is `close`.
        tolerance: what counts as `close` where there is no `se`. It needs a `reason`.
        mc_error: the recomputation's Monte Carlo standard error. It needs the `seed`.
            Four of them are added to the rounding, which `Report.claims` never does.
        explained: the label of the section of this chapter that explains a difference.
    """

    quantity: str
    published: ArrayLike
    recomputed: ArrayLike
    decimals: ArrayLike | None
    _: KW_ONLY
    se: ArrayLike | None = None
    tolerance: ArrayLike | None = None
    reason: str = ""
    mc_error: ArrayLike | None = None
    seed: int | None = None
    explained: str = ""

    def __post_init__(self) -> None:
        if self.tolerance is not None and (self.se is not None or not self.reason):
            raise InputError(f"{self.quantity}: a tolerance needs a reason, and no published se")
        if self.mc_error is not None and self.seed is None:
            raise InputError(f"{self.quantity}: a Monte Carlo error needs its seed")


def judge(
    check: Check, paper: str, item: str, basis: str, assumptions: str, labels: Sequence[str]
) -> list[Row | None]:
    """One row for each label, or None where nothing was published."""
    choice("the basis of a comparison", basis, ("raw", "printed", "reconstructed"))

    def spread(values: ArrayLike | None, *, shared: bool = True) -> np.ndarray:
        array = np.asarray(np.nan if values is None else values, dtype=float).ravel()
        if len(array) != len(labels) and not (shared and len(array) == 1):
            raise InputError(f"{check.quantity}: {len(array)} values for {len(labels)} rows")
        return np.broadcast_to(array, len(labels))

    rows: list[Row | None] = []
    for label, published, recomputed, *limits in zip(
        labels,
        spread(check.published, shared=False),
        spread(check.recomputed, shared=False),
        *map(spread, (check.decimals, check.se, check.tolerance, check.mc_error)),
        strict=True,
    ):
        quantity = f"{check.quantity}, {label}" if label else check.quantity
        if np.isnan(published):
            rows.append(None)
            continue
        if not np.isfinite(recomputed):
            raise InputError(f"{item}, {quantity}: the recomputed value is {recomputed}")
        verdict, tolerance, reason = _verdict(check, basis, abs(recomputed - published), *limits)
        rows.append(
            Row(
                paper=paper,
                item=item,
                quantity=quantity,
                basis=basis,
                verdict=verdict,
                reason=reason,
                assumptions=assumptions,
                published=float(published),
                recomputed=float(recomputed),
                tolerance=float(tolerance),
                decimals=int(np.nan_to_num(limits[0])),
                explained=check.explained if verdict != "reproduced" else "",
            )
        )
    return rows


def _verdict(
    check: Check, basis: str, gap: float, decimals: float, se: float, stated: float, mc: float
) -> tuple[str, float, str]:
    """The verdict, the tolerance that decided it, and why that is the tolerance."""
    tight, why = (0.0, "exact") if np.isnan(decimals) else (10**-decimals / 2, "printed rounding")
    noise = f" (Monte Carlo SE {significant(mc, 2)}, seed {check.seed})" if np.isfinite(mc) else ""
    if noise:
        tight, why = tight + MC_ERRORS * mc, f"{why} plus {MC_ERRORS} SEs{noise}"
    wide, wide_why = tight, why
    if se / 4 > tight:
        wide, wide_why = se / 4, f"a quarter of the published standard error{noise}"
    elif stated > tight:
        wide, wide_why = stated, check.reason + noise
    # A tie such as 2.435 against 2.44 must not hang on binary arithmetic.
    gap *= 1 - 1e-9
    if gap <= tight and basis != "reconstructed":
        return "reproduced", tight, why
    return "close" if gap <= wide else "differs", wide, wide_why
