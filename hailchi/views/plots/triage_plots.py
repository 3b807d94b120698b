"""The plots of the Claims and Location screens."""

import datetime as dt

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from hailchi.patterns.rings import RingTest
from hailchi.sources.days import DAY, days_from, runs
from hailchi.triage.history import History
from hailchi.views.palette import (
    CHI,
    CHI_LINE,
    EVENT,
    LOGNORMAL,
    MUTED,
    REPORT,
    SELECTED,
    VERDICT_LOOKS,
    size_colours,
    translucent,
)
from hailchi.views.plots.figures import as_text, dots, figure, line
from hailchi.views.plots.storm_plots import DISTANCE, THIN_LINE
from hailchi.views.wording.history_tables import history_rows
from hailchi.views.wording.witnesses import as_named_in
from hailchi.words import Units, day_name


def ring_plot(test: RingTest) -> go.Figure:
    rings = test.rings
    bars = [
        go.Bar(
            x=rings.index,
            y=rings["claimed_share"],
            name="Claimed",
            marker_color=EVENT,
            hovertext=[f"{n} claims" for n in rings["claims"]],
        ),
        go.Bar(
            x=rings.index, y=rings["expected_share"], name="Expected (chi)", marker={"color": CHI, "pattern_shape": "/"}
        ),
    ]
    return figure(bars, "Ring, by its share of the hail", "Share of the money", yaxis_tickformat=".0%")


def claimed_curve_plot(test: RingTest) -> go.Figure:
    depth = test.claims["depth"].to_numpy()
    traces = [
        line(depth, test.claims["claimed_cdf"].to_numpy(), "Claimed", {"color": EVENT, "width": 2.5, "shape": "hv"}),
        line(*test.expected_curve, "Expected (chi)", CHI_LINE),
    ]
    return figure(traces, DISTANCE, "Share of the money within", yaxis_tickformat=".0%")


def amount_plot(test: RingTest) -> go.Figure:
    traces = []
    for verdict, own in test.claims.groupby("verdict"):
        look = VERDICT_LOOKS[str(verdict)]
        tips = [
            f"Claim {as_text(c.label)}<br>claimed {c.amount:,.0f}, expected {c.expected:,.0f}" for c in own.itertuples()
        ]
        marker = {"color": look.colour, "symbol": look.shape, "size": 8}
        traces.append(dots(own["expected"], own["amount"], look.name, marker, hovertext=tips, hoverinfo="text"))
    ends = np.array([0, test.claims["expected"].max()])
    return figure([*traces, line(ends, ends, "As expected", THIN_LINE)], "Expected at its place", "Claimed")


def party_plot(parties: pd.DataFrame) -> go.Figure:
    """Rows of `compare_parties`, for one measure."""
    rows, traces = np.arange(len(parties)), []
    flagged, explained = parties["stands_out"].to_numpy(), (parties["explained_by"] != "").to_numpy()
    for own, name, colour, symbol in (
        (flagged & ~explained, "Stands out", CHI, "diamond"),
        (explained, "Only through shared claims", REPORT, "diamond-open"),
        (~flagged, "Does not stand out", LOGNORMAL, "circle"),
    ):
        share, low, high = (parties[column][own] for column in ("share", "share_low", "share_high"))
        interval = {"array": high - share, "arrayminus": share - low, "color": colour, "width": 0}
        marker = {"color": colour, "symbol": symbol, "size": 10}
        traces.append(dots(share, rows[own], name, marker, error_x=interval, hovertemplate="%{x:.0%}<extra></extra>"))
    others = {"color": MUTED, "symbol": "line-ns-open", "size": 14, "line": {"width": 2}}
    traces.append(dots(parties["others_share"], rows, "Everyone else", others, hovertemplate="%{x:.0%}<extra></extra>"))
    axis = {
        "tickvals": rows,
        "ticktext": [as_text(who[:70]) for who in parties["who"]],
        "autorange": "reversed",
        "zeroline": False,
    }
    return figure(
        traces,
        "Share of claims, with its 95% interval",
        "",
        height=110 + 24 * len(rows),
        yaxis=axis,
        xaxis_tickformat=".0%",
    )


def timeline_span(history: History, loss_day: dt.date | None) -> list[dt.date]:
    """The days from a little before anything that is known to a little after."""
    known = [
        *history.covered_days,
        *history.unconfirmed_days,
        *history.days["day"].dt.date,
        *filter(None, [loss_day]),
    ] or [dt.date.today()]
    margin = max((max(known) - min(known)) // 20, 7 * DAY)
    return days_from(min(known) - margin.days * DAY, max(known) + margin.days * DAY)


def timeline_plot(history: History, loss_day: dt.date | None, units: Units) -> go.Figure:
    top = max(2.0, 1.15 * np.fmax.reduce([0, *history.events["size_in"], *history.days["size_in"]])) * units.per_inch
    span, covered = timeline_span(history, loss_day), set(history.covered_days)
    traces, rows = [], history_rows(history)
    for name, days, fill in (
        (
            "No radar data",
            set(span) - covered - set(history.unconfirmed_days),
            {"fillpattern": {"shape": "/", "fgcolor": translucent(MUTED, 0.5)}, "fillcolor": translucent(MUTED, 0.08)},
        ),
        ("Searched, may have holes", set(history.unconfirmed_days), {"fillcolor": translucent(MUTED, 0.16)}),
        ("Radar data", covered, {"fillcolor": translucent(EVENT, 0.22)}),
    ):
        x = [edge for first, last in runs(days) for edge in (first, first, last + DAY, last + DAY, first, None)]
        traces.append(
            line(
                np.array(x),
                np.array([0, top, top, 0, 0, None] * (len(x) // 6)),
                name,
                {"width": 0},
                fill="toself",
                **fill,
            )
        )
    for kind, counted, name, colour, symbol in (
        ("radar", "signatures", f"Largest by radar within {units.ring(10)}", EVENT, "circle"),
        ("report", "reports", "Largest reported", REPORT, "triangle-up"),
    ):
        own = rows[rows[counted] > 0]
        sizes = own[f"{kind}_10mi_in"]
        tips = [
            f"{day_name(day)}: {'size unknown' if np.isnan(size) else units.size(size)}, hail {where}"
            for day, size, where in zip(own["date"], sizes, own["hail"], strict=True)
        ]
        marker = {"color": colour, "symbol": symbol, "size": 8}
        noons = pd.to_datetime(own["date"]) + pd.Timedelta(hours=12)
        traces.append(dots(noons, sizes.fillna(0) * units.per_inch, name, marker, hovertext=tips, hoverinfo="text"))
    here = rows[rows["site_size_in"] > 0]
    sizes = here["site_size_in"].to_numpy()
    marker = {"color": size_colours(sizes), "symbol": "diamond", "size": 15, "line": {"color": MUTED, "width": 1}}
    tips = [
        f"{day_name(day)}: about {units.round_size(as_named_in(size))} here"
        for day, size in zip(here["date"], sizes, strict=True)
    ]
    noons = pd.to_datetime(here["date"]) + pd.Timedelta(hours=12)
    traces.append(dots(noons, sizes * units.per_inch, "Size here", marker, hovertext=tips, hoverinfo="text"))
    if loss_day:
        noon = np.datetime64(loss_day) + np.timedelta64(12, "h")
        traces.append(
            line(
                np.array([noon, noon], "M8[s]"), np.array([0, top]), "Date of loss", {"color": SELECTED, "dash": "dot"}
            )
        )
    return figure(
        traces,
        "",
        f"Hail size ({units.size_name})",
        height=280,
        xaxis_range=[span[0], span[-1] + DAY],
    )
