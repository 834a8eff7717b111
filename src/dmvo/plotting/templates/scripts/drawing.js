// Draws the part of the time that is in view. All boxes of one colour are one path, which
// keeps thousands of operations quick.
const hasDues = data.jobs.some((job) => job.due !== undefined);
const DUE_LANE = 36, RIGHT = 8, BAR = { top: -0.4, bottom: 0.4 };
// What fits on a sheet of A4 or Letter that lies on its side, below the title and the legend.
const PRINT_WIDTH = 970, PRINT_HEIGHT = 545;
let width = 0, left = 0, printing = false;

const xOf = (time) => left + ((time - state.low) / (state.high - state.low)) * (width - left - RIGHT);
const timeAt = (x) => state.low + ((x - left) / (width - left - RIGHT)) * (state.high - state.low);
const inView = (start, end) => end >= state.low && start <= state.high;
const clamped = (time) => xOf(Math.max(state.low, Math.min(state.high, time)));
const dueColour = (job) => (job.late ? data.colours.late : data.colours.onTime);
const triangle = (x, y) => `M${x - 4} ${y - 4}h8l-4 8z`;
const corner = (x, y) => `M${x} ${y}h7l-7 7z`;
const beginning = (bar) => bar.setup[0]?.[0] ?? bar.start;

// The first argument is a row or a bar.
function boxes({ y, height }, windows, { top, bottom }, least = 0.5) {
  let path = "";
  for (const [start, end] of windows) {
    if (!inView(start, end)) continue;
    const x = clamped(start), length = Math.max(least, clamped(end) - x).toFixed(1);
    path += `M${x.toFixed(1)} ${(y + top * height).toFixed(1)}h${length}v${((bottom - top) * height).toFixed(1)}h-${length}z`;
  }
  return path;
}

function marks(svg, kind, owners, windowsOf = (owner) => owner[kind]) {
  const look = data.looks[kind], d = owners.map((owner) => boxes(owner, windowsOf(owner), look)).join("");
  if (d) shape(svg, "path", { class: kind, d, fill: look.colour });
}

function draw() {
  left = 14 + largest([50, ...state.rows.map((row) => textWidth(row.label))]);
  if (printing) return drawSheets();
  width = Math.max(byId("chart").clientWidth, left + 100);
  drawAxis(byId("axis"));
  drawRows(byId("rows"), state.rows);
}

// Paper has a width of its own, and each sheet needs the axis.
function drawSheets() {
  width = PRINT_WIDTH;
  const sheets = [];
  for (const row of state.rows) {
    if (!(row.top + row.height - sheets.at(-1)?.[0].top <= PRINT_HEIGHT)) sheets.push([]);
    sheets.at(-1).push(row);
  }
  byId("sheets").replaceChildren();
  for (const rows of sheets) {
    const sheet = byId("sheets").appendChild(document.createElement("div"));
    if (clock) sheet.append(`${moment(state.low)} to ${deadline(Math.min(state.high, data.span))}`);
    drawAxis(shape(sheet, "svg", {}));
    drawRows(shape(sheet, "svg", {}), rows);
  }
}

const ticksInView = () => timeTicks(state.low, state.high, (width - left) / 80);

function drawRows(svg, rows) {
  const top = rows[0].top, height = rows.at(-1).top + rows.at(-1).height - top;
  clear(svg, width, height, top);
  marks(svg, "downtime", rows, (row) => windowsIn(row.down, state.low, state.high));
  marks(svg, "breakdown", rows, (row) => row.breakdowns ?? []);
  shape(svg, "path", { d: ticksInView().map(({ time }) => `M${xOf(time)} ${top}v${height}`).join(""), stroke: "#0002" });
  for (const { label, y } of rows) shape(svg, "text", { class: "machine", x: left - 8, y: y + 4, "text-anchor": "end" }, label);
  const all = [{ y: top + height / 2, height, frozen: replan?.frozen, past: replan && [[0, replan.now]] }];
  for (const kind of replan ? ["past", "frozen"] : []) marks(svg, kind, all);
  marks(shape(svg, "g", { opacity: state.route ? 0.22 : 1 }), "load", rows, (row) => row.loads);

  const visible = rows.flatMap((row) => row.bars.filter((bar) => inView(beginning(bar), bar.end)));
  const onRoute = (bar) => state.route?.has(bar.task.job.place);
  drawBars(svg, visible.filter((bar) => !onRoute(bar)), state.route ? 0.22 : 1);
  if (state.route) {
    drawRoute(svg, top, height);
    drawBars(svg, visible.filter(onRoute), 1, true);
  }
  if (replan && inView(replan.now, replan.now)) {
    shape(svg, "path", { class: "now", d: `M${xOf(replan.now)} ${top}v${height}`, stroke: data.colours.now, "stroke-width": 2 });
  }
}

function drawAxis(svg) {
  const height = hasDues ? DUE_LANE + 8 : 26;
  clear(svg, width, height);
  const heading = { x: left - 8, "text-anchor": "end", fill: "#59636e" };
  let title = "Time";
  if (clock) {
    const first = dateParts(state.low), last = dateParts(state.high);
    title = first.year === last.year ? first.year : `${first.year}/${last.year.slice(2)}`;
    // An axis of hours alone would not say which day it is.
    if ((state.high - state.low) * clock.seconds < 2 * DAY) title = first.day.slice(4);
  }
  shape(svg, "text", { ...heading, class: "corner", y: 16 }, title);
  for (const { time, label, strong } of ticksInView()) {
    const half = textWidth(label) / 2, x = xOf(time);
    shape(svg, "path", { d: `M${x} 20V${height}`, stroke: "#0002" });
    if (x - half < left - 5 || x + half > width) continue;
    shape(svg, "text", { class: "tick", x, y: 16, "text-anchor": "middle", "font-weight": strong ? 600 : 400 }, label);
  }
  if (!hasDues) return;
  shape(svg, "text", { ...heading, y: DUE_LANE }, "Due");
  const groups = dueGroups();
  groups.forEach(({ x, jobs }, i) => {
    const followed = jobs.find((job) => job.place === state.followed);
    const fill = dueColour(followed ?? jobs.find((job) => job.late) ?? jobs[0]);
    const opacity = state.route && !followed ? 0.22 : 1;
    const label = followed?.label ?? (jobs.length > 1 ? `${jobs.length} ${noun.toLowerCase()}s` : jobs[0].label);
    shape(svg, "path", { class: "due", d: triangle(x, DUE_LANE - 4), fill, opacity });
    if (x + textWidth(label) + 14 < (groups[i + 1]?.x ?? width)) {
      shape(svg, "text", { x: x + 7, y: DUE_LANE, fill, opacity }, label);
    }
  });
}

// Jobs whose markers would cover each other share one.
function dueGroups() {
  const groups = [];
  for (const job of state.jobs.filter(({ due }) => inView(due, due)).sort((a, b) => a.due - b.due)) {
    if (!(xOf(job.due) - groups.at(-1)?.x < 5)) groups.push({ x: xOf(job.due), jobs: [] });
    groups.at(-1).jobs.push(job);
  }
  return groups;
}

function drawBars(parent, bars, opacity, followed = false) {
  const svg = shape(parent, "g", { class: followed ? "followed" : "tasks", opacity });
  const byColour = new Map();
  marks(svg, "setup", bars);
  let critical = "";
  for (const bar of bars) {
    const path = boxes(bar, bar.pieces, BAR, followed || bar.end === bar.start ? 3 : 1), { colour } = bar.task.job;
    byColour.set(colour, (byColour.get(colour) ?? "") + path);
    if (bar.task.critical) critical += path;
  }
  // Edges would hide bars that are as thin as they are.
  const roomy = bars.length < (state.rows.length * width) / 14;
  const stroke = followed ? "#59636e" : roomy ? "#fff" : "none";
  for (const [fill, d] of byColour) shape(svg, "path", { class: "bars", d, fill, stroke });
  for (const kind of ["pause", "late", "unattended"]) marks(svg, kind, bars);
  shape(svg, "path", { class: "critical", d: critical, fill: "none", stroke: "#000", "stroke-width": roomy ? 1.5 : 0.8 });
  const moved = bars.filter((bar) => bar.task.moved).map((bar) => corner(clamped(bar.start), bar.y + BAR.top * bar.height));
  if (moved.length) shape(svg, "path", { class: "moved", d: moved.join(""), fill: data.colours.moved });
  for (const bar of bars.filter(({ height }) => height >= 11)) {
    for (const [start, end] of bar.pieces) drawLabel(svg, bar, clamped(start), clamped(end));
  }
}

// The longest form of the job's name that fits, level or else upright.
function drawLabel(svg, { task, y, height }, from, to) {
  const fitting = (room) => task.job.labels.find((label) => label.width <= room);
  const level = fitting(to - from - 3), label = level ?? (to - from >= 11 && fitting(height * 0.66));
  if (!label) return;
  const transform = `translate(${(from + to) / 2} ${y})` + (level ? "" : ` rotate(-90) translate(${height * 0.05})`);
  shape(svg, "text", { class: "label", y: 3.5, transform, "text-anchor": "middle" }, label.text);
}

function drawRoute(parent, top, height) {
  // An inner svg clips the lines to the time in view.
  const box = { x: left, y: top, width: width - left, height, viewBox: `${left} ${top} ${width - left} ${height}` };
  const svg = shape(parent, "svg", box), job = state.jobs[state.followed];
  for (const bar of barsOf(state.tasks.filter((one) => state.route.has(one.job.place)))) {
    for (const before of barsOf(bar.task.before.map((place) => state.tasks[place]))) {
      const d = `M${xOf(before.end)} ${before.y}L${xOf(bar.start)} ${bar.y}`;
      shape(svg, "path", { class: "link", d, stroke: "#1f4e79", "stroke-width": 1.5 });
    }
    const old = bar.task.moved, row = old && state.kind === "machine" && state.rows.find(({ name }) => name === old.machine);
    if (!row) continue;
    const d = boxes(row, [[old.start, old.end]], BAR);
    shape(svg, "path", { class: "old-place", d, fill: "none", stroke: data.colours.moved, "stroke-dasharray": "3 2" });
  }
  const lines = [["release", job.release || undefined, data.colours.onTime], ["due", job.due, dueColour(job)]];
  for (const [name, time, colour] of lines.filter(([, time]) => inView(time, time))) {
    const x = xOf(time), flipped = x > width - 60;
    shape(svg, "path", { class: `${name}-line`, d: `M${x} ${top}v${height}`, stroke: colour, "stroke-dasharray": "5 3" });
    shape(svg, "text", { x: x + (flipped ? -4 : 4), y: top + 10, fill: colour, "text-anchor": flipped ? "end" : "start" }, name);
  }
}

function drawLegend() {
  const entry = (label, attributes) => {
    const item = byId("legend").appendChild(document.createElement("span"));
    shape(shape(item, "svg", {}), "path", attributes);
    item.append(label);
  };
  const bars = barsOf(state.tasks), some = (owners, key) => owners.some((owner) => owner[key]?.length);
  const occurs = {
    downtime: some(state.rows, "down"),
    breakdown: some(state.rows, "breakdowns"),
    load: some(state.rows, "loads"),
    past: replan?.now,
    frozen: replan?.frozen.length,
  };
  byId("legend").replaceChildren();
  entry("critical path", { d: "M1 1h16v10H1z", fill: "none", stroke: "#000", "stroke-width": 1.5 });
  for (const [kind, { label, colour, top, bottom }] of Object.entries(data.looks)) {
    if (occurs[kind] ?? some(bars, kind)) entry(label, { d: "M0 6h18", stroke: colour, "stroke-width": 22 * (bottom - top) });
  }
  if (replan) entry("now", { d: "M12 0v12", stroke: data.colours.now, "stroke-width": 2 });
  if (bars.some((bar) => bar.task.moved)) entry("moved", { d: corner(9, 3), fill: data.colours.moved });
  if (state.jobs.some((job) => job.due !== undefined && !job.late)) entry("due, met", { d: triangle(12, 6), fill: data.colours.onTime });
  if (state.jobs.some((job) => job.late)) entry("due, missed", { d: triangle(12, 6), fill: data.colours.late });
}
