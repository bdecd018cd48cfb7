"""Small MTG files, written in the tests. `|` stands for a tab and `;` ends a row."""

import warnings

import mtg_entropy as me

N_COLUMNS = 5
FIRST_ROW = 15  # the line of the first code, in a file without features


def mtg_text(rows, features="", form="FORM-A"):
    """`rows` is like "/P1; ^/U1 = 3, a; |+U2", and `features` like "n INT, kind STRING"."""
    declared = [feature.split() for feature in features.split(",") if feature]
    lines = [f"CODE:\t{form}", "CLASSES:", "SYMBOL\tSCALE\tDECOMPOSITION\tINDEXATION\tDEFINITION"]
    lines += [f"{c}\t{s}\tFREE\tFREE\tEXPLICIT" for c, s in zip("$PUIE", (0, 1, 2, 2, 3))]
    lines += ["DESCRIPTION:", "LEFT\tRIGHT\tRELTYPE\tMAX", "FEATURES:", "NAME\tTYPE"]
    lines += ["\t".join(feature) for feature in declared]
    lines += [
        "MTG:",
        "\t".join(["ENTITY-CODE", *[""] * (N_COLUMNS - 1), *(f[0] for f in declared)]),
    ]
    for row in rows.split(";"):
        code, _, values = row.partition("=")
        cells = code.strip().split("|")
        padding = [""] * (N_COLUMNS - len(cells))
        lines.append("\t".join([*cells, *padding, *map(str.strip, values.split(", "))]))
    return "\n".join(lines) + "\n"


def write(folder, rows, features="", form="FORM-A", name="plant.mtg"):
    path = folder / name
    path.write_text(mtg_text(rows, features, form), encoding="utf-8")
    return path


def read(folder, rows, features="", form="FORM-A", name="plant.mtg"):
    return me.read_mtg(write(folder, rows, features, form, name))


def quietly(function, *arguments, **options):
    with warnings.catch_warnings(action="ignore", category=me.InputWarning):
        return function(*arguments, **options)


def vertices(g):
    """As the expected readings list them."""
    return [
        [v, g.scale(v), g.label(v) or None, g.parent(v), g.complex(v), g.edge_type(v) or None]
        for v in sorted(g.vertices())
    ]


def links(g):
    """Every link, as in "U1<U2 U1+U3"."""
    linked = [v for v in g.vertices() if g.parent(v) is not None]
    return " ".join(f"{g.label(g.parent(v))}{g.edge_type(v)}{g.label(v)}" for v in linked)
