"""From a file's bytes to sheets of cells. The kind of file is told by its content, never by its name."""
