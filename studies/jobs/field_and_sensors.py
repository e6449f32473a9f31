"""Does a crack's echo tell its depth, or only how uneven the beam is? In plain OpenTURNS.

A beam's height is a random field, and two sensors listen to a crack of random depth. A polynomial
chaos gives each sensor's Sobol indices. Only the function comes from ot_crackwave.
"""

import openturns as ot

import ot_crackwave as cw

beam = cw.Beam(
    length="2 m",
    width="20 mm",
    height="10 mm",
    young_modulus="210 GPa",
    density=7850.0,
    loss_factor=0.01,
    left_end="infinite",
    right_end="infinite",
    force_position="0.4 m",
    burst=cw.Burst(frequency="10 kHz", cycles=5, amplitude="50 N", window="hann"),
    cracks={"main": cw.Crack(position="1.2 m", depth_ratio=0.25)},
    sensors={
        "before": {"position": "0.7 m", "quantity": "acceleration"},
        "beyond": {"position": "1.7 m", "quantity": "strain"},
    },
    fields={
        "height": {
            "distribution": "LogNormal",
            "cov": 0.04,
            "covariance": "SquaredExponential",
            "scale": "600 mm",
        }
    },
)
terms = beam.own_inputs  # of the field's Karhunen-Loève expansion, each standard normal
outputs = ["sensors.before.echo_rms", "sensors.beyond.echo_rms"]
echoes = cw.function(beam, [*terms, "cracks.main.depth_ratio"], outputs)
depth = ot.LogNormalMuSigma(0.25, 0.015).getDistribution()
inputs = ot.JointDistribution([ot.Normal()] * len(terms) + [depth])

ot.RandomGenerator.SetSeed(1)
training, testing = (ot.LHSExperiment(inputs, size).generate() for size in (400, 100))
marginals = [inputs.getMarginal(index) for index in range(inputs.getDimension())]
basis = ot.OrthogonalProductPolynomialFactory(marginals)
strategy = ot.FixedStrategy(basis, basis.getEnumerateFunction().getBasisSizeFromTotalDegree(3))
chaos = ot.FunctionalChaosAlgorithm(
    training, echoes(training), inputs, strategy, ot.LeastSquaresStrategy()
)
chaos.run()
predicted = chaos.getResult().getMetaModel()(testing)
scores = ot.MetaModelValidation(echoes(testing), predicted).computeR2Score()

sobol = ot.FunctionalChaosSobolIndices(chaos.getResult())
shares = [
    (sobol.getSobolGroupedIndex(range(len(terms)), index), sobol.getSobolIndex(len(terms), index))
    for index in range(len(outputs))
]
for name, score, (of_the_field, of_the_depth) in zip(outputs, scores, shares, strict=True):
    print(f"{name}: the field {of_the_field:.0%}, the depth {of_the_depth:.0%} (R2 {score:.4f})")
