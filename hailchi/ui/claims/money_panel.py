"""The claimed money beside one storm: its ellipse, its curves, and its rings."""

from dataclasses import dataclass
from typing import TypeAlias

import pandas as pd
import streamlit as st

from hailchi.book.schedule import Schedule
from hailchi.patterns.around import Around, around_storm, priced
from hailchi.patterns.money import MIN_PLACES, Comparison, MoneyFit, by_date_and_area, compare, fit_money
from hailchi.patterns.rings import RingTest, ring_test
from hailchi.places.gazetteer import nearest_towns
from hailchi.storms.selected import SelectedStorm
from hailchi.triage.verdicts import Triage
from hailchi.ui.shared import map_panel, session
from hailchi.ui.shared.widgets import figures_table, plain, plot
from hailchi.views.maps.basemap import Viewport
from hailchi.views.maps.book_maps import money_box, money_picture
from hailchi.views.plots import storm_plots, triage_plots
from hailchi.views.wording import summaries
from hailchi.views.wording.exposure_tables import PATCHY, loss_rows
from hailchi.views.wording.money_remarks import money_remark
from hailchi.words import count, day_name

MOST_CHOICES = 30
MAP = "money-map"

# A storm or swath; or, with no radar, some claims of one date and area.
Choice: TypeAlias = SelectedStorm | pd.DataFrame


@dataclass(frozen=True, eq=False)
class Money:
    claims: pd.DataFrame
    assumptions: list[str]
    fit: MoneyFit | None
    around: Around | None = None
    comparison: Comparison | None = None


def show(judged: Triage) -> None:
    choices, units = session.remembered("money-choices", judged, lambda: _choices(judged)), session.units()
    if not choices:
        st.info(f"Too few claims lie together on one date. An ellipse takes {MIN_PLACES}.")
        return
    name, schedule = (
        st.selectbox("Storm, most claims first", list(choices), width=460),
        session.schedule(simulated=judged.claims.simulated),
    )
    with st.spinner("Fitting the money"):
        money = session.remembered("money", (judged, name, schedule), lambda: _money(judged, choices[name], schedule))
    chosen, fit = money.around.chosen if money.around else None, money.fit
    answer, caveat = money_remark(fit, money.around, money.comparison, units)
    badge = ":orange-badge[SIMULATED] " * judged.simulated
    with st.container(key="money-remark"):
        st.markdown(f"{badge}**{plain(answer)}** {plain(caveat)}")
    if chosen and chosen.sprawling:
        st.warning("This storm is too sprawling for one ellipse. Its single tracks give a fairer test.")
    if fit:
        left, right = st.columns([11, 9])
        with left:
            viewport = Viewport(money_box(fit, chosen), hash(name))
            map_panel.show_map(money_picture(money.claims, fit, chosen, viewport), viewport, MAP, None, around_px=420)
        with right:
            for key, title, figure in (
                ("money-cdf", "How much of the money lies how far out", storm_plots.cdf_plot(fit.fits, of="money")),
                ("money-qq", "Does it match the model? (Q-Q plot)", storm_plots.qq_plot(fit.fits)),
            ):
                st.markdown(f"**{title}**")
                plot(figure.update_layout(margin={"t": 0, "b": 0}, dragmode=False), key, height=210)
        st.caption(plain(summaries.curve_quality(fit.fits, "the money", "neighbors' claims are alike")))
    if money.around and (test := ring_test(money.around)):
        _rings(test)
    else:
        st.caption(" ".join(money.assumptions))


def _choices(judged: Triage) -> dict[str, Choice]:
    """Radar's tracks and storms that have claims. Groups of claims stand in where radar has none."""
    findings, choices = judged.findings, dict[str, Choice]()
    swaths = findings["swath"][findings["verdict"].isin(["supported", "marginal"]) & (findings["swath"] >= 0)]
    if len(swaths):
        catalogue = judged.dataset.catalogue
        for level, title, groups in (
            ("swath", "Track", swaths),
            ("storm", "Whole storm", catalogue.storm_of_swath[swaths]),
        ):
            for group in pd.Series(groups).value_counts().index[:MOST_CHOICES]:
                chosen = SelectedStorm(catalogue, level, int(group))
                town = nearest_towns(chosen.shape["lon"], chosen.shape["lat"])[0]
                choices[f"{title} near {town}, {day_name(chosen.day)} ({chosen.shape['id']})"] = chosen
    for claims in by_date_and_area(judged.claims, MOST_CHOICES):
        if not claims.index.isin(swaths.index).any():
            town = nearest_towns(claims["lon"].median(), claims["lat"].median())[0]
            choices[f"{count(len(claims), 'claim')} near {town}, {day_name(claims['day'].iloc[0])}"] = claims
    return choices


def _money(judged: Triage, choice: Choice, schedule: Schedule | None) -> Money:
    if not isinstance(choice, SelectedStorm):
        claims, assumptions = priced(choice)
        return Money(claims, assumptions, fit_money(claims))
    around = around_storm(judged, choice, schedule)
    return Money(around.claims, around.assumptions, fit_money(around.claims), around, compare(around))


def _rings(test: RingTest) -> None:
    outer = test.rings.iloc[-1]
    st.markdown(
        f"**Ring by ring.** Of the money in {count(len(test.claims), 'claim')}, **{outer['claimed_share']:.1%}** lies "
        f"beyond the storm's 95% ellipse, where the model expects **{outer['expected_share']:.1%}**."
    )
    if test.losses is not None:
        figures_table(loss_rows(test.losses, "Ring of the hail"))
    figures = {
        "rings": triage_plots.ring_plot,
        "claimed-curve": triage_plots.claimed_curve_plot,
        "amounts": triage_plots.amount_plot,
    }
    for column, (key, figure) in zip(st.columns(3), figures.items(), strict=True):
        with column:
            plot(figure(test), key)
    st.markdown(f":material/info: {PATCHY}")
    st.caption(plain(" ".join(test.assumptions)))
