import json
import tomllib

import jsonschema
import pytest
from report.cases import FORMULA, template

from ot_crackwave.models.kinds import KINDS


@pytest.mark.slow
def test_the_schema_takes_every_study_and_refuses_a_misspelling(cli, studies):
    validator = jsonschema.Draft202012Validator(json.loads(cli("schema").out))
    validator.check_schema(validator.schema)
    for study in (
        *map(template, KINDS),
        *(tomllib.loads(p.read_text()) for p in studies.glob("*/*.toml")),
    ):
        validator.validate(study)
    assert not validator.is_valid(FORMULA | {"inputs": {"r": {"distribution": "Normal", "sd": 1}}})
    assert not validator.is_valid(FORMULA | {"model": template("beam")["model"] | {"lenght": 1}})
