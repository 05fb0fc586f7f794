"""A chapter's outputs: tables, figures and prose, each carrying its ledger rows.

The rows and the CSV travel in the output's metadata, which nbval does not compare and the
site collects. So the reader sees rounded numbers and the ledger gets unrounded ones.
"""

import json
import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from html import escape
from textwrap import dedent
from typing import Any

import matplotlib.pyplot as plt
import pandas as pd
from IPython.display import display
from matplotlib.figure import Figure

from whalelib._checks import choice
from whalelib._result import Result, inert_csv
from whalelib.errors import InputError
from whalelib.report import _claims, _notices, _style, _tables
from whalelib.report._ledger import BASES, ITEMS, Check, Row, judge

METADATA_KEY, FINDING_KEY = "whalelib", "whalelib_finding"
#: Each has a script, explorer-KIND.js, among the builder's static files.
EXPLORERS = ("quota", "series", "limit")
_FINDING_KINDS = ("misprint", "unstated convention", "method", "not recomputed", "our limit")


class Report:
    """The outputs of one chapter. Making one also sets the book's figure style.

    Args:
        paper: the paper's name in the ledger, such as "raftery-zeh-1998".
        basis: what the results rest on, unless a call says otherwise: "raw" records,
            "printed" tables, "reconstructed" inputs, "simulated" data, or "none".
        assumptions: the stand-ins and presets that they rest on, likewise.

    Each output has a `name`, unique in the book, for its anchor and its file in tables/.
    """

    def __init__(self, paper: str, basis: str, assumptions: Sequence[str] = ()) -> None:
        self._paper, self._basis, self._assumptions = paper, basis, assumptions
        self._seed: int | None = None
        _style.apply()

    def published(self, claim: str) -> Any:
        """A number that the paper prints, from data/PAPER/claims.csv or quoted.csv.

        A claim with a row for each line of a table gives a Series, indexed by its labels.
        """
        return _claims.published(self._paper, claim)

    def seed(self, default: int) -> int:
        """The chapter's seed: `default`, unless WHALELIB_SEED_SHIFT asks for another run."""
        self._seed = default + 1000 * int(os.environ.get("WHALELIB_SEED_SHIFT", "0"))
        return self._seed

    def claims(
        self,
        name: str,
        recomputed: Mapping[str, Any],
        caption: str,
        *,
        by: str = "",
        beside: pd.DataFrame | None = None,
        mc_error: Mapping[str, Any] | None = None,
        folded: bool = False,
    ) -> None:
        """Show recomputed values beside the claims in data/PAPER/claims.csv, and judge them.

        Args:
            name: the output's name.
            recomputed: a value for each claim, by its name. A column of a table takes a Series
                or a dict, keyed by the rows' labels. A claim of basis "none" takes None.
            caption: what the table shows.
            by: the heading over the labels. With it the table has the paper's layout, with a
                column for each claim; without it, a line for each number.
            beside: further columns of that table as printed, indexed by the labels.
            mc_error: Monte Carlo standard errors, by claim. They widen no tolerance, and mark
                a verdict as borderline where another seed could change it.
            folded: show the caption alone, until the reader opens the table.
        """
        errors = mc_error or {}
        if errors and self._seed is None:
            raise InputError(f"{name}: a Monte Carlo error needs a seed from report.seed")
        if strays := errors.keys() - recomputed.keys():
            raise InputError(f"{name}: a Monte Carlo error for {min(strays)}, which has no value")
        columns = [
            _claims.judge(self._paper, claim, value, errors.get(claim), self._seed)
            for claim, value in recomputed.items()
        ]
        rows = [row for column in columns for row in column]
        table = _tables.paper_layout(by, columns, beside) if by else _tables.claim_lines(rows)
        if folded:
            table = _tables.Html(f"<details><summary>Show the numbers</summary>{table}</details>")
        items = ", ".join(dict.fromkeys(row.item for row in rows))
        on_stand_ins = any(row.basis == "reconstructed" for row in rows)
        basis = "reconstructed" if on_stand_ins else rows[0].basis
        _show(name, items, caption, basis, rows, table, csv=_comparison_csv(rows))

    def expect(self, holds: object, statement: str) -> None:
        """Check a `statement` that the chapter's prose relies on.

        One that fails stops the project's own book. Anywhere else it gives a notice.
        """
        if holds:
            return
        text = f"The chapter says this, and it no longer holds: {statement}"
        if _notices.checks() == "strict":
            raise AssertionError(text)
        _notices.notify(text)

    def compare(
        self,
        name: str,
        item: str,
        checks: Sequence[Check],
        *,
        by: pd.Series | None = None,
        caption: str = "Published beside recomputed.",
        basis: str | None = None,
        assumptions: Sequence[str] | None = None,
    ) -> None:
        """Show published beside recomputed values, and enter each in the ledger under `item`.

        With `by`, the labels of a table's rows, each check is a column of that table.
        """
        basis, rests_on = self._footing(basis, assumptions)
        labels = [""] if by is None else [str(label) for label in by]
        columns = [judge(check, self._paper, item, basis, rests_on, labels) for check in checks]
        rows = [row for column in columns for row in column if row]
        if by is None:
            table = _tables.long_comparison(rows)
        else:
            table = _tables.wide_comparison(by, [check.quantity for check in checks], columns)
        _show(name, item, caption, basis, rows, table, csv=_comparison_csv(rows))

    def table(
        self,
        name: str,
        frame: pd.DataFrame,
        caption: str,
        formats: Mapping[str, str] | str = ".4g",
        *,
        shown: pd.DataFrame | None = None,
        basis: str | None = None,
    ) -> None:
        """Show a frame's columns, and offer them as a download.

        `formats` is a format such as ",.0f" for all floats, or one for each column.
        `shown` is another arrangement of the same results, for the page alone.
        """
        basis, _ = self._footing(basis, None)
        table = _tables.frame_table(frame if shown is None else shown, formats)
        _show(name, "", caption, basis, [], table, csv=_csv(frame, basis))

    def figure(
        self,
        name: str,
        figure: Figure,
        caption: str,
        alt: str,
        *,
        item: str = "",
        schematic: bool = False,
        basis: str | None = None,
        assumptions: Sequence[str] | None = None,
        explorer: Mapping[str, Any] | None = None,
    ) -> None:
        """Show a figure, stamped if it is a schematic or rests on made-up inputs.

        `alt` describes it to a reader who cannot see it. With `item`, it enters the ledger:
        as `illustrated` if simulated or schematic, and otherwise as `redrawn`.
        `explorer` holds the `kind` and the numbers of one of the site's explorers, which then
        takes the figure's place wherever JavaScript runs.
        """
        basis, rests_on = self._footing(basis, assumptions)
        if stamp := "Schematic" if schematic else _tables.BASIS_LABELS.get(basis):
            figure.suptitle(stamp.upper(), x=0.99, ha="right", size=8.5, color=_style.RED)
        plt.close(figure)
        display({"image/png": _style.png(figure), "text/plain": alt}, raw=True)
        verdict = "illustrated" if schematic or basis == "simulated" else "redrawn"
        rows = [Row(self._paper, item, caption, basis, verdict, "", rests_on)] if item else []
        extra = {"alt": alt}
        if explorer:
            choice("the explorer's kind", explorer.get("kind"), EXPLORERS)
            extra["explorer"] = json.dumps(explorer, separators=(",", ":"), allow_nan=False)
        _show(name, item, caption, basis, rows, **extra)

    def result(self, name: str, fit: Result, caption: str) -> None:
        """Show a fit's own table under this report's label, and offer its frame as a download."""
        basis = self._footing(None, None)[0]
        _show(name, "", caption, basis, [], fit._repr_html_(), csv=_csv(fit.to_frame(), basis))

    def finding(
        self,
        see: str,
        kind: str,
        text: str,
        size: str,
        changes: str = "No.",
        *,
        matters: str = "number",
    ) -> None:
        """Enter a paragraph on the findings page, with a link to the output named `see`.

        Args:
            see: the output that shows it.
            kind: "misprint", "unstated convention", "method", "not recomputed" or "our limit".
            text: the finding, in one sentence.
            size: what the paper did, what was found, and how surely.
            changes: whether it changes a conclusion, and who should care.
            matters: "decision" if it could change one, or "number" if it only moves a result.
        """
        choice("kind", kind, _FINDING_KINDS)
        choice("matters", matters, ("decision", "number"))
        self._finding(see=see, kind=kind, text=text, size=size, changes=changes, matters=matters)

    def slip(
        self, see: str, where: str, text: str, *, printed: str, ours: str, confirmed_by: str = ""
    ) -> None:
        """Enter a slip of the pen on the findings page, with a link to the output named `see`.

        Args:
            see: the output that shows it.
            where: its place in the paper, such as "Table 5".
            text: what the number or formula is.
            printed: what our copy of the paper has.
            ours: what we get.
            confirmed_by: what shows that the slip is the paper's. Without it, the page says
                that the fault may lie in our copy.
        """
        self._finding(
            see=see,
            kind="misprint",
            text=text,
            size=f"Printed as {printed}; we get {ours}.",
            changes="No.",
            matters="slip",
            where=where,
            printed=printed,
            ours=ours,
            confirmed_by=confirmed_by,
        )

    def input(self, name: str, item: str, quantity: str, reason: str) -> None:
        """Enter in the ledger a published value that was transcribed and used."""
        self._note(name, Row(self._paper, item, quantity, "printed", "input", reason))

    def unavailable(self, name: str, item: str, quantity: str, missing: str) -> None:
        """Enter in the ledger a result that cannot be recomputed without `missing`."""
        reason = f"It needs {missing}."
        self._note(name, Row(self._paper, item, quantity, "none", "unavailable", reason))

    def say(self, text: str) -> None:
        """Show prose that quotes computed numbers, as Markdown."""
        display({"text/markdown": dedent(text).strip()}, raw=True)

    def _finding(self, **fields: str) -> None:
        shown = {"text/plain": f"{fields['text']} {fields['size']}"}
        display(shown, metadata={FINDING_KEY: {"paper": self._paper} | fields}, raw=True)

    def _note(self, name: str, row: Row) -> None:
        _show(name, row.item, f"{row.quantity}. {row.reason}", row.basis, [row])

    def _footing(self, basis: str | None, assumptions: Sequence[str] | None) -> tuple[str, str]:
        basis = basis or self._basis
        choice("basis", basis, BASES)
        names = self._assumptions if assumptions is None else assumptions
        if basis == "reconstructed" and not names:
            raise InputError("a reconstructed result must name its stand-ins in assumptions")
        return basis, "; ".join(names)


def _comparison_csv(rows: list[Row]) -> str:
    kept = ["quantity", "published", "recomputed", "tolerance", "verdict", "basis"]
    return inert_csv(pd.DataFrame(map(asdict, rows), columns=kept))


def _csv(frame: pd.DataFrame, basis: str) -> str:
    return inert_csv(frame.assign(basis=basis) if basis in _tables.BASIS_LABELS else frame)


def _place(item: str) -> str:
    """An item in words, so that its number is not taken for the book's own."""
    if not item.startswith(ITEMS):
        return item
    return "The paper's " + re.sub(r"Section ([A-Z][a-z]+)", r"\1 section", item)


def _show(
    name: str, item: str, caption: str, basis: str, rows: list[Row], table: str = "", **extra: str
) -> None:
    if not re.fullmatch(r"[a-z0-9]+(-[a-z0-9]+)*", name):
        raise InputError(f"the name {name!r} must be lower-case words joined by hyphens")
    label = _tables.BASIS_LABELS.get(basis)
    counted = [row.verdict for row in rows if row.kind == "result"]
    tally = _tables.tally(counted)
    parts = [
        f"<strong>{escape(_place(item))}.</strong>" if item else "",
        f'<span class="basis">{label}.</span>' if label else "",
        escape(caption),
        tally,
        "(not counting arithmetic or repeats)" if tally and len(counted) < len(rows) else "",
    ]
    html = f'<p class="result-caption">{" ".join(filter(None, parts))}</p>\n{table}'
    payload: dict[str, Any] = {"name": name, "rows": [asdict(row) for row in rows], **extra}
    display({"text/html": html, "text/plain": caption}, metadata={METADATA_KEY: payload}, raw=True)
