"""The study of section 5: many runs on many instances, their indicators and their statistics."""
