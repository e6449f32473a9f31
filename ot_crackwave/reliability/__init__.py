"""An OpenTURNS event in, an `Estimate` out. Nothing here knows what the model is."""
