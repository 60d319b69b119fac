import io

import numpy as np
import pytest
from PIL import Image

import labdb
from labdb.core.rights import NotAllowedError
from tests.issuing.test_issuing import refusal


def test_it_is_set_once_and_what_is_not_given_stays(cli, lab, joints, tmp_path):
    Image.new("CMYK", (2400, 600)).save(tmp_path / "logo.jpg")
    cli("letterhead", "--name", "Fügelabor <b>", "--address", "Weg 1", "--address", "Ulm")
    cli("letterhead", "--logo", tmp_path / "logo.jpg")
    expected = {"name": "Fügelabor <b>", "address": "Weg 1\nUlm", "has_logo": True}
    assert cli("letterhead", "--json").json == expected
    logo = Image.open(io.BytesIO(lab.reports.letterhead().logo))
    assert (logo.format, logo.size) == ("PNG", (1200, 300))
    assert cli("letterhead", "--logo", "", "--json").json == expected | {"has_logo": False}


def test_sixteen_bits_of_grey_stay_grey(lab, tmp_path):
    Image.fromarray(np.full((2, 2), 100 * 257, np.uint16)).save(tmp_path / "logo.png")
    logo = Image.open(io.BytesIO(lab.reports.letterhead(logo=tmp_path / "logo.png").logo))
    assert logo.getpixel((0, 0)) == (100, 100, 100, 255)


def test_what_cannot_be_printed_is_refused_and_nothing_changes(lab, people, tmp_path):
    path, noise, huge = tmp_path / "logo.png", io.BytesIO(), io.BytesIO()
    Image.effect_noise((64, 64), 50).save(noise, "PNG")
    Image.new("1", (5001, 5000)).save(huge, "PNG")
    for content, code in (
        (b"<svg/>", "no picture"),
        (noise.getvalue()[:500], "no picture"),
        (noise.getvalue() + bytes(5_000_000), "too large"),
        (huge.getvalue(), "too large"),
    ):
        path.write_bytes(content)
        assert refusal(lab.reports.letterhead, name="Lab", logo=path) == code
    for text in ({"name": "two\nlines"}, {"name": "x" * 121}, {"address": "a\n" * 7}, {"address": "a\0"}):
        assert refusal(lab.reports.letterhead, **text) == "bad option"
    with pytest.raises(NotAllowedError):
        labdb.Lab(people["rita"]).reports.letterhead(name="Mine")
    assert lab.reports.letterhead().name == ""
