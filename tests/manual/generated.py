"""The parts of the manual that are written from the code. To renew them: python -m tests.manual.generated"""

import inspect
from pathlib import Path

import typer

import labdb
from labdb.catalogue import KINDS
from labdb.cli.main import program
from labdb.db.views import column_comment, lab_views, specimens_view
from labdb.lab_reports import Reports
from labdb.workflows.dictionary import column_table

DOCS = Path(__file__).parents[2] / "docs"
MARK = "<!-- Generated from here on, by: python -m tests.manual.generated -->\n"


def table(headers, rows):
    lines = [headers, ["---"] * len(headers), *rows]
    return "\n".join("| " + " | ".join(cell.replace("|", r"\|") for cell in line) + " |" for line in lines)


def first_paragraph(text):
    return " ".join((text or "").split("\n\n")[0].split())


def commands(group=None, path="labdb"):
    for name, command in (group or typer.main.get_command(program())).commands.items():
        if hasattr(command, "commands"):
            yield from commands(command, f"{path} {name}")
        else:
            places = [
                each.metavar or each.name for each in command.params if each.param_type_name != "option"
            ]
            yield f"`{' '.join([path, name, *map(str.upper, places)])}`", first_paragraph(command.help)


def call(name, value):
    if not inspect.isfunction(value):
        return f"`{name}`"
    parameters = [each for each in inspect.signature(value).parameters.values() if each.name != "self"]
    needed = [
        f"{each.name}=…" if each.kind == each.KEYWORD_ONLY else each.name
        for each in parameters
        if each.default is each.empty and each.kind != each.VAR_KEYWORD
    ]
    shown = [*needed, "…"] if len(needed) < len(parameters) else needed
    return f"`{name}({', '.join(shown)})`"


def public_names():
    named = {f"labdb.{name}": getattr(labdb, name) for name in labdb.__all__ if name[0] != "_"}
    named |= {f"labdb.calc.{name}": getattr(labdb.calc, name) for name in labdb.calc.__all__}
    for path, owner in (("lab", labdb.Lab), ("lab.reports", Reports)):
        named |= {f"{path}.{name}": value for name, value in vars(owner).items() if name[0] != "_"}
    return named


def interface():
    names = [(call(*named), first_paragraph(inspect.getdoc(named[1]))) for named in public_names().items()]
    yield "`help()` gives each one's optional arguments.\n\n" + table(["Name", "Use"], names)
    yield "## Commands\n\n`--help` gives each one's flags.\n\n" + table(["Command", "Use"], commands())


def columns(title, view, is_shown):
    types = dict(column_table(view)[["column", "type"]].to_numpy())
    rows = [
        (f"`{each.name}`", types[each.name], column_comment(each)) for each in view.fields if is_shown(each)
    ]
    return f"## {title}\n\n" + (table(["Column", "Type", "Meaning"], rows) if rows else "It has no others.")


def dictionary():
    views = [view for view in lab_views() if not view.name.startswith("lab.all_")]
    of_tests = [view for view in views if view.name.removeprefix("lab.") in KINDS]
    shared = set.intersection(*(set(view.fields) for view in of_tests))
    of_specimen = shared & set(specimens_view().fields)
    yield columns("A specimen's columns", of_tests[0], of_specimen.__contains__)
    yield columns("A test's columns", of_tests[0], (shared - of_specimen).__contains__)
    for view in views:
        if view in of_tests:
            known, more = shared, " It has a specimen's and a test's columns."
        elif view.name in ("lab.specimens", "lab.summaries"):
            known, more = of_specimen, " A specimen's columns are not repeated here."
        else:
            known, more = set(), ""
        title = f"`{view.name}`\n\n{view.comment}.{more}"
        yield columns(title, view, lambda field, known=known: field not in known)


PAGES = {"interface.md": interface, "dictionary.md": dictionary}


def renewed(page):
    written, mark, _ = (DOCS / page).read_text("utf-8").partition(MARK)
    return written + mark + "".join(f"\n{part}\n" for part in PAGES[page]())


if __name__ == "__main__":
    for page in PAGES:
        (DOCS / page).write_text(renewed(page), "utf-8")
