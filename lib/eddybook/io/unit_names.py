"""Units as files spell them. UDUNITS does the reading, once common misspellings are mended."""

import functools
import re
from typing import NamedTuple

# Spellings that UDUNITS refuses, or takes for something else: "C" is a coulomb, "mb" a millibarn.
_MENDED = {
    r"^(deg(ree)?s?\.?|°|º|o)?[\s_]*(c|celsius|celcius|centigrade)$": "degC",
    r"^(deg(ree)?s?\.?|°|º)?[\s_]*(k|kelvins?)$": "K",
    r"^(deg(ree)?s?\.?|°|º)?[\s_]*(f|fahrenheit)$": "degF",
    r"^(deg(ree)?s?|°|º)[\s_]*(t|true|n|from north)?$": "degree",
    r"^mb$": "mbar",
    r"^mph$": "mile/hour",
    r"^kn$": "knot",
    r"^mins$": "min",
    r"\bdyn\b": "dyne",
    r"\bpa\b": "Pa",
    r"\bhpa\b": "hPa",
    r"\bkpa\b": "kPa",
    r"\b([wnj])\.?(?=m-?2)": r"\1 ",
    r"\bms-1\b": "m s-1",
}
_PLAIN_SIGNS = str.maketrans("²⁻¹−·{}", "2-1- ()")


class Unit(NamedTuple):
    """One unit of a quantity: value × scale + offset is in the library's own."""

    name: str
    scale: float = 1.0
    offset: float = 0.0


@functools.cache
def parse(text: str, own: str) -> Unit | None:
    """The unit that `text` spells, if it measures the same thing as the unit `own`."""
    if text == own:
        return Unit(text)
    import cf_units  # only now, since most files never need it

    mended = re.sub(r"\(([-\d]+)\)", r"\1", text.strip().translate(_PLAIN_SIGNS))
    for pattern, spelling in _MENDED.items():
        mended = re.sub(pattern, spelling, mended, flags=re.IGNORECASE)
    # Some programs write all their units in capitals, and some people in lower case.
    recased = re.sub(r"\b[wnj]\b", lambda letter: letter[0].upper(), mended.lower())
    for spelling in (mended, recased):
        try:
            with cf_units.suppress_errors():
                unit = cf_units.Unit(spelling)
                if (unit / cf_units.Unit(own)).is_dimensionless():
                    zero, one = (unit.convert(value, own) for value in (0.0, 1.0))
                    return Unit(text, float(f"{one - zero:.12g}"), float(f"{zero:.12g}"))
        except ValueError:
            continue
    return None
