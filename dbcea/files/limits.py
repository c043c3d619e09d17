"""How large an input may be."""

MAX_FILE_MB = 50
MAX_UNPACKED_MB = 120
MAX_SHEETS = 200
MAX_ROWS = 400_000  # filled rows of one file
MAX_CELLS = 2_500_000  # filled cells of one file
EXPORT_ALLOWANCE = 3  # times those unpacked MB, rows and cells, for an export, which holds a plan beside its input
MAX_COLUMNS = 4_100  # of one table
MAX_JOBS = 10_000
MAX_FACTORIES = 50
MAX_STAGES = 1_000  # of one factory
MAX_MACHINES = 100  # of one stage
MAX_ALL_MACHINES = 5_000
MAX_OPERATIONS = 500_000  # of a plan, if each job takes its longest route
MAX_MODES = 20_000_000  # operations, each counted once for every machine that can run it
MAX_CHANGEOVER_CELLS = 20_000_000  # families² × stages with changeovers
MAX_YEARS = 100  # between the plan's start and any date, and for any one time
MAX_NUMBER = 1e9  # of a power, weight, price or quantity
