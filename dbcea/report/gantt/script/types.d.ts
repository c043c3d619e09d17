// What data.py hands over. A tick is a second after the plan's start; a row is an operation, by machine and start.

type Span = [number, number];

/** As `Calendar.table` in the model. Null is a calendar that always works. */
type CalendarData = { opens: number[]; before: number[]; regularFrom: number; weekWork: number } | null;

/** `of` holds each job's index into `names`, or -1. */
type Groups = { names: string[]; of: number[] };

type Strip = {
  factory: number;
  name: string;
  unit: string;
  colour: string;
  ticks: number[];
  values: (number | null)[];
  /** What each value is measured against, such as a crew's size. */
  limits: number[] | null;
};

/** One timing of the plan. All have the same rows. */
type Step = {
  label: string;
  name: string;
  start: number[];
  length: number[];
  /** Working ticks of the gap before each row that the next step closes. */
  closed: number[];
  /** 1 where the machine is switched off in that gap. */
  off: number[];
  /** Of each job. */
  delay: number[];
  /** When each job reaches its customer. */
  arrival: number[];
  /** On each factory. */
  notes: string[];
  strips: Strip[];
};

type ChartData = {
  /** The plan's start in seconds after 1970, read as if the plant's clock were UTC. */
  origin: number | null;
  now: number;
  opensAtNow: boolean;
  calendars: CalendarData[];
  /** When any machine works. */
  open: CalendarData;
  factories: { name: string; open: CalendarData }[];
  stages: { name: string; factory: number }[];
  /** `stages` are names. Its lane stands with the first. */
  machines: { name: string; factory: number; stages: string[]; calendar: number; down: Span[] }[];
  jobs: {
    name: string[];
    due: (number | null)[];
    release: number[];
    cancelled: number[];
    product: Groups;
    family: Groups;
    priority: Groups;
  };
  job: number[];
  machine: number[];
  /** Each row's number in the routing. It rises along a route, and lasts through every change of the plan. */
  operation: number[];
  /** The stage that each row's machine works as. */
  stage: number[];
  /** What the planner calls each row within its route. Null for a flow shop. */
  routeStep: string[] | null;
  changeover: number[];
  locked: number[];
  /** The wait after each row, and each job's parts and delivery time. Null for a plant without such rules. */
  rules: { wait: number[]; parts: number[][]; delivery: number[] } | null;
  /** The last is the plan itself. */
  steps: Step[];
  /** Only where operations can be moved. */
  editing?: Editing;
};

type Editing = {
  /** Names this state of the plan. */
  version: string;
  /** The rows that the planner has moved. */
  moved: number[];
  /** As in the model's `Routing`: where each job's routes begin, and where each route's operations do. */
  firstRoute: number[];
  firstOperation: number[];
  routeFactory: number[];
  /** The distinct lists of machines that can do an operation, each with the stage that it works as. */
  choices: { machines: number[]; stages: number[] }[];
  /** By operation: its index into `choices`, and its working time on each of those machines, or on all. */
  choice: number[];
  ticks: (number | number[])[];
};

/** An operation to a machine and start, a job to a factory, or a step in the history. */
type Wish =
  | { operation: number; machine: number; start: number }
  | { job: number; factory: number }
  | { history: "undo" | "redo" };

/** What the planner has set. It outlives the data. */
type View = {
  /** -1 for all. */
  factory: number;
  /** A step's label, "Both", or "" for the plan itself. */
  step: string;
  colouring: string;
  folded: boolean;
  window: Span;
  scroll: number;
  /** The selected job, or -1, and its selected operation. */
  job: number;
  operation: number;
};

/** A band of the chart. `index` is that of a factory, a machine or a strip. */
type Band = { kind: "factory" | "lane" | "strip"; index: number; factory: number; top: number; height: number };

/** Where each row lies on the time axis: its bar, the start of its changeover and the end of its closed gap. */
type Places = { from: Float64Array; to: Float64Array; setup: Float64Array; closed: Float64Array };

type Pen = CanvasRenderingContext2D;
