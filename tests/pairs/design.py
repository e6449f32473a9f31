"""Rows of features that between them hold every pair.

A new feature is a value in `FEATURES`, or a new line of it. It is then tried with all the others.
"""

import random
from itertools import combinations, count, product

import numpy as np
from pairs.features import ENDINGS, shape_of
from pairs.laws import LAWS
from pairs.loads import LOADS
from pairs.service import GROWTHS, STAGES
from pairs.shapes import SHAPES

#: The first value of each goes with nearly everything.
OPTIONS = {
    "crack_length": [False, True],
    "pressure": [None, "cycles", "steady"],
    "pipe_bending": [False, True],
    "spread": [None, "profile", "scf", "misalignment"],
    "residual": [None, "uniform", "profile", "as_welded"],
    "breaks_through": [False, True],
    "peaks": [False, True],
    "given": [False, True],
    "growth": list(GROWTHS),
    "stages": list(STAGES),
    "initiation": [None, "time", "cycles", "linked"],
    "usage": [None, "km", "flights"],
    "copies": [None, "nothing shared", "one load", "one load and steel"],
    "inspected": [None, 2],
}
FEATURES = {
    "shape": list(SHAPES),
    "variant": [0, 1],
    "law": list(LAWS),
    "load": list(LOADS),
    "ending": list(ENDINGS),
    **OPTIONS,
    "cracks": [1, 2, 3],
    "chain": ["own loads", "shared load", "linked crack", "frame"],
    "finding": [None, "nothing", "measured", "repaired"],
    "repair": [False, True],
    "on_finding": [None, "replace_all"],
    "schedule": ["times", "interval", "target", "target_hazard", "lists"],
    "costs": [False, True],
    "cases": [False, True],
    "method": [None, "auto", "capped"],
}
NO_OTHER = "crack, and with no other"


def objections_to_the_service(row):
    needs_a_time = row["growth"] or row["stages"] or row.get("initiation") == "time"
    rules = [
        (row["usage"] and LOADS[row["load"]].is_timed, "the load must have no time"),
        (row["usage"] and needs_a_time, "needs a life in time"),
    ]
    return [words for holds, words in rules if holds]


def objections(row):
    """The words with one of which such a study must be refused, or made doubtful."""
    shape, law, load = shape_of(row), LAWS[row["law"]], LOADS[row["load"]]
    ending, geometry, spread = ENDINGS[row["ending"]], shape.keys["geometry"], row["spread"]
    is_a_pressure, is_as_welded = row["pressure"] == "cycles", row["residual"] == "as_welded"
    has_a_profile = "profile" in (spread, row["residual"])
    regrows = row["repair"] and (row["growth"] or row["stages"])
    seeks_the_interval = row["schedule"].startswith("target")
    rules = [
        (law.toughness < np.inf and not load.is_bounded, "always exceeds it"),
        ((ending.diagram or is_as_welded) and not shape.reference, "is for the assessment diagram"),
        (is_as_welded and not ending.diagram, "the assessment diagram needs it"),
        (row["peaks"] and not ending.has_toughness, "the peaks could break nothing"),
        (row["given"] and not ending.has_toughness, "a proof test could break nothing"),
        (row["ending"] == "peak_stress" and law.toughness == np.inf, "can break nothing"),
        (row["crack_length"] and not shape.radii, NO_OTHER),
        (row["pressure"] and "pressure" not in shape.terms, NO_OTHER),
        (row["pipe_bending"] and "pipe_bending" not in shape.terms, NO_OTHER),
        (has_a_profile and "profile" not in shape.terms, NO_OTHER),
        (spread == "misalignment" and "bending" not in shape.terms, NO_OTHER),
        (row["breaks_through"] and not shape.then, NO_OTHER),
        (row["breaks_through"] and row["peaks"], "cannot follow a crack that breaks_through"),
        (spread == "misalignment" and geometry in ("edge", "round_bar"), "its effect as scf"),
        (spread == "profile" and "attachment_length" in shape.keys, "exclude each other"),
        (spread == "profile" and is_a_pressure, "goes with cycles of stress"),
        (
            row["residual"] in ("uniform", "as_welded") and geometry == "bending",
            "unlike this shape's stress",
        ),
        ("rotating" in shape.keys and load.ratios, "reverses each cycle fully"),
        (row["initiation"] and row["given"], "tells nothing of a crack that starts later"),
        (row["copies"] and row["given"], "cannot be combined with a given condition"),
        (row["inspected"] and not row["copies"], "so it needs [copies]"),
        (row["copies"] and regrows and seeks_the_interval, "a search for it would take too long"),
    ]
    return [words for holds, words in rules if holds] + objections_to_the_service(row)


def has_no_keys(row):
    """No study can say it: only some loads can be of pressure, and those have no peak_stress."""
    is_only_a_stress = row["load"] not in ("range", "blocks", "history")
    return row["pressure"] == "cycles" and (is_only_a_stress or row["ending"] == "peak_stress")


def is_slow(row):
    """Two tips under counted cycles and a threshold are slow to search point by point."""
    has_jumps = row["load"] in ("blocks", "history", "traffic") and row["law"] != "paris"
    return bool(shape_of(row).radii and has_jumps and row["method"])


def is_costly(row):
    """Where a steady stress shifts the ratios of many ranges, they are summed anew at each size."""
    is_steady = row["residual"] or row["pipe_bending"] or row["pressure"] == "steady"
    load = LOADS[row["load"]]
    has_many = not load.is_bounded or (len(load.ranges) > 1 and shape_of(row).radii)
    return bool(is_steady and LAWS[row["law"]].feels_the_mean and has_many)


def has_nothing_to_seek(row):
    """Every crack has been made safe, so no interval is needed for any target."""
    is_all = (row["cracks"] == 1 or row["on_finding"]) and not row["copies"]
    is_safe = row["finding"] == "repaired" and not row["repair"] and is_all
    return is_safe and row["schedule"].startswith("target")


def rides_the_toughness(row):
    """A weld toe's end can stay just below NASGRO's toughness, where the simulator ends sooner."""
    return "attachment_length" in shape_of(row).keys and LAWS[row["law"]].toughness < np.inf


def is_sound(row):
    return not (has_no_keys(row) or is_slow(row) or has_nothing_to_seek(row) or objections(row))


def pairs_in(row):
    return set(combinations(row.items(), 2))


def all_pairs():
    """But for those that no study can say."""
    rows, plain = combinations(FEATURES.items(), 2), {key: x[0] for key, x in FEATURES.items()}
    pairs = {((a, x), (b, y)) for (a, xs), (b, ys) in rows for x, y in product(xs, ys)}
    return {pair for pair in pairs if not has_no_keys(plain | dict(pair))}


def _drawn(rng, fixed):
    """With few options, so that it is often sound."""
    row = {key: rng.choice(own) for key, own in FEATURES.items()}
    return row | {key: own[0] for key, own in OPTIONS.items() if rng.random() < 0.8} | fixed


def _improved(rng, row, fixed, partners):
    """Each feature in turn takes the sound value that holds the most of the missing pairs."""
    for key in 2 * rng.sample([key for key in row if key not in fixed], len(row) - len(fixed)):
        values, items = rng.sample(FEATURES[key], len(FEATURES[key])), set(row.items())
        values.sort(key=lambda x: -len(partners[key, x] & items))
        row = next(row | {key: x} for x in values if x == row[key] or is_sound(row | {key: x}))
    return row


def design(seed):
    """Sound rows that hold every pair that any can; then an unsound row for each other pair."""
    rng, rows, unsound = random.Random(seed), [], []
    partners = {(key, x): set() for key, values in FEATURES.items() for x in values}
    for first, second in all_pairs():
        partners[first].add(second)
        partners[second].add(first)
    while partners[first := max(partners, key=lambda item: len(partners[item]))]:
        second = rng.choice(sorted(partners[first], key=str))
        wanted, trials, sound = dict([first, second]), [], []
        while len(sound) < 4 and len(trials) < 200:
            trials.append(_drawn(rng, wanted))
            sound += filter(is_sound, trials[-1:])
        if sound:
            each = [_improved(rng, row, wanted, partners) for row in sound]
            rows.append(
                max(each, key=lambda x: sum(len(partners[y] & x.items()) for y in x.items()))
            )
        else:
            sayable = (row for row in trials if objections(row) and not has_no_keys(row))
            unsound.append(min(sayable, key=lambda row: len(objections(row))))
        for item in rows[-1].items() if sound else (first, second):
            partners[item] -= set(rows[-1].items()) if sound else {first, second}
    return rows, unsound


def sound_rows(seed):
    """One design after another, without end."""
    return (row for own in count(seed) for row in design(own)[0])
