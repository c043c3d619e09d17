"""dbcea-plus where the hour matters: with prices or CO2 by time, or with machines that can be switched off."""
