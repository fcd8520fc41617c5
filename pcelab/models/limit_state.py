"""The failure criterion: a formula or function of a model's outputs and of inputs."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from pcelab.base.checks import suggestion
from pcelab.base.errors import InputError
from pcelab.base.values import Array
from pcelab.models.formula import Formula
from pcelab.models.model import FormulaModel, FunctionModel, Model, Runs, parameters_of
from pcelab.models.running import run_model


class LimitState:
    """Turns outputs and inputs into the margin. With no `criterion`, `y` is the margin."""

    def __init__(self, criterion: Any, inputs: Sequence[str], vectorized: bool = False) -> None:
        self.criterion, self.vectorized = criterion, vectorized
        self._inputs = tuple(inputs)
        self._models: dict[tuple[str, ...], Model] = {}
        if criterion is None:
            self.label, names = "y", []
        elif isinstance(criterion, str):
            self.label, names = criterion.strip(), list(Formula(criterion).names)
        elif callable(criterion):
            parameters = parameters_of(criterion)
            takes_all = any(p.kind is p.VAR_KEYWORD for p in parameters)
            self.label = getattr(criterion, "__name__", type(criterion).__name__)
            names = list(inputs) if takes_all else [p.name for p in parameters]
        else:
            raise InputError(
                f"A limit_state is a formula such as '0.11 - y' or a function, not {criterion!r}."
            )
        self.inputs = tuple(name for name in inputs if name in names)

    def bind(self, outputs: Iterable[str]) -> Model | None:
        """The criterion as a model of these outputs, with its names checked."""
        names = tuple(outputs)
        if self.criterion is None:
            if "y" not in names:
                raise InputError(
                    f"The outputs are {', '.join(names)}, and none is the margin y. Say when they "
                    f"fail, as in limit_state='100 - {names[0]}' or with_limit_state(...)."
                )
            return None
        if names not in self._models:
            self._models[names] = self._model(names)
        return self._models[names]

    def _model(self, outputs: tuple[str, ...]) -> Model:
        known = list(dict.fromkeys(outputs + self._inputs))
        model: Model
        if isinstance(self.criterion, str):
            model = FormulaModel({"y": self.criterion}, known)
        else:
            model = FunctionModel(self.criterion, known, self.vectorized)
        for name in set(outputs).intersection(self.inputs):
            raise InputError(
                f"In the limit state {self.label!r}, {name!r} could be the input or the model's "
                "output. Rename the input, or return a dict with another name."
            )
        if not set(outputs).intersection(model.arguments):
            raise InputError(
                f"The limit state {self.label!r} uses no output of the model. "
                + suggestion("", outputs)
            )
        return model

    def __call__(
        self, outputs: Mapping[str, Array], inputs: Mapping[str, Array], strict: bool = True
    ) -> Array:
        """The margin. Where it is undefined: a `ModelError` if `strict`, else NaN or infinity."""
        model = self.bind(outputs)
        if model is None:
            return outputs["y"]
        values = {
            name: outputs[name] if name in outputs else inputs[name] for name in model.arguments
        }
        count = len(next(iter(outputs.values())))
        runs: Runs = run_model(model, values, count, progress=False)
        if strict or not runs.outputs:
            runs.checked(values, count, "limit state")
        if list(runs.outputs) != ["y"]:
            raise InputError(f"The limit state {self.label} must return one number, the margin.")
        return runs.outputs["y"]
