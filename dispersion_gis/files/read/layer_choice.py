"""Choose among the layers of a file: those that the user names, or else the only one that fits."""

from __future__ import annotations

from collections.abc import Collection
from pathlib import Path

from ...engine.wording import listed
from ...solvers.errors import InputError
from ...solvers.messages import Message
from .file_layer import AREAS, LINES, POINTS, FileLayer, LayerKind
from .file_options import ReadingRequest
from .joined_layers import joined
from .source import Source

MOST_NAMES_SHOWN = 40  # in an error; more would hide the remedy
LayerPath = tuple[str, ...]


def read_chosen(path: Path, layers: list[FileLayer], request: ReadingRequest) -> Source:
    """Read the right layers of the file at ``path``. Several are joined into one."""
    choice = _LayerChoice(path, layers, request)
    if request.layer is not None:
        chosen = choice.all_named(request.layer)
    elif len(layers) == 1:
        chosen = layers
    else:
        chosen = [choice.only_fitting()]

    if len(chosen) == 1:
        source = chosen[0].source
    else:
        source = joined([(choice.names[layer], layer.source) for layer in chosen], path, request)
    source.notes += choice.notes
    return source


class _LayerChoice:
    """The layers of one file, and the notes on those that are left out."""

    def __init__(self, file: Path, layers: list[FileLayer], request: ReadingRequest) -> None:
        self._file = file
        self._layers = layers
        self._request = request
        self._option = request.option("layer")
        self._shared_folders = _count_shared_folders(layers)
        self.names = {layer: self._name_of(layer.path) for layer in layers}
        self.notes: list[Message] = []

    def all_named(self, names: Collection[str]) -> list[FileLayer]:
        """Return the layers that these names stand for, each once."""
        found = []
        for name in names:
            found += self._named(name)
        return list(dict.fromkeys(found))

    def only_fitting(self) -> FileLayer:
        """Return the one layer that suits the input's role. Layers with geometry come first."""
        if self._request.role == "sites":  # a saved plan has its sites in a layer of this name
            called_sites = [layer for layer in self._layers if self.names[layer] == "sites"]
            if len(called_sites) == 1:
                return called_sites[0]
        for kind in (LayerKind.GEOMETRY, LayerKind.TITLED_TABLE, LayerKind.TABLE):
            fitting = self._fitting([layer for layer in self._layers if layer.kind == kind])
            if len(fitting) > 1:
                fitting = self._preferred(fitting)
            if len(fitting) > 1:
                raise InputError(
                    f"Several layers of {self._file} could be {self._request.noun}: "
                    f"{self._list_names(fitting)}.",
                    f"Choose one with {self._option}, or take several together by naming each, "
                    "or their folder.",
                )
            if fitting:
                self._note_layers_not_read(chosen=fitting[0])
                return fitting[0]
        raise self._none_fits_error()

    def _preferred(self, fitting: list[FileLayer]) -> list[FileLayer]:
        """Return the one layer that its file prefers to its others, or else all of them."""
        preferred = [layer for layer in fitting if layer.is_preferred and layer.is_preferred()]
        folders = {layer.path[:-1] for layer in fitting}
        if len(preferred) != 1 or len(folders) > 1:
            return fitting
        others = [layer for layer in fitting if layer not in preferred]
        note = Message.note(
            "layers_not_read",
            f"Of {self._file.name}, {self.names[preferred[0]]} was read as {self._request.noun}. "
            f"Not read: {self._list_names(others)}.",
            f"To take others, set {self._option}.",
        )
        self.notes.append(note)
        return preferred

    def _name_of(self, path: LayerPath) -> str:
        """Return the name that users see: the path without the folders that hold every layer."""
        return "/".join(path[self._shared_folders :])

    def _list_names(self, layers: list[FileLayer]) -> str:
        return ", ".join(dict.fromkeys(self.names[layer] for layer in layers))

    def _fitting(self, layers: list[FileLayer]) -> list[FileLayer]:
        """Return the layers whose geometry suits the role. A route prefers lines to areas."""
        if self._request.role != "route":
            return [layer for layer in layers if layer.dimensions & {POINTS, AREAS}]
        with_lines = [layer for layer in layers if LINES in layer.dimensions]
        if with_lines:
            return with_lines
        return [layer for layer in layers if AREAS in layer.dimensions]

    def _named(self, name: str) -> list[FileLayer]:
        """Return the layers that one name stands for.

        It may be that of a layer, a folder or the file, or a list of names with commas.
        """
        typed = name.replace("\\", "/").strip("/")
        paths = self._matching_paths(typed)
        if len(paths) == 1:
            return self._layers_under(paths[0])
        choices = self._list_names(self._layers)
        if paths:
            raise InputError(
                f"{self._file} has several layers called {name!r}.",
                f"Set {self._option} to one or more of: {choices}.",
            )
        if len(self._layers) == 1 and typed.lower() == self._file.stem.lower():
            return self._layers
        if "," in name:
            parts = [part.strip() for part in name.split(",")]
            return self.all_named([part for part in parts if part])
        raise InputError(
            f"{self._file} has no layer {name!r}.", f"Set {self._option} to one of: {choices}."
        )

    def _matching_paths(self, typed: str) -> list[LayerPath]:
        """Return the paths of the layers and folders that the typed name could mean.

        A whole name wins. Otherwise the name may be the end of a path, in upper or lower case.
        """
        paths = set()
        for layer in self._layers:
            for length in range(1, len(layer.path) + 1):
                paths.add(layer.path[:length])
        found = [path for path in paths if self._name_of(path) == typed]
        if not found:
            ending = f"/{typed}".lower()
            found = [path for path in paths if f"/{'/'.join(path)}".lower().endswith(ending)]

        # A folder stands for all that it holds, so a match inside another match adds nothing.
        outermost = []
        for path in found:
            if not any(other != path and _starts_with(path, other) for other in found):
                outermost.append(path)
        return outermost

    def _layers_under(self, path: LayerPath) -> list[FileLayer]:
        """Return the layer with this path, or those in this folder that suit the role."""
        under = [layer for layer in self._layers if _starts_with(layer.path, path)]
        if len(under) == 1:
            return under
        chosen = self._fitting(under)
        if not chosen:
            chosen = under[:1]  # reading it will say why it does not fit
        for layer in under:
            if layer.error is not None and layer.is_notable and layer not in chosen:
                why = layer.error.message
                cause = f"Not read, in {self._file.name}: {self.names[layer]}. {why.cause}"
                self.notes.append(Message.warning("layer_not_read", cause, why.remedy))
        return chosen

    def _note_layers_not_read(self, chosen: FileLayer) -> None:
        """Name the other layers that the user may have meant. Warn if one is a likely input."""
        others = [layer for layer in self._layers if self._may_be_meant(layer, chosen)]
        if not others:
            return
        names = [self.names[layer] for layer in others]
        cause = (
            f"Of {self._file.name}, {self.names[chosen]} was read as {self._request.noun}. "
            f"Not read: {listed(names, len(names))}."
        )
        remedy = f"To take others, set {self._option}."
        likely_kinds = (LayerKind.TITLED_TABLE, LayerKind.UNREADABLE)
        if any(layer.kind in likely_kinds for layer in others):
            self.notes.append(Message.warning("layers_not_read", cause, remedy))
        else:
            self.notes.append(Message.note("layers_not_read", cause, remedy))

    def _may_be_meant(self, layer: FileLayer, chosen: FileLayer) -> bool:
        """Return whether a layer could have suited the role, but was not tried or not readable."""
        if layer is chosen or not layer.is_notable:
            return False
        is_table = layer.kind in (LayerKind.TITLED_TABLE, LayerKind.TABLE)
        if is_table and self._request.role == "route":
            return False
        return layer.kind > chosen.kind or layer.error is not None

    def _none_fits_error(self) -> InputError:
        """Return the error of the only layer that failed, or else one that lists the layers."""
        errors = [layer.error for layer in self._layers if layer.error and layer.is_notable]
        if len(errors) == 1:
            return errors[0]
        wanted = "lines" if self._request.role == "route" else "points"
        names = self._list_names(self._layers[:MOST_NAMES_SHOWN]) or "none"
        return InputError(
            f"No layer of {self._file} holds {wanted} for {self._request.noun}; it has: {names}.",
            f"Give another file, or name a layer with {self._option} to learn why it does not fit.",
        )


def _count_shared_folders(layers: list[FileLayer]) -> int:
    """Return how many folders, from the outermost on, hold all the layers."""
    folders_of_layers = [layer.path[:-1] for layer in layers]
    count = 0
    for folders_at_this_depth in zip(*folders_of_layers):
        if len(set(folders_at_this_depth)) > 1:
            break
        count += 1
    return count


def _starts_with(path: LayerPath, start: LayerPath) -> bool:
    return path[: len(start)] == start
