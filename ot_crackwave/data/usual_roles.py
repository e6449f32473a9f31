"""Roles that several readers give to a column."""

from ot_crackwave.data.roles import Lookalike, Role

_GIVE_THE_SIZE = "give the size a itself: a depth, or half the length of a centre crack"
CRACK_SIZE = Role(
    "crack size",
    "m",
    r"^a$|depth|size|length",
    (
        Lookalike(
            r"^\w ?/ ?[wtbrdh]\b|(?<![a-z])[ac] ?/ ?[wtbrdhc]\b|(?<![\w.])2 ?\*? ?[ac](?![\w/])",
            f"is a ratio or a whole length; {_GIVE_THE_SIZE}",
            is_sure=True,
        ),
        Lookalike(
            r"\b(total|full|whole|tip.to.tip|ratio|relative|normali[sz]ed|ligament)\b",
            f"seems to be a ratio or a whole length; {_GIVE_THE_SIZE}",
        ),
        Lookalike(
            r"extension|increment|(delta |\bd|\u03b4)a\b",
            f"seems to be only the growth; {_GIVE_THE_SIZE}",
        ),
    ),
)

#: For a count: kilocycles in a spelling that is no unit.
LOOSE_PREFIX = Lookalike(
    r"(?<![a-z])(k|m|kilo|mega)[ -]cyc|[(\[][km][)\]]",
    "counts in thousands or more; write it as in `cycles (x1000)`",
    is_sure=True,
)
