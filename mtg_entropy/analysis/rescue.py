"""A fit may have taken an hour. If its folder cannot be written, the model is saved elsewhere."""

from __future__ import annotations

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path

from mtg_entropy.errors import InputError
from mtg_entropy.model.models import Model
from mtg_entropy.runtime.shell_quoting import command_line
from mtg_entropy.runtime.workers.progress import LOG


@contextmanager
def keeping(model: Model, folder: Path) -> Iterator[None]:
    """Whatever fails within, it is saved beside the folder, or else among the temporary files."""
    try:
        yield
    except BaseException:
        for place in (folder.absolute().parent, Path(tempfile.gettempdir())):
            paths = (place / f"{folder.absolute().name}_model_{n}.json" for n in count(1))
            with suppress(InputError, OSError):
                model.save(path := next(x for x in paths if not x.exists()))
                LOG.warning("The fit is not lost. Go on with %s", command_line(["--model", path]))
                break
        raise
