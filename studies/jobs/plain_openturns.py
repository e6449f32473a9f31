"""The hoist arm as a plain OpenTURNS script. Only the function comes from ot_crackwave."""

import openturns as ot

import ot_crackwave as cw

arm = cw.Frame(
    young_modulus="210 GPa",
    width="100 mm",
    height="200 mm",
    nodes={"A": (0, 0), "B": (3, 0)},
    supports={"A": "fixed"},
    members={"arm": cw.Member(start="A", end="B")},
    cracks={"root": cw.Crack(member="arm", position="100 mm", depth="20 mm", side="top")},
    loads={"hook": cw.Load(node="B", fy="-20 kN")},
)
intensity = cw.function(arm, ["loads.hook.fy"], ["cracks.root.stress_intensity"])

# A function works in SI. OpenTURNS's tolerances suit numbers near 1, so the inputs are kN and MPa.
names = ["weight", "toughness"]
force = ot.SymbolicFunction(names, ["-1e3 * weight"])
toughness = ot.SymbolicFunction(names, ["1e6 * toughness"])
parts = ot.AggregatedFunction([ot.ComposedFunction(intensity, force), toughness])
usage = ot.ComposedFunction(ot.SymbolicFunction(["k", "limit"], ["k / limit"]), parts)

laws = [ot.GumbelMuSigma(20, 5).getDistribution(), ot.LogNormalMuSigma(45, 6.75).getDistribution()]
inputs = ot.JointDistribution(laws)
inputs.setDescription(names)
event = ot.ThresholdEvent(ot.CompositeRandomVector(usage, ot.RandomVector(inputs)), ot.Greater(), 1)

solver = ot.AbdoRackwitz()
solver.setStartingPoint(inputs.getMean())
form = ot.FORM(solver, event)
form.run()
print("FORM:", form.getResult().getEventProbability())
print("shares of the uncertainty:", form.getResult().getImportanceFactors())

# FORM takes the limit for a plane. Sampling around its design point corrects that.
ot.RandomGenerator.SetSeed(1)
sampling = ot.PostAnalyticalImportanceSampling(form.getResult())
sampling.setBlockSize(1000)
sampling.setMaximumOuterSampling(20)
sampling.setMaximumCoefficientOfVariation(0.01)
sampling.run()
print("importance sampling:", sampling.getResult().getProbabilityEstimate())
