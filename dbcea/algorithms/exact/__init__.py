"""The paper's mixed-integer model, solved exactly."""
