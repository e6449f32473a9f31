"""The life of a detail by an S-N curve and Miner's sum."""
