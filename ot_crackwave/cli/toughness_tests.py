"""`ot-crackwave fit --master-curve`."""

import re
from argparse import Namespace

from ot_crackwave.cli.data_table import from_files, table_file
from ot_crackwave.cli.reading import data_source, deliver
from ot_crackwave.data.account import Matched
from ot_crackwave.data.column import DataColumn, Header, normalised
from ot_crackwave.data.reader import TableReader
from ot_crackwave.data.roles import Lookalike, Role, role_named_by
from ot_crackwave.data.run_outs import are_stopped, looks_like_flags, says_stopped
from ot_crackwave.errors import inside, refuse, show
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
_OF_OTHER_FITS = ("quantile", "threshold", "lower", "upper", "family", "kernel", "bandwidth")
_MAY_CENSOR = r"valid|^(delta|\u03b4) ?i?$|cleav|ductile|limit|capacity"


def fit_t0(arguments: Namespace, flag: str | None) -> int:
    """`flag` is "censored" or "failed", if the user has named such a column."""
    for key in _OF_OTHER_FITS:
        if getattr(arguments, key) not in (None, []):
            raise refuse(f"--{key}", "does not go with --master-curve; leave it out")
    reader = TableReader(table_file(arguments, has_names=True), None)
    given: dict[str, PerTest] = {}
    units, headers = {}, {}
    for key, role in _ROLES.items():
        asked = getattr(arguments, _option(key))
        with inside(_flag(key)):
            if key != "toughness" and has_a_unit(asked):
                given[key], unit, _ = read_quantity(asked, role.unit)
                units[key] = unit.name
                for header in _named(reader, role):
                    reader.doubt(header, f"is left out, since {_flag(key)} gives one value for all")
            elif header_found := _header(reader, role, asked):
                headers[key] = header_found
    if len({header.index for header in headers.values()}) < len(headers):
        raise refuse("", "one column is taken for two things; name each by its flag")

    columns = dict(zip(headers, reader.columns([x.index for x in headers.values()]), strict=True))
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


def _named(reader: TableReader, role: Role) -> list[Header]:
    roles = list(_ROLES.values())
    return [x for x in reader.selection.headers if role_named_by(x, roles) == role]


def _asked(reader: TableReader, name: str) -> Header:
    (index,) = reader.file.select([name]).asked
    return reader.selection.headers[index]


def _header(reader: TableReader, role: Role, asked: str | None) -> Header | None:
    """No column is taken by its position, since tables of tests have no usual order."""
    if asked:
        return _asked(reader, asked)
    named = _named(reader, role)
    named = [x for x in named if not any(role.objections(x))] or named
    if len(named) > 1:
        listed = " and ".join(show(header.name) for header in named)
        raise refuse("", f"is needed, since {listed} may each be the {role.name}")
    if not (named or role.is_optional):
        listed = ", ".join(show(header.name) for header in reader.selection.headers[:12])
        otherwise = ", or give one value with its unit" * (role.name != "toughness")
        raise refuse("", f"is needed; name the {role.name} among {listed}{otherwise}")
    return next(iter(named), None)


def _unit(reader: TableReader, column: DataColumn, key: str, of_toughness: str | None) -> str:
    if key == "toughness" and of_toughness:
        return of_toughness
    if (stated := reader.unit_of(column.header, _ROLES[key])) and stated.name:
        return stated.name
    for text, is_sure in _ROLES[key].objections(column.header):
        if is_sure:
            raise refuse("", f"the column {show(column.name)} {text}")
    remedy = "write it in brackets in the header" + ", or give --unit" * (key == "toughness")
    raise refuse("", f"the column {show(column.name)} states no unit of {key}; {remedy}")


def _censored(
    reader: TableReader, toughness: DataColumn, flag: str | None, name: str | None
) -> Numbers | None:
    if flag and name:
        with inside(f"--{flag}"):
            return are_stopped(reader, _asked(reader, name), flag, toughness)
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
