"""The further plant rules: waits, pauses, crews, power limits, delivery times and jobs after jobs."""
