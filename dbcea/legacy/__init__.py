"""Code for the matrix of jobs and machines, until its last caller has moved to the scheduling core."""
