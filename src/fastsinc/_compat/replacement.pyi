from collections.abc import Callable
from typing import Any, final

# The tally of each patch that is in force. While there is none, all calls go to SciPy.
active_tallies: list[Tally]

@final
class Count: ...

@final
class Tally:
    def totals(self) -> dict[tuple[str, str | None], tuple[int, float]]:
        """Return the calls and their seconds, by function and reason for passing them on."""

@final
class Replacement:
    def __init__(self, original: Callable[..., Any], package: str, ours: str, least: int) -> None:
        """`ours` is "module:name" of our function, which is imported when it is first needed.

        It gets no array of fewer than `least` samples.
        """

    @property
    def _fastsinc_original(self) -> Callable[..., Any]: ...
    def _load(self) -> None:
        """Import our function now."""

    def __call__(self, *arguments: Any, **options: Any) -> Any: ...
    def __getattr__(self, name: str, /) -> Any: ...
