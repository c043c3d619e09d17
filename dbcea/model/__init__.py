"""Problems, schedules, results and the checker. Times are whole seconds ("ticks") after the plan's start."""
