"""Cracked plane frames and trusses, under static loads and in vibration."""
