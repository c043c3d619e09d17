// A grid of cells with a spreadsheet's keys. cells.py describes its data.
//
// One text box keeps the focus and lies over the active cell, so no key falls between two cells. An edit shows at
// once, and is sent again and again until the server has counted it. Users' text goes only into textContent.

const ROW_HEIGHT = 28;
const SPARE_ROWS = 3;
const SEND_MS = 300;
const RESEND_MS = 4000;
const STEPS = { ArrowUp: [-1, 0], ArrowDown: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1] };

function element(className, text = "", role = "") {
  const node = Object.assign(document.createElement("div"), { className, textContent: text });
  if (role) node.setAttribute("role", role);
  return node;
}

const span = (a, b) => Array.from({ length: Math.abs(a - b) + 1 }, (_, i) => Math.min(a, b) + i);
const clamp = (value, low, high) => Math.max(low, Math.min(high, value));

// Excel separates cells by tabs, and quotes one that holds a line break.
function blockOf(text) {
  const block = [[]];
  const cells = text
    .replace(/\r\n?/g, "\n")
    .replace(/\n?$/, "\n")
    .matchAll(/(?:"((?:[^"]|"")*)"|([^\t\n]*))([\t\n])/gy);
  for (const [, quoted, bare, end] of cells) {
    block.at(-1).push((bare ?? quoted.replaceAll('""', '"')).replace(/\s+/g, " ").trim());
    if (end === "\n") block.push([]);
  }
  return block.slice(0, -1);
}

// The server's cells, overlaid with the edits that it has not yet counted.
class Contents {
  constructor() {
    this.sender = Math.random().toString(36).slice(2);
    this.count = 0;
    this.pending = [];
    this.done = [];
    this.undone = [];
  }

  receive(data, setStateValue) {
    this.setStateValue = setStateValue;
    this.rows = new Map(data.rows.map(([row, texts]) => [row, [...texts]]));
    this.columns = data.columns;
    const taken = data.taken[0] === this.sender ? data.taken[1] : 0;
    this.pending = this.pending.filter(([number]) => number > taken);
    const ids = this.columns.map(({ id }) => id);
    for (const [, row, id, text] of this.pending) this.show(row, ids.indexOf(id), text);
  }

  text(row, column) {
    return this.rows.get(row)?.[column] ?? "";
  }

  show(row, column, text) {
    if (!this.rows.has(row)) this.rows.set(row, []);
    this.rows.get(row)[column] = text;
  }

  // Returns the edits that would take these back.
  apply(edits) {
    const changes = edits.filter(([row, column, text]) => this.columns[column] && text !== this.text(row, column));
    const inverse = changes.map(([row, column]) => [row, column, this.text(row, column)]);
    for (const [row, column, text] of changes) {
      this.show(row, column, text);
      this.pending.push([++this.count, row, this.columns[column].id, text]);
    }
    if (changes.length) this.sendIn(SEND_MS);
    return inverse;
  }

  edit(edits) {
    const inverse = this.apply(edits);
    if (inverse.length) {
      this.done.push(inverse);
      this.undone = [];
    }
  }

  undo(again) {
    const [from, to] = again ? [this.undone, this.done] : [this.done, this.undone];
    const edits = from.pop();
    if (edits) to.push(this.apply(edits));
    return edits?.[0];
  }

  sendIn(ms) {
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.send(), ms);
  }

  send() {
    if (!this.pending.length) return;
    this.setStateValue("edits", { sender: this.sender, cells: [...this.pending], at: Date.now() });
    this.sendIn(RESEND_MS);
  }
}

class Grid {
  constructor(parent) {
    this.contents = new Contents();
    this.port = element("port", "", "grid");
    this.head = element("head", "", "row");
    this.body = element("body");
    this.lines = element("lines");
    this.box = Object.assign(document.createElement("input"), { autocomplete: "off", spellcheck: false });
    this.notice = element("notice", "", "status");
    this.body.append(this.lines, this.box);
    this.port.append(this.head, this.body);
    parent.append(this.port, this.notice);
    this.mode = ""; // "typing" over a cell, where arrows leave it, or "amending" one, where they move in its text
    this.listen();
  }

  listen() {
    this.listeners = new AbortController();
    const { signal } = this.listeners;
    const on = (target, type, handler) => target.addEventListener(type, handler.bind(this), { signal });
    on(this.port, "scroll", this.draw);
    on(this.port, "mousedown", this.press);
    on(this.port, "mousemove", this.drag);
    on(this.port, "dblclick", () => this.mode || this.amend());
    on(this.box, "keydown", this.key);
    on(this.box, "keyup", (event) => event.stopPropagation());
    on(this.box, "input", () => this.mode || this.open("typing"));
    on(this.box, "paste", this.paste);
    on(this.box, "copy", this.copy);
    on(this.box, "cut", this.copy);
    on(this.box, "blur", this.leave);
    on(window, "beforeunload", this.leave);
    on(window, "mouseup", () => (this.dragging = false));
  }

  close() {
    this.listeners.abort();
    clearTimeout(this.contents.timer);
    this.port.remove();
    this.notice.remove();
  }

  receive(data, setStateValue) {
    this.data = data;
    this.contents.receive(data, setStateValue);
    this.faults = new Map(data.faults.map(([row, column, message]) => [`${row} ${column}`, message]));
    this.widths = data.columns.map((column, index) => this.widths?.[index] ?? column.width);
    this.port.setAttribute("aria-label", data.label);
    this.head.replaceChildren(element("number"), ...data.columns.map((column, index) => this.header(column, index)));
    if (this.active) {
      [this.active, this.reach] = [this.within(...this.active), this.within(...this.reach)];
      return this.draw();
    }
    const [row, column] = data.faults[0] ?? [data.first, data.start];
    this.go(row, column);
  }

  header({ name, letters }, column) {
    const node = element("cell", name, "columnheader");
    node.prepend(element("letters", letters));
    node.title = name;
    node.style.width = `${this.widths[column]}px`;
    return node;
  }

  get lastFilled() {
    let last = this.data.first;
    for (const [row, texts] of this.contents.rows) if (row > last && texts.some(Boolean)) last = row;
    return last;
  }

  get lastRow() {
    return this.data.last ?? Math.max(this.lastFilled + SPARE_ROWS, this.active?.[0] ?? 0);
  }

  get selected() {
    return [span(this.active[0], this.reach[0]), span(this.active[1], this.reach[1])];
  }

  // Only the rows in sight are drawn.
  draw() {
    const { first, height } = this.data;
    const last = this.lastRow;
    const top = Math.min(last, first + Math.floor(this.port.scrollTop / ROW_HEIGHT));
    this.port.style.maxHeight = `${(height + 1) * ROW_HEIGHT + 16}px`;
    this.body.style.height = `${(last - first + 1) * ROW_HEIGHT}px`;
    this.lines.style.top = `${(top - first) * ROW_HEIGHT}px`;
    const rows = span(top, Math.min(last, top + height + 1));
    while (this.lines.children.length > rows.length) this.lines.lastChild.remove();
    for (const [index, row] of rows.entries()) this.drawLine(this.lines.children[index] ?? this.newLine(), row);
    const [row, column] = this.active;
    const left = this.widths.slice(0, column).reduce((sum, width) => sum + width, 0);
    this.box.style.cssText = `top: ${(row - first) * ROW_HEIGHT}px; left: ${left}px; width: ${this.widths[column]}px`;
    this.box.setAttribute(
      "aria-label",
      `${this.data.columns[column].name}, row ${row}: ${this.contents.text(row, column)}`,
    );
  }

  newLine() {
    return this.lines.appendChild(element("line", "", "row"));
  }

  // Its nodes are kept, or a double click would lose its target between the clicks.
  drawLine(line, row) {
    if (line.children.length !== this.widths.length + 1) {
      line.replaceChildren(
        element("number", "", "rowheader"),
        ...this.widths.map(() => element("cell", "", "gridcell")),
      );
    }
    const [number, ...cells] = line.children;
    const within = (value, axis) => (value - this.active[axis]) * (value - this.reach[axis]) <= 0;
    number.textContent = line.dataset.row = row;
    line.classList.toggle("marked", this.data.marked.includes(row));
    cells.forEach((cell, column) => {
      const [text, fault] = [this.contents.text(row, column), this.faults.get(`${row} ${column}`)];
      Object.assign(cell, { textContent: text, title: fault ?? text });
      cell.dataset.column = column;
      cell.style.width = `${this.widths[column]}px`;
      cell.setAttribute("aria-selected", within(row, 0) && within(column, 1));
      cell.setAttribute("aria-invalid", Boolean(fault));
    });
  }

  within(row, column) {
    return [clamp(row, this.data.first, this.data.last ?? this.lastRow + 1), clamp(column, 0, this.widths.length - 1)];
  }

  go(row, column, extend = false) {
    this.commit();
    this.reach = this.within(row, column);
    if (!extend) this.active = this.reach;
    this.draw();
    this.reveal(...this.reach);
  }

  reveal(row, column) {
    const { port } = this;
    const top = (row - this.data.first) * ROW_HEIGHT;
    const left = this.widths.slice(0, column).reduce((sum, width) => sum + width, 0);
    const right = left + this.widths[column] + this.head.firstElementChild.getBoundingClientRect().width;
    if (!port.clientHeight) return;
    port.scrollTop = clamp(port.scrollTop, top + 2 * ROW_HEIGHT - port.clientHeight, top);
    port.scrollLeft = Math.min(left, Math.max(port.scrollLeft, right - port.clientWidth));
  }

  open(mode) {
    this.mode = this.box.className = mode;
  }

  amend() {
    this.box.value = this.contents.text(...this.active);
    this.open("amending");
  }

  cancel() {
    this.box.value = "";
    this.open("");
  }

  commit() {
    if (!this.mode) return;
    this.contents.edit([[...this.active, this.box.value.trim()]]);
    this.cancel();
  }

  leave() {
    this.commit();
    this.contents.send();
    this.draw();
  }

  fill(textOf) {
    const [rows, columns] = this.selected;
    this.contents.edit(rows.flatMap((row) => columns.map((column) => [row, column, textOf(row, column)])));
    this.draw();
  }

  press(event) {
    const line = event.target.closest(".line");
    if (!line || event.button) return;
    event.preventDefault();
    const [row, column] = [Number(line.dataset.row), event.target.dataset.column];
    this.go(row, Number(column ?? 0), event.shiftKey);
    if (column === undefined) this.reach = [row, this.widths.length - 1];
    this.dragging = true;
    this.tabbedFrom = undefined;
    this.box.focus({ preventScroll: true });
    this.draw();
  }

  drag(event) {
    const line = this.dragging && event.target.closest(".line");
    if (!line) return;
    this.reach = [Number(line.dataset.row), Number(event.target.dataset.column ?? this.widths.length - 1)];
    this.draw();
  }

  key(event) {
    event.stopPropagation(); // Streamlit has keys of its own
    if (event.isComposing) return;
    const action = this.moving(event) ?? (this.mode ? undefined : this.command(event));
    if (action) {
      event.preventDefault();
      action();
    }
  }

  moving({ key, shiftKey, ctrlKey, metaKey }) {
    const [row, column] = this.active;
    const step = shiftKey ? -1 : 1;
    if (key === "Escape") return () => (this.mode ? this.cancel() : this.box.blur());
    if (key === "Tab" && (this.mode || this.widths[column + step])) {
      return () => {
        this.tabbedFrom ??= column;
        if (this.widths[column + step] || shiftKey) return this.go(row, column + step);
        this.enter(1);
      };
    }
    if (key === "Enter") return () => this.enter(step);
    if (!(key in STEPS) || this.mode === "amending") return undefined;
    return () => {
      this.tabbedFrom = undefined;
      const [fromRow, fromColumn] = shiftKey ? this.reach : this.active;
      const [down, right] = STEPS[key].map((size) => (ctrlKey || metaKey ? size * 1e9 : size));
      this.go(down > 1 ? this.lastFilled : fromRow + down, fromColumn + right, shiftKey);
    };
  }

  // After a row typed with Tab, Enter goes back to the column where it began.
  enter(step) {
    this.go(this.active[0] + step, this.tabbedFrom ?? this.active[1]);
    this.tabbedFrom = undefined;
  }

  command({ key, shiftKey, ctrlKey, metaKey, altKey }) {
    const [row, column] = this.active;
    const undo = (again) => this.go(...(this.contents.undo(again) ?? this.active).slice(0, 2));
    const plain = {
      F2: () => this.amend(),
      Delete: () => this.fill(() => ""),
      Backspace: () => this.fill(() => ""),
      PageDown: () => this.go(row + this.data.height, column),
      PageUp: () => this.go(row - this.data.height, column),
      Home: () => this.go(row, 0),
      End: () => this.go(row, Infinity),
    };
    const withControl = {
      z: () => undo(shiftKey),
      y: () => undo(true),
      d: () => this.fillDown(),
      a: () => {
        [this.active, this.reach] = [
          [this.data.first, 0],
          [this.lastFilled, this.widths.length - 1],
        ];
        this.draw();
      },
    };
    return (ctrlKey || metaKey) && !altKey ? withControl[key.toLowerCase()] : plain[key];
  }

  fillDown() {
    const [rows] = this.selected;
    const source = rows.length > 1 ? rows[0] : Math.max(this.data.first, rows[0] - 1);
    this.fill((_, column) => this.contents.text(source, column));
  }

  copy(event) {
    if (this.mode) return;
    event.preventDefault();
    const [rows, columns] = this.selected;
    const lines = rows.map((row) => columns.map((column) => this.contents.text(row, column)).join("\t"));
    event.clipboardData.setData("text/plain", `${lines.join("\n")}\n`);
    if (event.type === "cut") this.fill(() => "");
  }

  paste(event) {
    const block = blockOf(event.clipboardData.getData("text/plain"));
    const single = block.length === 1 && block[0].length === 1;
    if (single && this.mode) return;
    event.preventDefault();
    this.cancel();
    if (single) return this.fill(() => block[0][0]);
    const [[top], [left]] = this.selected;
    const heads = (text, index) => this.data.columns[left + index]?.name.toLowerCase() === text.toLowerCase();
    const edits = (block[0].every(heads) ? block.slice(1) : block).flatMap((texts, down) =>
      texts.map((text, right) => [top + down, left + right, text]),
    );
    const fits = (/** @type {any[]} */ [row, column]) =>
      row <= (this.data.last ?? Infinity) && column < this.widths.length;
    const lost = edits.filter((edit) => edit[2] && !fits(edit)).length;
    this.notice.textContent = lost ? `${lost} of the pasted cells did not fit into the table, and were left out.` : "";
    this.contents.edit(edits.filter(fits));
    this.draw();
  }
}

export default function ({ parentElement, data, setStateValue }) {
  parentElement.grid ??= new Grid(parentElement);
  parentElement.grid.receive(data, setStateValue);
  return () => {
    parentElement.grid?.close();
    delete parentElement.grid;
  };
}
