"""The Storms screen: a map, a table and two plots that follow each other."""

from typing import Any

import numpy as np
import streamlit as st

from hailchi.evidence.dataset import Dataset
from hailchi.model.bootstrap import MIN_BLOCKS, Bands, bootstrap_bands
from hailchi.sources.coverage import describe
from hailchi.storms.catalogue import Catalogue
from hailchi.storms.selected import SelectedStorm
from hailchi.ui.shared import session
from hailchi.ui.shared.fetch_job import show_gaps
from hailchi.ui.shared.map_panel import show_map
from hailchi.ui.shared.widgets import picking_table, plain, plot
from hailchi.ui.storms import storm_details
from hailchi.ui.storms.storm_controls import catalogue_from_controls
from hailchi.ui.storms.storm_state import StormState
from hailchi.views.maps import storm_map
from hailchi.views.plots import storm_plots
from hailchi.views.wording import summaries

MISFIT = "The sum of squared gaps between the events' curve and the fitted one. Lower is better."
COLUMN_HELP = {
    "Chi misfit": f"The paper's S_F. {MISFIT}",
    "Log-normal misfit": f"The paper's S_G^d. {MISFIT}",
    "Straight-line misfit": f"The paper's S_G: the log-normal on plain distance. {MISFIT}",
    "P": "The F-test. Below 0.05, the log-normal fits better than chance would explain.",
}


def show() -> None:
    dataset = session.dataset()
    # Always there, as the map loses its view when an element appears above it.
    with st.container():
        catalogue = None if dataset.events.empty else catalogue_from_controls(dataset)
        _headline(dataset, catalogue)
    if catalogue:
        state = st.session_state.get("storm-state")
        if not state or state.chosen.catalogue is not catalogue:
            state = st.session_state["storm-state"] = StormState.opening(catalogue, state)
        _linked_views(dataset, state)


def _headline(dataset: Dataset, catalogue: Catalogue | None) -> None:
    if catalogue:
        text = session.remembered(
            "headline", (catalogue, session.units()), lambda: summaries.headline(catalogue, session.units())
        )
        hidden = len(dataset.events) - len(catalogue.events)
        badge = ":orange-badge[SIMULATED] " if dataset.simulated else ""
        st.subheader(
            badge + text + (f" :gray-badge[{hidden:,} more hidden by filters]" if hidden else ""), anchor=False
        )
    elif len(dataset.events):
        st.info(f"The filters hide all {len(dataset.events):,} events. Loosen them in the sidebar.")
    else:
        st.info(
            plain(
                "\n".join(
                    ["No hail events came back for the days and area that were covered:", *describe(dataset.coverage)]
                )
            )
        )
    show_gaps(dataset.gaps)


def _linked_views(dataset: Dataset, state: StormState) -> None:
    chosen = state.chosen
    bands = _bands(chosen) if st.session_state.get("bands") else None
    left, right = st.columns([3, 2])
    with left:
        _map(state, bands)
    with right:
        _table(state)
        _summary(dataset, chosen)
    _toolbar(state, bands)
    _plots(state, bands)
    storm_details.show(dataset, state)


def _bands(chosen: SelectedStorm) -> Bands | None:
    with st.spinner("Resampling"):
        return session.remembered(
            "bands", chosen, lambda: bootstrap_bands(chosen.points, chosen.weights) if chosen.fits else None
        )


def _map(state: StormState, bands: Bands | None) -> None:
    chosen, viewport, units = state.chosen, state.viewport, session.units()

    def clicked(layer: str, item: dict[str, Any]) -> None:
        if layer == "footprints":
            state.pick_by_footprint(item["swath"])
        elif layer.startswith("events"):
            state.toggle(item["row"])
        else:
            state.pick_by_event(item["row"])

    layers = session.remembered(
        "storm-layers",
        (chosen, viewport, units),
        lambda: storm_map.storm_layers(state.backdrop, chosen, viewport, summaries.zone_of(chosen), units),
    )
    band = [storm_map.band_layer(chosen, bands, viewport)] if bands else []
    layers = [*band, *layers, *storm_map.selection_layers(chosen, state.selected, viewport)]
    show_map(layers, viewport, storm_map.legend_entries(state.backdrop), "storm-map", clicked, large_by_url=True)
    if state.backdrop.aggregated:
        st.caption("Too many events to draw: the chosen one is in full, with its neighbours; the rest are counts.")


def _table(state: StormState) -> None:
    chosen, units = state.chosen, session.units()
    st.session_state["level"] = chosen.level_name
    st.segmented_control(
        "List",
        ["storm", "swath"],
        required=True,
        format_func=lambda name: "Storms" if name == "storm" else "Swaths (single tracks)",
        key="level",
        label_visibility="collapsed",
        on_change=lambda: state.switch_level(st.session_state["level"]),
    )
    level = chosen.level_name
    rows = session.remembered(
        f"{level}-table", (chosen.level, units), lambda: summaries.level_table(chosen.level, units)
    )
    columns = {name: st.column_config.NumberColumn(help=text, format="%.3f") for name, text in COLUMN_HELP.items()}
    height = min(35 + 30 * len(rows), 185)
    picking_table(
        rows,
        f"{level}-rows",
        chosen.group,
        lambda group: state.pick(level, group, move=True),
        height=height,
        column_config=columns,
        placeholder="–",
    )
    if len(rows) < len(chosen.level):
        st.caption(f"The {len(rows):,} strongest of {len(chosen.level):,}. Filter by date, or download them all.")


def _summary(dataset: Dataset, chosen: SelectedStorm) -> None:
    units, storm = session.units(), chosen.storm
    st.markdown(
        f"**{chosen.level_name.capitalize()} {chosen.shape['id']}**, {plain(summaries.sentence(chosen, units))}"
    )
    if storm.sprawling:
        which = "the strongest of" if storm.best_view().group == chosen.group else "one of"
        advice = "Choose Swaths to see its tracks." if chosen is storm else f"This is {which} its swaths."
        st.info(f"Storm {storm.shape['id']} is too sprawling for one ellipse. {advice}")
    st.caption(summaries.fit_quality(chosen))
    if dataset.truth and chosen.fits:
        st.table(summaries.beside_truth(chosen, dataset.truth, units))
    if limits := session.remembered("limits", (chosen, units), lambda: summaries.limits(chosen, units)):
        with st.popover(f"Model warning: {', '.join(limits)}", icon=":material/warning:"):
            for text in limits.values():
                st.warning(plain(text))


def _toolbar(state: StormState, bands: Bands | None) -> None:
    chosen = state.chosen
    with st.container(horizontal=True, vertical_alignment="center"):
        st.button("Fit to data", on_click=lambda: state.look_at(state.backdrop.box))
        st.button(f"Zoom to {chosen.level_name}", on_click=lambda: state.look_at(storm_map.chosen_box(chosen)))
        why = "Shades where the true 95% ellipse and the true curve are likely to lie, by resampling ten-minute blocks."
        asked = st.toggle("How sure is it?", key="bands", help=why)
        if len(state.selected):
            st.button("Clear selection", on_click=lambda: state.select([]))
            st.markdown(summaries.selection_sentence(chosen, state.selected))
        else:
            st.caption("Click events on the map, or drag over a plot, to find them in all three.")
    with st.container():
        if asked and bands:
            st.caption(
                f"The shaded bands come from resampling {bands.blocks} blocks of ten minutes. They are meant to hold "
                "the true 95% ellipse and the true curve 19 times in 20."
            )
        elif asked:
            st.caption(f"No band: that takes a fit and {MIN_BLOCKS} blocks of ten minutes.")


def _plots(state: StormState, bands: Bands | None) -> None:
    chosen = state.chosen
    if not chosen.fits:
        st.info(plain(f"There is no ellipse or curve for this {chosen.level_name}. {chosen.shape['note']}"))
        return
    standing = storm_plots.stand_ins(chosen.fits)
    variant = " (distances as published)" if chosen.level.as_published else ""
    figures = {
        "cdf": (
            "How much of the hail fell how far out",
            storm_plots.cdf_plot(chosen.fits, state.selected, None if variant else bands),
        ),
        "qq": ("Does it match the model? (Q-Q plot)", storm_plots.qq_plot(chosen.fits, state.selected)),
    }
    for column, (name, (title, figure)) in zip(st.columns(2), figures.items(), strict=True):
        # Plotly reports only a selection that differs from its last, so each change gets a new widget.
        key = f"{name}-{state.changes}"

        def selected(key: str = key) -> None:
            if places := [
                point["customdata"] for point in st.session_state[key]["selection"]["points"] if "customdata" in point
            ]:
                state.select(np.flatnonzero(np.isin(standing, places)))

        with column, st.container(key=name):
            st.markdown(f"**{title}{variant}**")
            plot(figure, key, on_select=selected)
    if (per_dot := np.bincount(standing).max()) > 1:
        st.caption(f"Each dot stands for up to {per_dot} events at about the same distance. The fits use them all.")
