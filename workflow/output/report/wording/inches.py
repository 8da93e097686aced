"""Put the quantities within a sentence into inch units. The science words its doubts in metric ones."""

import re

from fractolab.workflow.common.display import Display, digits

_INCH = Display("inch")
_PER = {"per mm": ("per in", 25.4), "per mm²": ("per in²", 25.4**2), "per mm³": ("per in³", 25.4**3)}
_NUMBER = r"-?(?:\d{1,3}(?:,\d{3})+|\d+)(?:\.\d+)?(?:e[-+]?\d+)?"
_QUANTITY = re.compile(
    rf"(?P<values>(?:(?<=at )|(?<=\())(?:{_NUMBER}, )+{_NUMBER}|(?<![\w.,'\"/-]){_NUMBER}(?: to {_NUMBER})?)"
    r" (?P<unit>per mm[²³]?|[mµ]m²?|MPa(?:√m)?)(?![\w√^/'\"-]|\.\w)"
    rf"(?:(?P<lead> \((?:[^():]*: |standard deviation between fields ))(?P<band>{_NUMBER}(?: to {_NUMBER})?)(?=\)))?"
)
# A number that ends its clause may share the unit of another, and a law's constants go together.
_UNSAFE = re.compile(rf" {_NUMBER}(?:[,.;)](?: |$)|$)|\bm per cycle")


def inch_unit(unit: str) -> tuple[str, float]:
    """The inch unit that stands for a metric one, and the factor that converts to it."""
    return _PER.get(unit) or (_INCH.unit(unit), float(_INCH(1, unit)))


def in_inches(text: str) -> str:
    """Each sentence is converted whole, or left as it is if that could leave a number with the wrong unit.

    >>> in_inches("No spacing at 12.7, 25.4 mm. The file gives 2 µm but the bar gives 3.")
    'No spacing at 0.5, 1 in. The file gives 2 µm but the bar gives 3.'
    """
    text = text.replace("per mm; good practice asks for two", "per mm; good practice asks for 2 per mm")
    return "".join(
        part if _UNSAFE.search(_QUANTITY.sub("size", part)) else _QUANTITY.sub(_converted, part)
        for part in re.split(r"(?<=\. )(?=[A-Z])", text)
    )


def _converted(found: re.Match[str]) -> str:
    unit, factor = inch_unit(found["unit"])

    def number(own: re.Match[str]) -> str:
        significant = len(re.sub(r"e.*|\D", "", own[0]).strip("0"))
        return digits(float(own[0].replace(",", "")) * factor, max(significant, 2))

    values, band = (re.sub(_NUMBER, number, found[name] or "") for name in ("values", "band"))
    return f"{values} {unit}{found['lead'] or ''}{band}"
