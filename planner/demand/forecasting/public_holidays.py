"""Public holidays by country and region, from the `holidays` library."""

from collections.abc import Iterable
from datetime import date

import holidays
from holidays.registry import COUNTRIES

from planner.errors import InvalidError, listed, nearest, shown
from planner.tables.names import key


def public_holidays(country: str, region: str | None, years: Iterable[int]) -> dict[date, str]:
    """Each holiday's name by its date, with the days on which one that falls on a weekend is observed."""
    code = _country_code(country)
    calendar = holidays.country_holidays(code, _region_code(code, region) if region else None, years=years)
    return dict(sorted(calendar.items()))


def _country_code(country: str) -> str:
    # Each entry is the country's name followed by its codes, the two-letter one first.
    codes = {key(spelling): entry[1] for entry in COUNTRIES.values() for spelling in entry}
    if key(country) in codes:
        return codes[key(country)]
    close = nearest(key(country), codes, 0.8)
    hint = f" Did you mean '{codes[close]}'?" if close else ""
    raise InvalidError(
        f"country: no holidays are known for {shown(country)}.{hint} Give an ISO code such as DE or US, or the "
        "English name, or list the dates as holidays.",
        field="country",
    )


def _region_code(country: str, region: str) -> str:
    calendar = holidays.country_holidays(country)
    codes = {key(name): code for name, code in calendar.subdivisions_aliases.items()}
    for code in calendar.subdivisions:
        codes[key(code)] = codes[key(country + code)] = code
    if key(region) in codes:
        return codes[key(region)]
    choices = list(calendar.subdivisions)
    advice = f"Choose from {listed(choices, 60, ' or ')}." if choices else "It has none, so leave region out."
    raise InvalidError(f"region: {country} has no region {shown(region)}. {advice}", field="region", choices=choices)
