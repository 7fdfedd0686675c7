"""Who owns an issue. Outputs are shared widely, so only display names are kept."""

import re
from collections.abc import Iterable

from relgate_connectors.json_values import as_object, as_text

_LONGEST = 200
_ADDRESS = re.compile(r"[<(\[]?[^\s<(\[,;]+@[^\s,;]+")  # with any brackets around it


def owners(names: Iterable[str]) -> str:
    """Someone who is known only by an e-mail address is left out."""
    shown = (_ADDRESS.sub("", name[:_LONGEST]).strip(" ,;") for name in names)
    return ", ".join(dict.fromkeys(filter(None, shown)))


def owners_in(users: object, member: str) -> str:
    """Of one user in a tracker's JSON, or of a list of them. `member` holds the name to show."""
    listed = users if isinstance(users, list) else [users]
    return owners(as_text(as_object(user).get(member)) for user in listed)
