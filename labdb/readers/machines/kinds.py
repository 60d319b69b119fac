"""What a file says about how its specimen was loaded."""

from collections.abc import Collection
from pathlib import PurePosixPath

import numpy as np

from labdb.catalogue.vocabulary import CYCLE_COUNT, EXTENSOMETER, Words
from labdb.core.curve import Curve, peak_force
from labdb.readers.machines.axes import has_load, is_impact, recorded
from labdb.readers.machines.statements import REMARK, own_name

_DESCRIBES_THE_TEST = Words(
    rf"""{REMARK.lower()}, (test )?(type|mode|kind|standard|name|description|method)( name| description)?,
    (test |load(ing)? )?direction,
    test, type of test, method file name, specimen type, versuch(s)? (bezeichnung|art)?, pruf (art|norm|vorschrift),
    norm[ea]?.*, (type d )?essai, methode, (rodzaj|typ) (badania|proby), 試験(種類|タイプ)"""
)
_LAP_SHEAR = Words(
    r"""lap shear, single lap, lap joint, tensile shear, zugscher, scherzug, \ben 1465\b, iso (4587|14273)\b,
    \bd (1002|3163|3165|5868)\b, scinani, 搭接, 拉剪, 引張せん断"""
)
_PEEL = Words(
    r"""\b(t )?peel(?!\w* ply), schal(versuch|zug|pruf), pelage, oddzieran, iso (11339|8510|4578)\b,
    \bd (1876|903)\b, [剥剝][离離]"""
)
_CROSS_TENSION = Words(r"cross tensi, kopfzug, iso 14272\b")
_OF_JOINTS = {"lap_shear": _LAP_SHEAR, "cross_tension": _CROSS_TENSION, "peel": _PEEL}
_IN_NAMES = {
    "lap_shear": Words(r"\b(lap|sl[js])\b"),
    "press_fit": Words(r"\bpress (fit|in|out)s?\b, (ein|aus)press"),
}
_TENSILE = Words(
    r"""tensile, \btension\b, ^zug\b, zugversuch, zugpr, traction, rozciagani, trazione, traccion, tracao,
    \btract\b, 引張, 拉伸, 인장, trekproef, rastyazheni,
    iso (6892|527)\b, \ben 10002\b, astm (e 8m?|d 638|d 3039)\b"""
)
_OTHER_LOADINGS = {
    "compression": Words(r"compress, \bdruck(versuch|fest|spann|pruf|$), sciskani, compresi, [圧压壓][縮缩]"),
    "bending": Words(
        r"flex(ur|ion|ao), \bbend, bieg, zginani, stutzweite, support span, \bspan$, 曲げ, [弯彎]曲"
    ),
    "shear": Words(r"shear, \btast\b, torsion, \bscher, cisaillement, cisalhamento, せん断, 剪切"),
    "fracture": Words(r"\b(t?dcb|enf|mmb|senb)\b, fracture toughness"),
    "peel": _PEEL,
    "cross-tension": _CROSS_TENSION,
}
_YIELD = Words(r"yield, streckgrenze, dehngrenze, limite (d )?elasti, granica plast, ^re[hl]$")
_HEIGHT = Words(r"height, profil, ^z\b, hohe, wysokosc, hauteur, rough")
_PROFILOMETER = Words(r"stylus, ^scan (type|length), cut off, ^r[aqz]\b")
_FEWEST_CYCLES = 5
# A metal carries this share of its highest force over more than that share of its travel. A joint does not.
_HIGH, _DRAWN = 0.75, 0.6


def stated_kind(curve: Curve) -> str | None:
    """Channels such as `Tensile stress` prove nothing: a lap joint is pulled with the tension method."""
    descriptions = _descriptions(curve)
    if joint := next(
        (name for name, words in _OF_JOINTS.items() if any(map(words.occur_in, descriptions))), None
    ):
        return joint
    return "tensile" if any(map(_TENSILE.occur_in, descriptions)) and not other_loading(curve) else None


def named_kind(file: str) -> str | None:
    """The kind that a file's name tells, or else its folder's. A test in bending, say, is a general one."""
    for name in reversed(PurePosixPath(file).with_suffix("").parts):
        spelled = [*_OF_JOINTS.items(), *_IN_NAMES.items()]
        spelled += [*(("general", words) for words in _OTHER_LOADINGS.values()), ("tensile", _TENSILE)]
        if kind := next((kind for kind, words in spelled if words.occur_in(name)), None):
            return kind
    return None


def recorded_kind(curve: Curve) -> str | None:
    """The kind that only one test records: an impact, a surface's profile or a log of cycles."""
    channels = curve.channels
    if is_impact(channels):
        return "modal"
    if not has_load(channels) and curve.channel("position") and len(channels) == 2:
        heights = (each for each in channels if each.quantity != "position" and each.unit in ("nm", "µm"))
        has_stylus = any(_PROFILOMETER.occur_in(each.name) for each in (*curve.metadata, *curve.results))
        return "roughness" if any(has_stylus or _HEIGHT.occur_in(each.name) for each in heights) else None
    for counter in (each for each in channels if CYCLE_COUNT.occur_in(each.name)):
        cycles = recorded(counter.values)
        if len(cycles) and np.ptp(cycles) >= _FEWEST_CYCLES and (np.diff(cycles) >= 0).all():
            return "fatigue"
    return None


def is_tensile(curve: Curve, stated: Collection[str]) -> bool:
    """Whether a material was measured, as a joint is not. `stated` are the names of the header's facts."""
    strain = curve.channel("strain")
    has_gauge = strain is not None and (EXTENSOMETER.occur_in(strain.name) or not curve.channel("travel"))
    has_yield = "proof_strength_mpa" in stated or any(_YIELD.occur_in(each.name) for each in curve.results)
    is_round = "diameter_mm" in stated and "gauge_length_mm" in stated
    is_pulled = (peak_force(curve).value or 1) > 0 and not other_loading(curve)
    return is_pulled and has_load(curve.channels) and (has_gauge or has_yield or is_round)


def may_be_tensile(curve: Curve) -> bool:
    """Whether it has a strain or an extension, or draws on at nearly its highest force before it gives way."""
    force, travel = curve.channel("force"), curve.channel("travel")
    if other_loading(curve) or (peak_force(curve).value or 1) < 0 or not has_load(curve.channels):
        return False
    if curve.channel("strain") or curve.channel("extension"):
        return True
    if (
        force is None
        or travel is None
        or not len(known := np.flatnonzero(~np.isnan(force.values + travel.values)))
    ):
        return False
    forces, places = force.values[known], travel.values[known]
    is_high = forces >= _HIGH * forces.max()
    draws_on = is_high.any() and np.ptp(places[is_high]) > _DRAWN * np.ptp(
        places[forces >= 0.1 * forces.max()]
    )
    return bool(draws_on and forces[-1] < 0.95 * forces.max())


def other_loading(curve: Curve) -> str | None:
    """`bending`, say, if anything in the file speaks against a tensile test."""
    descriptions = _descriptions(curve)
    if any(map(_LAP_SHEAR.occur_in, descriptions)):
        return "shear"
    stated = [each.name for each in (*curve.metadata, *curve.results) if each.number]
    texts = [*descriptions, *stated, *(channel.name for channel in curve.channels if channel.quantity)]
    return next((name for name, words in _OTHER_LOADINGS.items() if any(map(words.occur_in, texts))), None)


def _descriptions(curve: Curve) -> list[str]:
    return [each.text for each in curve.metadata if _DESCRIBES_THE_TEST.spell(own_name(each.name))]
