"""What the tests beside this file share."""

import numpy as np
import openturns as ot

SIZES = np.linspace(1, 10, 120)


def law_of(path, law):
    joint = ot.JointDistribution([law])
    joint.setDescription([path])
    return joint
