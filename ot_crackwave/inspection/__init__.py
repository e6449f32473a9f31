"""From measurements to decisions: calibration, identification, detection and remaining life."""
