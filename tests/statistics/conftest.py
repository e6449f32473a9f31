import pytest
from skewed import SKEWED

import ot_crackwave as cw


@pytest.fixture(scope="module")
def skewed():
    return cw.fit(SKEWED)
