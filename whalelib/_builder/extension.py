"""Hook the chapters and the ledger into a Sphinx build."""

import json
import re
import shutil
from dataclasses import fields, is_dataclass
from functools import cache
from pathlib import Path
from typing import Any

import nbformat
from docutils import nodes
from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment
from sphinx.errors import SphinxError
from sphinx.search.en import SearchEnglish
from sphinx.util import logging
from sphinx.util.docutils import SphinxDirective, SphinxRole
from sphinx_external_toc.parsing import parse_toc_yaml

from whalelib._builder.cache import digest
from whalelib._builder.execute import ChapterError
from whalelib._builder.ledger import LedgerError, ledger_csv
from whalelib._builder.outcome import Outcome, run_book
from whalelib._builder.pages import changed_notice, for_download, lay_out, notices, to_root
from whalelib._builder.publish import write_manifest
from whalelib._builder.views import VIEWS, Results, quote
from whalelib.errors import InputError
from whalelib.report._display import EXPLORERS

#: Where `whalelib build` leaves the chapters that it ran, by the book's folder.
PREPARED: dict[Path, Outcome] = {}
_SHOWS_RESULTS = re.compile(r"\{(generated|ours|printed)\}")
#: Extensions that keep nothing while the pages of a site are read, but do not say so.
_STATELESS = ("sphinx_multitoc_numbering", "sphinx-mathjax-offline", "sphinx_jupyterbook_latex")
_logger = logging.getLogger(__name__)


class _Site:
    """One build's pages, and the files that go with them."""

    outcome: Outcome
    pages: dict[str, str]

    def start(self, app: Sphinx) -> None:
        root, cache = Path(app.srcdir), Path(app.outdir).parent / ".executed"
        try:
            self.outcome = outcome = PREPARED.get(root) or run_book(root, cache, _logger.info)
        except (ChapterError, InputError, LedgerError) as error:
            raise SphinxError(str(error)) from None
        self.pages = {}
        for name, notebook in outcome.notebooks.items():
            moved = [move for move in outcome.moves if move.page.startswith(f"{name}.html")]
            page = lay_out(notebook, name, outcome.stored.get(name), len(moved))
            self.pages[name] = json.dumps(page)

    def outdated(self, app: Sphinx, env: BuildEnvironment, *changes: Any) -> list[str]:
        """The pages whose text or results changed. Sphinx sees only the times of files."""
        outcome = self.outcome
        data = {n: own for n, own in outcome.runs.content.items() if n.startswith("data/")}
        shown = digest(outcome.entries, outcome.findings, outcome.moves, data, self._doubted())
        before, now = getattr(env, "whalelib_pages", {}), {}
        for name in env.found_docs:
            text = self.pages.get(name) or Path(env.doc2path(name)).read_text(encoding="utf-8")
            results = shown if _SHOWS_RESULTS.search(text) else ""
            now[name] = digest(text, results, outcome.runs.software)
        env.whalelib_pages = now  # type: ignore[attr-defined]
        return [name for name in now if now[name] != before.get(name)]

    def _doubted(self) -> bool:
        """Whether the results differ from those for which the prose was written."""
        return bool(self.outcome.moves or any(map(notices, self.outcome.notebooks.values())))

    def substitute(self, app: Sphinx, docname: str, source: list[str]) -> None:
        if docname in self.pages:
            source[0] = self.pages[docname]
        elif self._doubted() and re.search(r"\{ours\}|\{generated\} findings", source[0]):
            title, _, rest = source[0].partition("\n")
            source[0] = f"{title}\n\n{changed_notice(docname)}\n{rest}"

    def write(self, app: Sphinx, error: Exception | None) -> None:
        if error:
            return
        site, outcome = Path(app.outdir), self.outcome
        shutil.rmtree(site / "tables", ignore_errors=True)
        files = {f"tables/{name}.csv": text for name, text in outcome.tables.items()}
        files["ledger.csv"] = ledger_csv(outcome.entries)
        # The download button's file, which Sphinx copied as it is stored.
        for name, notebook in outcome.notebooks.items():
            files[f"_sources/{name}.ipynb"] = nbformat.writes(for_download(notebook, name))
        for name, text in files.items():
            (site / name).parent.mkdir(parents=True, exist_ok=True)
            (site / name).write_text(text, encoding="utf-8", newline="")
        used = {name for _, name in app.env.images.values()}
        for image in site.glob("_images/*"):
            if image.name not in used:
                image.unlink()
        write_manifest(site)


def _relinked(app: Sphinx, env: BuildEnvironment) -> list[str]:
    """Every page, if a title or a link's target changed: any sidebar or link may show it."""
    titles = sorted((name, title.astext()) for name, title in env.titles.items())
    targets = sorted(one[:5] for domain in env.domains.values() for one in _objects(domain))
    cited = env.domaindata.get("cite", {}).get("citation_refs", [])
    citations = sorted({(ref.docname, target.key) for ref in cited for target in ref.targets})
    before, now = getattr(env, "whalelib_links", None), digest(titles, targets, citations)
    env.whalelib_links = now  # type: ignore[attr-defined]
    return [] if before == now else list(env.found_docs)


def _objects(domain: Any) -> list[tuple[str, ...]]:
    return [tuple(map(str, one)) for one in domain.get_objects()]


def _drop_thebe(app: Sphinx, page: str, template: str, context: dict[str, Any], tree: Any) -> None:
    """Jupyter Book adds Thebe's scripts twice, which is an error. This site runs no code."""
    scripts = context.get("script_files", [])
    scripts[:] = [
        one for one in scripts if "thebe" not in f"{one.filename}{one.attributes}".lower()
    ]


def _mend_roles(app: Sphinx, page: str, template: str, context: dict[str, Any], tree: Any) -> None:
    """Docutils gives each reference a role that screen readers no longer take for a list's item."""
    if "body" in context:
        context["body"] = context["body"].replace('role="doc-biblioentry"', 'role="listitem"')


def _add_explorers(
    app: Sphinx, page: str, template: str, context: dict[str, Any], tree: Any
) -> None:
    """Plain scripts, since a page opened from a file may not load modules."""
    if 'class="explorer"' in context.get("body", ""):
        app.add_css_file("explorer.css", priority=800)
        for name in ("chart", *EXPLORERS, "frame"):
            app.add_js_file(f"explorer-{name}.js")


def _hide_constructor(app: Sphinx, what: str, name: str, obj: Any, *rest: Any) -> Any:
    """Users get these classes from a fit, and their private fields are no part of the reference."""
    private = what == "class" and is_dataclass(obj) and any(f.name[0] == "_" for f in fields(obj))
    return ("", None) if private else None


def _add_static(app: Sphinx, config: Any) -> None:
    config.html_static_path = [*config.html_static_path, str(Path(__file__).with_name("static"))]


def _list_pages(app: Sphinx, config: Any) -> None:
    """Name the pages to read, where Jupyter Book would name every other file to leave out.

    Its list changes when a site is written inside the book, and Sphinx then starts afresh.
    """
    if config.external_toc_exclude_missing:
        config.external_toc_exclude_missing = False
        toc = parse_toc_yaml(Path(app.srcdir, config.external_toc_path))
        names = sorted([*toc, *toc.globs()])
        config.include_patterns = [*names, *(f"{name}.*" for name in names)]


def _forget_pages(app: Sphinx, env: BuildEnvironment) -> None:
    """The pages have been read, but Sphinx would compile that list again for every sidebar."""
    app.config.include_patterns = ["**"]


class _English(SearchEnglish):
    """Sphinx's search, with each word stemmed once for the site and not once for each page."""

    def init(self, options: dict[str, str]) -> None:
        super().init(options)
        self.stem = cache(self.stem)  # type: ignore[method-assign]


def _allow_parallel_reading(app: Sphinx, config: Any) -> None:
    """Sphinx warns of an extension that does not say whether it can work in parallel."""
    for name, extension in app.extensions.items():
        if name in _STATELESS:
            extension.parallel_read_safe = True
        if not (extension.parallel_read_safe and extension.parallel_write_safe):
            app.parallel = 1


def setup(app: Sphinx) -> dict[str, Any]:
    """Register the handlers, and the directive and roles by which prose pages show results."""
    site = _Site()

    class Generated(SphinxDirective):
        required_arguments = 1
        optional_arguments = 1

        def run(self) -> list[nodes.Node]:
            view, outcome = VIEWS[self.arguments[0]], site.outcome
            data, up = outcome.root / "data", to_root(self.env.docname)
            results = Results(outcome.entries, outcome.findings, data, up, outcome.moves)
            return [nodes.raw("", view(results, *self.arguments[1:]), format="html")]

    class Quoted(SphinxRole):
        def run(self) -> tuple[list[nodes.Node], list[nodes.system_message]]:
            try:
                text = quote(site.outcome.entries, site.outcome.root / "data", self.name, self.text)
            except InputError as error:
                _logger.warning(str(error), location=self.get_location())
                text = self.text
            return [nodes.Text(text)], []

    app.add_directive("generated", Generated)
    app.add_role("ours", Quoted())
    app.add_role("printed", Quoted())
    app.add_css_file("whalebook.css", priority=800)
    app.add_js_file("ledger.js")
    app.connect("config-inited", _add_static)
    app.connect("config-inited", _allow_parallel_reading)
    app.connect("config-inited", _list_pages, priority=850)
    app.connect("builder-inited", site.start)
    app.connect("env-get-outdated", site.outdated)
    app.connect("source-read", site.substitute)
    app.connect("env-updated", _relinked)
    app.connect("env-check-consistency", _forget_pages)
    app.add_search_language(_English)
    app.connect("html-page-context", _mend_roles)
    app.connect("html-page-context", _add_explorers)
    app.connect("html-page-context", _drop_thebe, priority=900)
    app.setup_extension("sphinx.ext.autodoc")
    app.connect("autodoc-process-signature", _hide_constructor)
    app.connect("build-finished", site.write)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
