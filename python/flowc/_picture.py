"""The picture of `flowc build --compare`, for results in a notebook. It is drawn only when the notebook asks."""

import subprocess
import sys
from collections.abc import Sequence
from typing import Any, SupportsIndex

from ._binary import find_binary


class Picture:
    def __init__(self, text: str, flags: Sequence[str] = ()) -> None:
        self._text, self._flags = text, flags

    def _repr_svg_(self) -> str:
        command = [str(find_binary()), "build", "-", "--compare", "--emit=svg", *self._flags]
        return subprocess.run(command, input=self._text.encode(), capture_output=True, check=True).stdout.decode()

    def show_in_notebook(self) -> None:
        """For a result that cannot carry its picture. Anywhere else, this does nothing."""
        ipython = sys.modules.get("IPython")
        if ipython and hasattr(ipython.get_ipython(), "kernel"):
            sys.modules["IPython.display"].display({"image/svg+xml": self._repr_svg_()}, raw=True)


class Pictured:
    """A container that shows a picture. Its copies and pickles are plain, so a worker needs no flowc to read them."""

    plain: type
    picture: Picture | None = None

    def _repr_svg_(self) -> str | None:
        return self.picture._repr_svg_() if self.picture else None

    def __reduce_ex__(self, protocol: SupportsIndex) -> tuple[Any, ...]:
        return self.plain, (self.plain(self),)


class PicturedDict(Pictured, dict[str, Any]):
    plain = dict


class PicturedList(Pictured, list[Any]):
    plain = list
