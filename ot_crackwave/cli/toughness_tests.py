"""`ot-crackwave fit --master-curve`."""

import re
from argparse import Namespace

from ot_crackwave.cli import specimen_table
from ot_crackwave.cli.data_table import from_files, table_file
from ot_crackwave.cli.reading import data_source, deliver
from ot_crackwave.data.account import Matched
from ot_crackwave.data.column import DataColumn, normalised
from ot_crackwave.data.reader import TableReader
from ot_crackwave.data.roles import Lookalike, Role
from ot_crackwave.data.run_outs import are_stopped, looks_like_flags, says_stopped
from ot_crackwave.errors import inside
from ot_crackwave.inspection.master_curve import PerTest, fitted
from ot_crackwave.numerics.arrays import Numbers
from ot_crackwave.quantities import has_a_unit, read_quantity, read_unit
from ot_crackwave.results.master_curve import MasterCurveDocument
from ot_crackwave.user_units import in_units_of

_NO_K = Lookalike(
    r"^j ?i?c?\b|ctod|charpy|energy", "holds no K; convert it to one first", is_sure=True
)
_ADJUSTED = Lookalike(
    r"(?<![\d./])1 ?t\b|adjusted|equivalent|\blimit|capacity|median|\bmed\b",
    "seems not to be the toughness as it was measured, which the fit itself adjusts",
)
_RELATIVE = Lookalike(r"\bt ?0\b", "seems to be T0, or to be counted from it", is_sure=True)
_NET = Lookalike(r"\bnet\b|^b ?n\b", "seems to be the net thickness; the fit needs the gross one")
#: By the arguments of `fit_master_curve`. B is a thickness, and b0 a ligament.
_ROLES = {
    "toughness": Role(
        "toughness", "Pa m^0.5", r"^k ?(j ?c?|i ?c|c|q|mat)?\b|tough", (_NO_K, _ADJUSTED)
    ),
    "temperature": Role("temperature", "K", r"^t( test)?$|temp", (_RELATIVE,), watches="nothing"),
    "thickness": Role("thickness", "m", r"^b( mm| in| m)?$|thick", (_NET,)),
    "ligament": Role("ligament", "m", r"^b ?[0o]\b|ligament|^w ?- ?a", is_optional=True),
    "yield_strength": Role(
        "yield strength", "Pa", r"yield|^(s|sigma|\u03c3) ?ys?\b|^ys\b|^r ?p ?0", is_optional=True
    ),
    "young_modulus": Role(
        "Young's modulus", "Pa", r"young|modulus|^e( [gm]pa)?$", is_optional=True
    ),
}
_MAY_CENSOR = r"valid|^(delta|\u03b4) ?i?$|cleav|ductile|limit|capacity"


def fit_t0(arguments: Namespace, flag: str | None) -> int:
    """Fit the Master Curve's T0 to a file of tests.

    `flag` is "censored" or "failed", if the user has named such a column.
    """
    specimen_table.refuse_flags_of_distributions(arguments, "--master-curve")
    reader = TableReader(table_file(arguments, has_names=True), None)
    given: dict[str, PerTest] = {}
    units, headers, roles = {}, {}, list(_ROLES.values())
    for key, role in _ROLES.items():
        asked = getattr(arguments, _option(key))
        otherwise = ", or give one value with its unit" * (key != "toughness")
        with inside(_flag(key)):
            if key != "toughness" and has_a_unit(asked):
                given[key], unit, _ = read_quantity(asked, role.unit)
                units[key] = unit.name
                for header in specimen_table.headers_naming(reader, role, roles):
                    reader.doubt(header, f"is left out, since {_flag(key)} gives one value for all")
            elif header_found := specimen_table.header_for(reader, role, roles, asked, otherwise):
                headers[key] = header_found

    columns = dict(
        zip(headers, specimen_table.columns_under(reader, headers.values()), strict=True)
    )
    for key, column in columns.items():
        matched: Matched = "as asked" if getattr(arguments, _option(key)) else "by its header"
        with inside(_flag(key)):
            units[key] = _unit(reader, column, key, arguments.unit)
            values = reader.in_role(column, _ROLES[key], units[key], matched).values
            given[key] = read_unit(units[key], _ROLES[key].unit).to_si(values)
    censored = _censored(reader, columns["toughness"], flag, flag and getattr(arguments, flag))

    with in_units_of([{"unit": unit} for unit in units.values()]):
        found = fitted(given, censored)
    results = MasterCurveDocument(
        **vars(found) | from_files([reader.account()], found.status, found.warnings),
        temperature_unit=units["temperature"],
        toughness_unit=units["toughness"],
        toml=found.to_toml(units["temperature"].replace("°", "deg")),
        data=data_source(arguments),
    )
    return deliver(arguments, [found], lambda: results, results.data)


def _option(key: str) -> str:
    return "column" if key == "toughness" else key


def _flag(key: str) -> str:
    return f"--{_option(key).replace('_', '-')}"


def _unit(reader: TableReader, column: DataColumn, key: str, of_toughness: str | None) -> str:
    if key != "toughness":
        return specimen_table.unit_stated_by(reader, column, _ROLES[key])
    otherwise = ", or give --unit"
    return of_toughness or specimen_table.unit_stated_by(reader, column, _ROLES[key], otherwise)


def _censored(
    reader: TableReader, toughness: DataColumn, flag: str | None, name: str | None
) -> Numbers | None:
    if flag and name:
        with inside(f"--{flag}"):
            return are_stopped(
                reader, specimen_table.header_asked_for(reader, name), flag, toughness
            )
    named = [x for x in reader.unused if says_stopped(x.name)]
    found = are_stopped(reader, named[0], "censored", toughness) if len(named) == 1 else None
    for header in reader.unused:
        if looks_like_flags(reader, header) or re.search(_MAY_CENSOR, normalised(header.name)):
            reader.doubt(
                header,
                "seems to tell which tests only bound the toughness, and is left out; name it "
                "with --censored if it is true for those, or with --failed if for the others",
            )
    return found
