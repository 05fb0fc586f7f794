"""Gather the ledger and the result tables from the chapters' outputs."""

from collections.abc import Collection, Mapping
from dataclasses import asdict, dataclass
from pathlib import Path

import pandas as pd
from nbformat import NotebookNode

from whalelib._builder.pages import findings, results
from whalelib._result import inert_csv
from whalelib.inputs.printed import read_table
from whalelib.report import _claims
from whalelib.report._ledger import IN_TEXT, ITEMS, Row

COLUMNS = [
    "paper",
    "item",
    "quantity",
    "published",
    "recomputed",
    "tolerance",
    "basis",
    "verdict",
    "reason",
    "assumptions",
    "stored",
    "page",
    "kind",
]


class LedgerError(ValueError):
    """Chapters whose outputs do not make one ledger."""


@dataclass(frozen=True)
class Entry:
    """A row, with where it came from. Links are from the site's root."""

    row: Row
    page: str = ""
    stored: bool = False

    @property
    def explanation(self) -> str:
        """The link to the section that explains a difference, if there is one."""
        return f"{self.page.split('#')[0]}#{self.row.explained}" if self.row.explained else ""


def gather(
    notebooks: Mapping[str, NotebookNode], stored: Collection[str], data: Path
) -> tuple[list[Entry], dict[str, str]]:
    """The entries, and each table's CSV. What `data` lists and no chapter covers is pending."""
    items = read_table("items", data)
    entries, tables, homes = [], {}, dict[str, str]()
    known = set(zip(items["paper"], items["item"], strict=True))
    for docname, notebook in notebooks.items():
        for _, payload in (found for cell in notebook.cells for found in results(cell)):
            name = payload["name"]
            if name in homes:
                raise LedgerError(f"{docname}: the name '{name}' is taken in {homes[name]}")
            homes[name] = docname
            if "csv" in payload:
                tables[name] = payload["csv"]
            for row in (Row(**fields) for fields in payload["rows"]):
                in_text = row.item.startswith(IN_TEXT)
                if (row.paper, row.item) not in known and not (
                    in_text and row.paper in set(items["paper"])
                ):
                    raise LedgerError(f"{docname}: {row.paper} has no item '{row.item}'")
                entries.append(Entry(row, f"{docname}.html#{name}", docname in stored))

    papers = list(dict.fromkeys(items["paper"]))
    entries += _unclaimed(entries, papers, data)
    covered = {(entry.row.paper, entry.row.item) for entry in entries}
    for paper, item, title in items[["paper", "item", "title"]].itertuples(index=False):
        if (paper, item) not in covered:
            entries.append(Entry(Row(paper, item, title, "none", "pending")))
    entries.sort(key=lambda entry: (papers.index(entry.row.paper), _order(entry.row.item)))
    return entries, tables


def _unclaimed(entries: list[Entry], papers: list[str], data: Path) -> list[Entry]:
    """A pending entry for each claim that no chapter has entered. None may be entered twice."""
    entered: dict[tuple[str, str, str], str] = {}
    for entry in entries:
        key = entry.row.paper, entry.row.claim, entry.row.label
        if entry.row.claim and key in entered:
            raise LedgerError(f"{entry.page}: the claim '{key[1]}' is entered at {entered[key]}")
        entered[key] = entry.page
    return [
        Entry(_claims.pending(paper, claim))
        for paper in papers
        for claim in _claims.read(paper, folder=data).itertuples()
        if (paper, claim.claim, claim.label) not in entered
    ]


def gather_findings(notebooks: Mapping[str, NotebookNode]) -> list[dict[str, str]]:
    """The chapters' findings, each with the `page` link to the output that shows it."""
    gathered = []
    for docname, notebook in notebooks.items():
        names = {payload["name"] for cell in notebook.cells for _, payload in results(cell)}
        for finding in findings(notebook):
            if finding["see"] not in names:
                raise LedgerError(
                    f"{docname}: a finding cites '{finding['see']}', which is not there"
                )
            gathered.append(finding | {"page": f"{docname}.html#{finding['see']}"})
    return gathered


def _order(item: str) -> tuple[int, bool, int, str]:
    kind, _, number = item.partition(" ")
    place = ITEMS.index(kind) if kind in ITEMS else len(ITEMS)
    return place, number.startswith("A"), len(number) * (kind != "Section"), number


def ledger_csv(entries: list[Entry]) -> str:
    """The text of ledger.csv."""
    records = []
    for entry in entries:
        link = f"; explained at {entry.explanation}" if entry.explanation else ""
        extra = {"reason": entry.row.reason + link, "stored": str(entry.stored).lower()}
        records.append(asdict(entry.row) | extra | {"page": entry.page})
    return inert_csv(pd.DataFrame(records, columns=COLUMNS))
