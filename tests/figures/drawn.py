"""What a figure's SVG shows."""

import re
from xml.etree import ElementTree

from labdb.core.print_layout import PrintLayout
from labdb.reporting.figure_files import figure_svg
from labdb.reporting.specs import self_contained

SVG = "{http://www.w3.org/2000/svg}"


class Drawn:
    def __init__(self, figure, **layout):
        self.spec = figure if isinstance(figure, dict) else self_contained(figure)
        self.root = ElementTree.fromstring(figure_svg(self.spec, PrintLayout.of(layout)))
        self.width_mm, self.height_mm = (
            float(self.root.get(size).removesuffix("mm")) for size in ("width", "height")
        )

    @property
    def least_points(self):
        points_per_pixel = self.width_mm * 72 / 25.4 / float(self.root.get("viewBox").split()[2])
        sizes = (float(text.get("font-size").removesuffix("px")) for text in self.root.iter(f"{SVG}text"))
        return round(min(sizes) * points_per_pixel, 3)

    def groups(self, role):
        return [group for group in self.root.iter(f"{SVG}g") if role in group.get("class", "").split()]

    def texts(self, role="role-frame"):
        """The visible texts, each with its lines joined."""
        found = (text for group in self.groups(role) for text in group.iter(f"{SVG}text"))
        return [" ".join(text.itertext()) for text in found if text.get("opacity") != "0"]

    def marks(self, kind):
        groups = (group for group in self.groups("role-mark") if f"mark-{kind}" in group.get("class"))
        return [mark for group in groups for mark in group]


def place(element):
    return tuple(map(float, re.match(r"translate\((.*?),(.*?)\)", element.get("transform")).groups()))
