"""The models that can be chosen by name: TAGE's own, and those of other packages."""

import re

from tage.core import plugins
from tage.core.errors import SettingsError
from tage.models.base import Model
from tage.models.gr import GR4J, GR5J, GR6J
from tage.models.parameters import Parameter
from tage.models.simple import SimpleModel
from tage.models.snow import SNOWY

GIVEN = "given"  # in place of a model's name: each basin's stored model and parameters

MODELS: dict[str, Model] = {model.name: model for model in (GR4J, GR5J, GR6J)}

_GROUP = "tage.models"
_added: dict[str, Model] = {}


def register_model(model: Model | type[Model]) -> None:
    """Let a model of your own be chosen by its name, as in `tage.fit(frame, model="tank")`.

    This lasts as long as the Python session. For the commands and for a cluster's workers, give the
    model an entry point in the group `tage.models` instead. An archive knows a model only by its
    name, so give it a new name whenever you change its equations.
    """
    model = _checked(model)
    _added[model.name] = model


def model_named(name: str) -> Model:
    """A model without snow. Another package is imported only when its model is asked for."""
    if name in MODELS:
        return MODELS[name]
    if name not in _added:
        offered = plugins.offered(_GROUP)
        if name not in offered:
            choices = ", ".join(dict.fromkeys([*MODELS, *_added, *offered]))
            raise SettingsError(
                f"Unknown model '{name}'. Choose from {choices}, "
                "or install the package that has it."
            )
        model = _checked(plugins.loaded(offered[name]))
        if model.name != name:
            raise SettingsError(
                f"The entry point '{name}' has the model '{model.name}'. Rename one."
            )
        _added[name] = model
    return _added[name]


def _checked(given: Model | type[Model]) -> Model:
    try:
        model = given() if isinstance(given, type) else given
        is_whole = (
            isinstance(model, Model) and isinstance(model.name, str) and len(model.parameters) > 0
        )
        is_whole = is_whole and all(isinstance(one, Parameter) for one in model.parameters)
    except (AttributeError, TypeError):
        is_whole = False
    if not is_whole:
        raise SettingsError(
            "A model is a subclass of tage.SimpleModel, with a `name`, a tuple of tage.Parameter "
            "as its `parameters`, and a method `step`."
        )
    is_taken = model.name in (*MODELS, GIVEN, "head") or model.name.startswith(SNOWY)
    if is_taken or not re.fullmatch(r"[a-z][a-z0-9_]*", model.name):
        raise SettingsError(
            f"A model cannot be named '{model.name}'. Take a name of small letters, digits and _ "
            "that TAGE does not use."
        )
    for parameter in model.parameters:
        if not parameter.can_be_searched:
            raise SettingsError(
                f"{parameter.name} of {model.name} cannot run from {parameter.low:g} to "
                f"{parameter.high:g} on the scale '{parameter.scale}'. "
                "Scales are linear, log and asinh."
            )
    if isinstance(model, SimpleModel):
        model.check()
    return model
