"""What other packages add to TAGE through entry points."""

from typing import TYPE_CHECKING, Any

from tage.core.errors import SettingsError

if TYPE_CHECKING:
    from importlib.metadata import EntryPoint


def offered(group: str) -> dict[str, "EntryPoint"]:
    """The installed entry points of a group, by name."""
    from importlib.metadata import entry_points

    return {point.name: point for point in entry_points(group=group)}


def loaded(point: "EntryPoint") -> Any:
    """What an entry point names."""
    try:
        return point.load()
    except Exception as error:  # another package's code may raise anything
        raise SettingsError(
            f"'{point.name}' of {point.group} cannot be loaded from {point.value}: "
            f"{type(error).__name__}: {error}. Repair that package, or uninstall it."
        ) from error
