"""The Plot page."""

from .page import show as show
