"""Figures of a fitted surface. The cuts through it have modules of their own."""

import altair as alt
import pandas as pd

from labdb.analyses.fit.figures import profiler
from labdb.analyses.fit.figures.contours import contour_map
from labdb.analyses.fit.figures.curves import family_of_curves
from labdb.analyses.fit.figures.slices import DASH
from labdb.analyses.fit.result import SurfaceResult
from labdb.core.wording import percent
from labdb.reporting.points import Link, figure_of, point_chart, thinned, thinning_note
from labdb.reporting.residual_figures import residual_figures
from labdb.reporting.theme import ACCENT, INK, MUTED, PRIMARY, Figure, as_title, finish
from labdb.reporting.variance_figure import variance_figure
from labdb.stats.surfaces.diagnostics import LARGEST_COOKS_DISTANCE

BAR_STEP = 28
LIGHT = "#A9CCE3"


def term_shares(result: SurfaceResult) -> Figure:
    """What each term adds to the others, as a share of the total sum of squares. The largest comes first."""
    kinds = {True: f"Significant at α = {result.alpha:g}", False: "Not significant", None: "Not testable"}
    rows = [(term.term, term.share, kinds[term.significant]) for term in result.terms]
    rows = [*sorted(rows, key=lambda row: -row[1]), ("(residual)", 1 - result.r2, "Unexplained")]
    shares = pd.DataFrame(rows, columns=["term", "share", "kind"])
    shares = shares.assign(
        share=100 * shares["share"], text=[f"{share:.1%}".replace("%", " %") for share in shares["share"]]
    )
    colours = dict(zip([*kinds.values(), "Unexplained"], [PRIMARY, LIGHT, LIGHT, INK], strict=True))
    present = {kind: colour for kind, colour in colours.items() if kind in set(shares["kind"])}
    chart = alt.Chart(shares).encode(
        alt.X("share:Q", title="Share of the total sum of squares [%]").scale(
            domainMax=1.15 * shares["share"].max(), nice=False
        ),
        alt.Y("term:N", title=None).scale(domain=shares["term"].tolist()),
    )
    colour = alt.Color("kind:N").scale(domain=list(present), range=list(present.values()))
    bars = chart.mark_bar().encode(colour.legend(title=None, orient="bottom"))
    texts = chart.mark_text(align="left", dx=4, color=INK).encode(text="text:N")
    return finish(alt.layer(bars, texts).properties(height=alt.Step(BAR_STEP)), result.data.source)


def observed_against_predicted(result: SurfaceResult, link: Link | None = None) -> Figure:
    runs = thinned(result.runs, "residual").filter(["specimen", "observed", "predicted"])
    values = runs[["observed", "predicted"]].to_numpy()
    ends = [float(values.min()), float(values.max())]
    scale = alt.Scale(type="log" if result.log else "linear", domain=ends, nice=False, zero=False, padding=14)
    title = as_title(result.data.fields[result.response].header)
    axes = (
        alt.X("predicted:Q", scale=scale, title=[f"Predicted {title}", *thinning_note(result.n)]),
        alt.Y("observed:Q", scale=scale, title=f"Measured {title}"),
    )
    diagonal = alt.Chart(pd.DataFrame({"observed": ends, "predicted": ends})).mark_line(
        color=MUTED, strokeWidth=1
    )
    tooltips = [
        alt.Tooltip("observed:Q", title="Measured", format=".6~r"),
        alt.Tooltip("predicted:Q", title="Predicted", format=".5~r"),
    ]
    points = point_chart(runs, tooltips, link).mark_circle(size=50 if result.n < 300 else 16, opacity=0.75)
    return figure_of([diagonal.encode(*axes), points.encode(*axes)], result.data.source)


def diagnostic_figures(result: SurfaceResult, link: Link | None = None) -> dict[str, Figure]:
    """Plots of single runs, by their titles. An exact fit has no residuals to plot."""
    figures = {"Measured against predicted": observed_against_predicted(result, link)}
    if result.residual.ss:
        unit = "log10" if result.log else as_title(result.units[result.response] or "")
        figures |= residual_figures(result.runs, unit, result.data.source, link)
        figures["Influence"] = _influence(result, link)
    return figures


def _influence(result: SurfaceResult, link: Link | None) -> Figure:
    runs = result.runs.filter(["specimen", "leverage", "cooks_distance"]).dropna(subset="cooks_distance")
    tooltips = [
        alt.Tooltip("leverage:Q", title="Leverage", format=".3~r"),
        alt.Tooltip("cooks_distance:Q", title="Cook’s distance", format=".3~r"),
    ]
    points = point_chart(thinned(runs, "cooks_distance"), tooltips, link).mark_circle(size=50, opacity=0.75)
    y = alt.Y("cooks_distance:Q", title="Cook’s distance").scale(zero=True)
    layers = [points.encode(alt.X("leverage:Q", title=["Leverage", *thinning_note(len(runs))]), y)]
    if runs["cooks_distance"].max() > LARGEST_COOKS_DISTANCE / 2:
        limit = pd.DataFrame({"cooks_distance": [LARGEST_COOKS_DISTANCE]})
        layers.append(alt.Chart(limit).mark_rule(color=ACCENT, strokeDash=DASH).encode(y))
    return figure_of(layers, result.data.source)


def variance_figures(result: SurfaceResult) -> dict[str, Figure]:
    """The scatter from each random term, if there are any."""
    if not (components := result.variance_components):
        return {}
    unit, confidence = result.surface.modelled_unit, percent(1 - result.alpha)
    return {"Where the scatter comes from": variance_figure(components, unit, confidence, result.data.source)}


def figures(result: SurfaceResult) -> dict[str, Figure]:
    """The cuts that the result's view names, and then the figures of its scatter."""
    view, cuts = result.view, {}
    if view.x and view.y:
        cuts["The model"] = contour_map(result, view.x, view.y, view.hold)
    if view.along:
        title = "Family of curves" if cuts else "The model"
        cuts[title] = family_of_curves(result, view.along, view.by, view.hold)
    if view.profiler:
        cuts["Profiler"] = profiler.profiler([result], view.hold)
    return {
        **cuts,
        "Measured against predicted": observed_against_predicted(result),
        **variance_figures(result),
    }
