"""`reproduce`: the paper's tables and figures."""

from pathlib import Path

import click

from market_engine.cli.options import examples, format_option
from market_engine.cli.output import note, print_csv, print_json, say
from market_engine.cli.progress import ProgressDisplay
from market_engine.demos.paper_markets import PAPER_MARKETS
from market_engine.reporting.format.layout import paragraph

REMARK = (
    "Ours are computed with no noise, on the paper's parameters unless a column says otherwise."
    " The paper does not print its quadratic costs: ours are 0.1 and 0.022."
    " Its Scarf welfare is not its utility plus its profit, as ours is."
)


@click.command(epilog=examples("market-engine reproduce", "market-engine reproduce --out paper --format csv"))
@click.option(
    "--out",
    type=click.Path(file_okay=False, path_type=Path),
    default="reproduction",
    metavar="DIR",
    help="The folder for the figures and their numbers. By default ./reproduction.",
)
@format_option
def reproduce(out: Path, output_format: str) -> None:
    """Compute the tables and draw the figures of the paper, and print its results beside ours.

    The paper is Ito, Takeda and Namerikawa, arXiv 1310.4962. No database is needed.
    """
    out.mkdir(parents=True, exist_ok=True)
    from market_engine.demos.figures import draw_figures
    from market_engine.demos.files import table_rows, write_numbers
    from market_engine.demos.reproduce import run_experiment
    from market_engine.demos.tables import COLUMNS, claims, experiment_lines

    experiments = []
    with ProgressDisplay(total=len(PAPER_MARKETS)) as progress:
        for name, market in PAPER_MARKETS.items():
            progress.begin(name)
            experiments.append(run_experiment(market, progress))
    paths = [*draw_figures(experiments, out), *write_numbers(experiments, out)]
    if output_format == "json":
        rows = [dict(zip(COLUMNS, row, strict=True)) for row in table_rows(experiments)]
        print_json({"tables": rows, "claims": {each.fleet: claims(each) for each in experiments}})
    elif output_format == "csv":
        print_csv(COLUMNS, table_rows(experiments))
    else:
        say(*(line for each in experiments for line in (*experiment_lines(each), "")), *paragraph(REMARK))
    note(*paragraph(f"Wrote to {out}: {', '.join(path.name for path in paths)}"))
