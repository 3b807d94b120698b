"""The plots, as plotly figures."""
