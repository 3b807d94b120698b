"""The parts of the Storms screen that are drawn on demand."""

from functools import partial

import streamlit as st

from hailchi.evidence.dataset import Dataset
from hailchi.sources.coverage import describe
from hailchi.ui.shared import session
from hailchi.ui.shared.widgets import download, plain, plot
from hailchi.ui.storms.storm_controls import move_cut
from hailchi.ui.storms.storm_state import StormState
from hailchi.views.documents.tables import EVENT_COLUMNS, to_spreadsheet_csv
from hailchi.views.plots import storm_plots
from hailchi.views.wording import summaries


def show(dataset: Dataset, state: StormState) -> None:
    parts = {
        "Residuals": lambda: _residuals(state),
        "Intensity over time": lambda: plot(
            storm_plots.intensity_plot(state.chosen, summaries.zone_of(state.chosen)), "intensity"
        ),
        "Merge heights": lambda: _merges(state),
        "Events": lambda: _events(state),
        "Sources": lambda: st.markdown(plain("\n".join(dict.fromkeys([*dataset.notes, *describe(dataset.coverage)])))),
        "Downloads": lambda: _downloads(state, "simulated_" if dataset.simulated else ""),
    }
    if part := st.segmented_control("More", list(parts), key="more", label_visibility="collapsed"):
        parts[part]()


def _residuals(state: StormState) -> None:
    if fits := state.chosen.fits:
        st.caption("Above zero, more hail lies within that distance than the curve says.")
        plot(storm_plots.residual_plot(fits, state.selected), "residuals")
    else:
        st.caption("With no fit, there are no residuals.")


def _merges(state: StormState) -> None:
    catalogue, kind, key = state.chosen.catalogue, state.chosen.shape["kind"], f"merges-{state.changes}"

    def clicked() -> None:
        for point in st.session_state[key]["selection"]["points"][:1]:
            move_cut(kind, point["customdata"])

    st.caption(
        "Each dot joins two groups of events. Storms are the groups below the cut. Click a dot to move the cut, or "
        "use Grouping in the sidebar."
    )
    with st.container(key="merges"):
        plot(
            storm_plots.merge_plot(catalogue.trees[kind], catalogue.cut_km(kind), session.units()),
            key,
            on_select=clicked,
            selection_mode="points",
        )


def _events(state: StormState) -> None:
    chosen, units = state.chosen, session.units()
    events = chosen.events.iloc[state.selected] if len(state.selected) else chosen.events
    columns = {
        "Local time": events["time_utc"].dt.tz_convert(summaries.zone_of(chosen)).dt.strftime("%Y-%m-%d %H:%M:%S %Z"),
        "Longitude": events["lon"],
        "Latitude": events["lat"],
        "Weight": events["weight"],
        f"{'Radar estimate' if chosen.shape['kind'] == 'radar' else 'Reported size'} ({units.size_name})": events[
            "size_in"
        ]
        * units.per_inch,
        "Radar": events["radar"].astype(str),
        "Source": events["source"].astype(str),
    }
    st.dataframe(columns, hide_index=True, placeholder="–")


def _downloads(state: StormState, prefix: str) -> None:
    from hailchi.views.documents import (
        ellipses,  # Loads geopandas, which nothing else on the screen waits for.
        gis,
    )

    catalogue, level, name = state.chosen.catalogue, state.chosen.level, state.chosen.level_name

    layer = partial(ellipses.ellipse_layer, level, footprints=name == "swath")

    def events() -> bytes:
        ids = {
            own: [catalogue.level(own).ids[group] for group in catalogue.level(own).group_of]
            for own in ("storm", "swath")
        }
        return to_spreadsheet_csv(catalogue.events[EVENT_COLUMNS].assign(**ids))

    with st.container(horizontal=True):
        download("Events (CSV)", f"{prefix}events.csv", events)
        download(f"All {name}s (CSV)", f"{prefix}{name}s.csv", lambda: to_spreadsheet_csv(level.table))
        download("Ellipses (GeoJSON)", f"{prefix}{name}_ellipses.geojson", lambda: gis.to_geojson(layer()))
        download("Ellipses (GeoPackage)", f"{prefix}{name}_ellipses.gpkg", lambda: gis.to_geopackage(layer()))
