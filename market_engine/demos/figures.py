"""The paper's figures, each with its two fleets side by side."""

from collections.abc import Callable, Sequence
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from market_engine.demos.experiments import Experiment, ExperimentRun
from market_engine.demos.tables import PRINTED
from market_engine.reporting.format.saving import saving
from market_engine.reporting.page.parts import BLUE, GREEN, GREY, INK, ORANGE, PINK, SKY, VERMILION

_DEMAND, _UPLIFT, _HOUR = "Demand, MW", "Uplift in the hour, $", "Hour of 30 August 2012"


def draw_figures(experiments: Sequence[Experiment], folder: Path) -> list[Path]:
    paths = []
    for name, (title, draw) in FIGURES.items():
        figure = Figure(figsize=(11, 4.8), layout="constrained")
        figure.suptitle(title)
        for axes, experiment in zip(
            figure.subplots(1, len(experiments), squeeze=False)[0], experiments, strict=True
        ):
            draw(axes, experiment)
            axes.set_title(experiment.fleet.capitalize())
            axes.grid(color="#e3e6ea")
            axes.set_axisbelow(True)
        figure.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=3, frameon=False)
        paths.append(folder / f"{name}.png")
        with saving(paths[-1]) as partial:
            figure.savefig(partial, dpi=130)
    return paths


def _costs(axes: Axes, experiment: Experiment) -> None:
    curves, utility = experiment.curves, experiment.first_hour_utility
    for label, values, colour, style in (
        ("Commitment", curves.commitment, INK, "-"),
        ("Convex hull", curves.convex_hull, BLUE, "--"),
        ("Dispatchable", curves.dispatchable, GREEN, ":"),
        ("No-Startup", curves.no_startup, ORANGE, "-."),
        ("Quadratic", curves.quadratic, PINK, "-"),
    ):
        axes.plot(curves.demand_mw, values, style, color=colour, label=label)
    axes.plot(list(utility), list(utility.values()), color=VERMILION, dashes=(8, 2), label="Utility at 00:00")
    axes.set(xlabel=_DEMAND, ylabel="Cost or utility of an hour, $")


def _uplift_by_demand(axes: Axes, experiment: Experiment) -> None:
    curves = experiment.curves
    _least_uplift(axes, experiment)
    axes.plot(
        curves.demand_mw, curves.dispatchable_uplift, ":", color=GREEN, label="Dispatchable, fixed demand"
    )
    _hours(axes, experiment.exact, "Convex hull, each hour", BLUE, "o")
    _hours(axes, experiment.convex, "Convex rule, each hour", VERMILION, "x")


def _uplift_by_updates(axes: Axes, experiment: Experiment) -> None:
    _least_uplift(axes, experiment)
    looks = zip(experiment.updates.items(), (ORANGE, GREEN, PINK, BLUE), "^sDo", strict=True)
    for (count, run), colour, marker in looks:
        _hours(axes, run, f"After {count}", colour, marker)
    _hours(axes, experiment.convex, "Convex rule", VERMILION, "x")


def _least_uplift(axes: Axes, experiment: Experiment) -> None:
    curves = experiment.curves
    axes.plot(curves.demand_mw, curves.chp_uplift, color=INK, linewidth=1, label="Least, fixed demand")
    axes.set(xlabel=_DEMAND, ylabel=_UPLIFT)


def _hours(axes: Axes, run: ExperimentRun, label: str, colour: str, marker: str) -> None:
    axes.plot(run.demand_mw, run.uplift_by_hour, marker, color=colour, fillstyle="none", label=label)


def _hourly(axes: Axes, experiment: Experiment, field: str) -> None:
    for label, run, colour, style in (
        ("Convex hull, exact", experiment.exact, BLUE, "-"),
        ("After 100 updates", experiment.updates[100], SKY, "--"),
        ("Convex rule", experiment.convex, VERMILION, "-."),
    ):
        axes.plot(getattr(run, field), style, color=colour, label=label)
    axes.set(xlabel=_HOUR, xticks=range(0, 24, 3))


def _demand(axes: Axes, experiment: Experiment) -> None:
    _hourly(axes, experiment, "demand_mw")
    axes.plot(experiment.recorded_mw, ":", color=GREY, label="Recorded load, scaled")
    axes.set_ylabel(_DEMAND)


def _prices(axes: Axes, experiment: Experiment) -> None:
    _hourly(axes, experiment, "price_per_mwh")
    for rule, label, colour in (("chp", "convex hull", BLUE), ("convex", "convex", VERMILION)):
        printed = PRINTED[experiment.fleet, rule]
        axes.axhspan(
            printed.min_price, printed.max_price, color=colour, alpha=0.12, label=f"Paper's range, {label}"
        )
    axes.set_ylabel("Price, $/MWh")


def _uplift_by_time(axes: Axes, experiment: Experiment) -> None:
    for rule, label, colour, style in (
        ("chp", "Convex hull", BLUE, "o-"),
        ("convex", "Convex rule", VERMILION, "x-."),
    ):
        timings = experiment.timings[rule]
        milliseconds = [1000 * timing.seconds for timing in timings]
        axes.plot(
            milliseconds,
            [timing.uplift for timing in timings],
            style,
            color=colour,
            markersize=4,
            label=label,
        )
    axes.set(xlabel="Computing time, ms", ylabel=_UPLIFT, ylim=(0, None))


FIGURES: dict[str, tuple[str, Callable[[Axes, Experiment], None]]] = {
    "cost-and-utility": ("Cost curves and utility", _costs),
    "uplift-by-demand": ("Uplift against demand", _uplift_by_demand),
    "hourly-demand": ("Demand by hour", _demand),
    "hourly-prices": ("Prices by hour", _prices),
    "uplift-by-iteration": ("Uplift after 1, 5, 10 and 100 updates", _uplift_by_updates),
    "uplift-by-time": ("Uplift at 01:00 against computing time, over 100 updates", _uplift_by_time),
}
