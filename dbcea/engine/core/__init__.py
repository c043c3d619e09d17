"""The scheduling core: one structure that holds a plan under every rule, and the kernels that change it.

`shop` is the problem as arrays and `board` the plan. `fitting` says where an operation can go; `placing`, `sliding`,
`rippling` and `replaying` put it there. Python code uses all of them through `working_plan`.
"""
