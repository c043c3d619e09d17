"""The paper's rivals, on its encoding and decoder."""
