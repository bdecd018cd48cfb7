"""`mtg-entropy view`."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated, Any

from mtg_entropy.cli import console
from mtg_entropy.cli.flags import (
    READING,
    file_argument,
    option,
    place_to_write,
    with_options,
)
from mtg_entropy.options.all_options import Options


@with_options(*READING)
def view(
    file: Annotated[Path, file_argument("FILE", "Such as annotated.mtg or .csv.")],
    color: Annotated[
        str, option("--color", "PROPERTY", "Any feature, or class. Default: conditional_entropy.")
    ] = "conditional_entropy",
    out: Annotated[
        Path | None,
        place_to_write("FILE", ".png, .svg, .pdf, .html, .glb or .ply. Default: plant.png."),
    ] = None,
    plant: Annotated[
        str | None, option("--plant", "P", "One plant, by its label or its number from 0.")
    ] = None,
    colormap: Annotated[
        str | None, option("--colormap", "NAME", "Any of Matplotlib's. Default: blue to red.")
    ] = None,
    limits: Annotated[
        str | None,
        option(
            "--limits", "LOW,HIGH|shared", "Its ends; shared is one scale for the three entropies."
        ),
    ] = None,
    palette: Annotated[
        str,
        option("--palette", "safe|paper", "For states. Default: safe for colour-blind readers."),
    ] = "safe",
    azimuth: Annotated[
        float | None, option("--azimuth", "DEGREES", "Walk round the plant. Default: 0.")
    ] = None,
    elevation: Annotated[
        float | None, option("--elevation", "DEGREES", "Look from above. Default: 12.")
    ] = None,
    coordinates: Annotated[
        str | None,
        option(
            "--coordinates", "X,Y,Z|none", "The features that place a segment's top; none sketches."
        ),
    ] = None,
    up: Annotated[
        str | None, option("--up", "AXIS", "Which of z, -z, y, -y, x and -x points up.")
    ] = None,
    diameter: Annotated[
        str | None,
        option("--diameter", "NAME|none", "The feature for thickness; none uses the pipe model."),
    ] = None,
    diameter_unit: Annotated[
        float | None,
        option("--diameter-unit", "X", "In units of the coordinates: 0.1 for mm and cm."),
    ] = None,
    length: Annotated[
        str | None, option("--length", "NAME|none", "The feature for lengths in a sketch.")
    ] = None,
    angle: Annotated[
        float | None, option("--angle", "DEGREES", "Of laterals in a sketch. Default: 55.")
    ] = None,
    phyllotaxy: Annotated[
        float | None, option("--phyllotaxy", "DEGREES", "Between them. Default: 137.5.")
    ] = None,
    spread: Annotated[
        bool | None,
        option("--spread/--no-spread", None, "Stand the plants side by side, or leave them."),
    ] = None,
    style: Annotated[
        str | None,
        option("--style", "shaded|flat", "Default: shaded; but flat vectors in .svg and .pdf."),
    ] = None,
    widen: Annotated[
        bool, option("--widen/--no-widen", None, "Let thin twigs be seen, or keep every radius.")
    ] = True,
    length_unit: Annotated[
        str | None, option("--length-unit", "TEXT", "Of the coordinates, for the scale bar: cm.")
    ] = None,
    cloud: Annotated[
        Path | None,
        option("--cloud", "FILE", "Colour the points of this scan, in cloud.ply unless --out."),
    ] = None,
    *,
    options: Options,
) -> None:
    """Draw a plant in 3D, coloured by a property. What you leave out is guessed."""
    from mtg_entropy.formats.read_any_file import read_mtg
    from mtg_entropy.views.geometry.segments import Geometry
    from mtg_entropy.views.save_view import save_view

    geometry = _given(
        coordinates=coordinates.split(",")
        if coordinates and coordinates != "none"
        else coordinates,
        up=up,
        diameter=diameter,
        diameter_unit=diameter_unit,
        length=length,
        angle=angle,
        phyllotaxy=phyllotaxy,
        spread=spread,
        widen=widen,
        length_unit=length_unit,
    )
    ends = limits.split(",") if limits and limits != "shared" else limits
    view = _given(plant=plant, colormap=colormap, limits=ends, azimuth=azimuth, elevation=elevation)
    out = out or Path("cloud.ply" if cloud else "plant.png")
    save_view(
        read_mtg(file, **vars(options.read)),
        color,
        out,
        palette=palette,
        style=style,
        cloud=cloud,
        geometry=Geometry(**geometry),
        **view,
    )
    console.say(f"Wrote {out}.")


def _given(**options: Any) -> dict[str, Any]:
    return {name: False if x == "none" else x for name, x in options.items() if x is not None}
