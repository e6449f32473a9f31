import numpy as np
import pytest
from numpy.testing import assert_allclose

from ot_crackwave.mechanics.fracture.tharp import CrackedSection

# The signs are under test, so some cracks are pressed shut on purpose.
pytestmark = pytest.mark.filterwarnings("ignore:the nominal loads press the crack")


def test_reference_compliances():
    crack = CrackedSection(1, *(np.array([x]) for x in (0.3, 0.1, 0.2, 210e9 / 0.91)))
    expected = [2.42710171e-11, 5.50163471e-10, 1.25780855e-8, 6.63780123e-12]
    assert_allclose(np.ravel(crack.compliances()), expected, 5e-9)
