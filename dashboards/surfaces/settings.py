"""The sidebar that the Response surface and Optimise pages share."""

from collections.abc import Callable, Sequence

import streamlit as st

from labdb.analyses.common import defaults
from labdb.analyses.fit.opening import surface_model
from labdb.analyses.fit.options import RunOptions
from labdb.stats.surfaces.forms import HIGHEST_DEGREE, ModelForm

from ..parts import address
from ..parts.analysis import controls
from ..parts.analysis.data import Data
from ..parts.analysis.page import Settings

MODELS = {
    "linear": "Linear",
    "interaction": "Interaction",
    "quadratic": "Quadratic",
    "polynomial": "Polynomial",
    "priam": "PRIAM-style",
}
AXES = ("x", "y", "along", "by")
_MODEL_HELP = (
    "**Linear**: each factor. **Interaction**: their products too. **Quadratic**: their squares too. "
    "**Polynomial**: each factor’s powers, with no products. **PRIAM-style**: the results choose the terms."
)
_TERMS_HELP = (
    "They take the place of the model’s. Write the factors’ names, a product as a:b and a square as a^2."
)
_REDUCE_HELP = (
    "The terms that are not significant leave one at a time, but none that a product or a square contains. "
    "It also chooses a model where the runs are too few for all the terms."
)


def pick_settings(data: Data, responses: Sequence[str], pick_log: Callable[[], Settings]) -> Settings | None:
    """The keyword arguments of `fit` and `optimise`, besides the response and the goals.

    None, with what to do next, until there are a response and a factor.
    """
    factors = []
    if responses:
        with st.sidebar:
            opening = data.compute(defaults.surface_factors, responses[0], data.design)
            factors = controls.pick_factors(data, responses, opening, clears=AXES)
    if not factors:
        controls.ask_for_columns(data, responses)
        return None
    model_place = st.sidebar.container()
    shared = controls.pick_random(data, responses, factors)
    rows = controls.pick_rows(data)
    with controls.group("Blocks", "block"):
        blocks = controls.pick(data, RunOptions, "blocks", taken=[*responses, *factors])
    with controls.group("More settings", "log", "average_repeats", "categorical"):
        plain = controls.pick(data, RunOptions, "alpha", "average_repeats")
        categorical = address.several(
            "Treat as categories",
            "categorical",
            factors,
            format=data.header,
            clears=AXES,
            help="For numbers that are only names, such as a machine’s or a lot’s. Text is a category anyway.",
        )
        log = pick_log()
    settings = {
        "factors": data.all_called(factors),
        "categorical": data.all_called(categorical),
        **rows,
        **blocks,
        **shared,
        **plain,
    }
    with model_place:
        model = address.read_one("model")
        return (
            settings | log | _pick_model(*((model, False) if model else _suited(data, responses, settings)))
        )


def _suited(data: Data, responses: Sequence[str], settings: Settings) -> tuple[str, bool]:
    """The richest model that every response can carry, and whether it is to be reduced."""
    suited = [data.compute(surface_model, data.called(name), RunOptions.of(settings)) for name in responses]
    form = min(suited, key=lambda each: (list(MODELS).index(each.name), not each.reduce))
    return form.name, form.reduce and not address.read_one("terms")


def _pick_model(default: str, reduces: bool) -> Settings:
    form = _pick_form(default, is_replaced=bool((address.read_one("terms") or "").strip()))
    terms = address.text("Terms of your own", "terms", placeholder="Such as a, b, a:b, a^2", help=_TERMS_HELP)
    reduce = address.switch("Reduce the model", "reduce", reduces, help=_REDUCE_HELP)
    return {**({} if terms.strip() else form), "terms": terms.strip(), "reduce": reduce}


def _pick_form(default: str, *, is_replaced: bool) -> Settings:
    model = address.one_of(
        "Model", "model", MODELS, default, clears=["degree"], help=_MODEL_HELP, disabled=is_replaced
    )
    form = ModelForm(model)
    if is_replaced or not form.takes_degree:
        return {"model": model, "degree": None}
    degree = address.number("Highest degree", "degree", form.highest_power, 1, HIGHEST_DEGREE)
    return {"model": model, "degree": degree}
