"""Choose a style and columns, and see the figure with the numbers behind it."""

from labdb.analyses.common.recipe import Recipe
from labdb.analyses.plot.figures import plot_figure
from labdb.analyses.plot.result import Plot
from labdb.workflows.saved import keeping

from ..parts import display
from ..parts.analysis import layout
from ..parts.analysis.data import pick_data, pick_source
from ..parts.analysis.page import show_answer, show_checks
from ..parts.analysis.remedies import ways_out
from ..parts.connection import database
from . import settings


def show() -> None:
    heading = layout.Heading("Plot")
    with ways_out():
        if not (data := pick_data(pick_source(), needs_numbers=False)):
            return
        source = data.table.source
        heading.show_origin(source)
        if not (chosen := settings.pick_columns(data)):
            return
        anovas = keeping.records(database(), source.study, ["anova"]) if source.study else []
        with ways_out(data.table):
            recipe = Recipe.of("plot", settings.pick_others(data, chosen, [each.name for each in anovas]))
            result = show_answer(heading, data, recipe, [(each.name, each.saved_at) for each in anovas])
            show_plot(result)
            layout.show_tabs(
                {
                    "Numbers": lambda: display.show_sections(result.tables()),
                    "Checks": lambda: show_checks(result),
                }
            )


def show_plot(result: Plot) -> None:
    source = result.data.source
    figure = plot_figure(result, display.specimen_links(source))
    display.show_figure(figure, "content" if "panel" in result.rows.columns else "stretch")
    layout.say_points_lead(source, result.style != "curves" and not result.points.empty)
