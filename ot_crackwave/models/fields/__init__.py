"""Properties that vary at random along a member, for the families of models that have members."""
