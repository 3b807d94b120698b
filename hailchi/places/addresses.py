"""Street addresses as users write them."""

import re
from typing import NamedTuple


class Address(NamedTuple):
    street: str
    town: str = ""
    state: str = ""
    zip: str = ""

    def split(self) -> "Address":
        """An address written in one line, in its parts."""
        parts = re.fullmatch(r"(.+),\s*([^,]+?),?\s+([A-Za-z]{2})\b,?\s*(\d{5})?(?:-\d{4})?", self.street)
        return Address(*parts.groups("")) if parts and not any(self[1:]) else self


def is_street(text: str) -> bool:
    """A house number and then a name, unlike coordinates or a ZIP code in the same column."""
    number, _, rest = text.partition(" ")
    return number[:1].isdigit() and sum(map(str.isalpha, rest)) > 2
