"""The kernels that the paper's decoder and the flow-shop search share. They take only a problem that is a flow shop."""
