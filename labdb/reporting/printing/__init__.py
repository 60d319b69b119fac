"""Lays out any figure's Vega-Lite for a given width. It works on the Vega-Lite alone, so saved figures gain too."""
