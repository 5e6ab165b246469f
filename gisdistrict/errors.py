"""The failures that a user can mend, and the notes that do not stop a run."""

from dataclasses import dataclass


class GisdistrictError(Exception):
    """A failure whose message is written for the planner."""

    exit_code = 1


class InputError(GisdistrictError):
    """The input is at fault. The message names the file, the feature or key, and the mend."""

    exit_code = 2


class InfeasibleError(GisdistrictError):
    """No feasible plan was found. The message names the limit or building, and what is reachable."""

    exit_code = 3


@dataclass(frozen=True)
class Note:
    """Something assumed, mended or doubtful. `ids` names the buildings concerned, `location` is (lon, lat)."""

    message: str
    ids: tuple[str, ...] = ()
    location: tuple[float, float] | None = None
