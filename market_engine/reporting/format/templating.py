"""Jinja, set up so that users' text stays text in a page."""

from collections.abc import Callable, Mapping
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from market_engine.reporting.format.stacking import stacking
from market_engine.reporting.format.text import printable


def environment(
    package: str, filters: Mapping[str, Callable[..., str]], worded: Callable[[str], str] = str
) -> Environment:
    """For the folder `templates` of a package. `worded` puts the remedies in a text into words."""

    def as_text(value: Any) -> Any:
        return printable(worded(value)) if isinstance(value, str) and not isinstance(value, Markup) else value

    made = Environment(
        loader=PackageLoader(package),
        autoescape=True,
        undefined=StrictUndefined,
        finalize=as_text,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    made.filters |= {"stacking": stacking, **filters}
    return made
