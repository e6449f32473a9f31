"""Compares a crack's reflection by each theory with that in a plane-stress mesh.

    python benchmarks/reflection.py [--fineness N] [rod] [beam]

A frequency is f h / c, with h the height and c = sqrt(E / density). The tables are those of
docs/echo-accuracy.md, and the errors those of ot_crackwave/models/waves/reflection.py.
"""

import one_thread  # noqa: F401

# isort: split
import argparse

import numpy as np
from plane_stress import Strip

import ot_crackwave as cw
from ot_crackwave.models.waves.reflection import DEPTHS, FREQUENCIES

#: By kind: its theories, and its frequencies. A beam's end where its second wave begins.
KINDS = {
    "rod": (("elementary", "love"), FREQUENCIES),
    "beam": (("euler_bernoulli", "timoshenko"), FREQUENCIES[:-2]),
}
HEIGHT, MODULUS, DENSITY = 0.02, 210e9, 7850.0
FAR, THIN = 1000 * HEIGHT, HEIGHT / 100  # beyond near fields; as thin as plane stress supposes


def by_theory(theory, depth, frequency):
    """The same two amplitudes as `Strip.waves`."""
    cracked = (cw.Rod if theory in KINDS["rod"][0] else cw.Beam)(
        length=2 * FAR, width=THIN, height=HEIGHT, young_modulus=MODULUS, density=DENSITY,
        left_end="infinite", right_end="infinite", force_position=0.0, sensor_position=0.0,
        cracks={"main": cw.Crack(position=FAR, depth_ratio=depth)}, theory=theory,
    )  # fmt: skip
    intact, hertz = cracked.intact(), frequency * (MODULUS / DENSITY) ** 0.5 / HEIGHT
    sent = intact.with_changes({"sensor_position": 2 * FAR}).frequency_response(hertz)
    echo = cracked.frequency_response(hertz) - intact.frequency_response(hertz)
    return MODULUS * THIN * abs(sent), MODULUS * THIN * abs(echo)


def print_table(title, frequencies, labels, rows, form):
    print(f"\n{title}\n\n| f h / c | {' | '.join(map(str, frequencies))} |")
    print("|---" * (len(frequencies) + 1) + "|")
    for label, row in zip(labels, rows, strict=True):
        print(f"| {label} | {' | '.join(format(x, form) for x in row)} |", flush=True)


def compare(kind, fineness):
    theories, frequencies = KINDS[kind]

    def on_the_grid(waves):
        sent, echo = np.array([[waves(a, f) for a in DEPTHS] for f in frequencies]).T
        return sent[0], echo / sent

    sent, reflection = on_the_grid(
        lambda a, f: Strip(a, f, kind == "beam", fineness=fineness).waves()
    )
    depths = [f"depth {depth}" for depth in DEPTHS]
    print_table(f"The mesh's reflection in a {kind}", frequencies, depths, reflection, ".3g")
    for theory in theories:
        own_sent, own = on_the_grid(lambda a, f, theory=theory: by_theory(theory, a, f))
        errors = 100 * (np.vstack([own / reflection, own_sent / sent]) - 1)
        print_table(f"{theory}: error (%)", frequencies, [*depths, "wave sent"], errors, "z.0f")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("kinds", nargs="*", default=list(KINDS))
    parser.add_argument("--fineness", type=int, default=1, help="2 refines the mesh")
    arguments = parser.parse_args()
    for kind in arguments.kinds:
        compare(kind, arguments.fineness)


if __name__ == "__main__":
    main()
