// The lists beside the chart: the jobs, the one that is followed, a row's work, and what moved.
const MOST_LISTED = 1000;
const cut = (count) => (count > MOST_LISTED ? `The first ${MOST_LISTED} of ${count}.` : "");

function show(plan) {
  unpack(plan);
  const late = state.jobs.filter((job) => job.late).length;
  const done = `All done ${clock ? "" : "at "}${moment(plan.makespan)}.`;
  const verdict = late ? `${late} of ${state.jobs.length} late.` : "Nothing is late.";
  byId("verdict").textContent = hasDues ? `${done} ${verdict}` : done;
  listJobs();
  if (byId("moves")) listMoves();
  showRows(state.kind);
}

function showRows(kind) {
  const listed = kind === state.kind ? byId("whose").selectedIndex : 0;
  state.kind = kind;
  layOut();
  const prompt = `List one ${kind}'s ${clock ? "day" : "work"}`;
  byId("whose").replaceChildren(...[prompt, ...state.rows.map((row) => row.name)].map((text) => new Option(text)));
  listWork(Math.max(0, listed) - 1);
  drawLegend();
  follow(state.followed);
}

// The latest first, but an exact name before all.
function foundJobs() {
  const wanted = byId("find").value.trim().toLowerCase();
  const exact = (job) => job.name.toLowerCase() === wanted;
  const found = state.jobs.filter((job) => job.name.toLowerCase().includes(wanted));
  return found.sort((a, b) => exact(b) - exact(a) || b.late - a.late);
}

function listJobs() {
  const found = foundJobs();
  const rows = found.slice(0, MOST_LISTED).map((job) => ({
    cells: hasDues
      ? [job.name, job.due === undefined ? "" : deadline(job.due), job.late ? lapse(job.late) : ""]
      : [job.name, moment(job.tasks[0].start), moment(job.end)],
    kind: job.late ? "late" : "",
    pick: () => goTo(job),
  }));
  const caption = found.length ? cut(found.length) && `${cut(found.length)} Type a name for others.` : "None has that name.";
  fill(byId("jobs"), hasDues ? [noun, "Due", "Late by"] : [noun, "Start", "Done"], rows, caption);
}

// Of the row at that place, on the chosen day if the plan has dates.
function listWork(place = byId("whose").selectedIndex - 1) {
  const row = state.rows[place], day = chosenDay();
  byId("whose").selectedIndex = place + 1;
  byId("work").hidden = !row;
  if (!row) return;
  const bars = day ? barsOn(day, [row]) : row.bars;
  const hour = (time) => (day && time >= day[0] && time < day[1] ? dateParts(time).hour : moment(time));
  const others = Object.keys(resources).filter((kind) => kind !== state.kind && bars.some(({ task }) => task[kind]));
  const rows = bars.slice(0, MOST_LISTED).map(({ task, start, end }) => ({
    cells: [task.job.name, task.name, hour(start), hour(end), ...others.map((kind) => task[kind]?.name ?? "")],
    pick: () => goToTask(task),
  }));
  byId("work").querySelector("strong").textContent = row.name + (day ? `, ${moment(day[0]).slice(0, -6)}` : "");
  const headings = [noun, "Operation", "Start", "End", ...others.map(capitalised)];
  fill(byId("work").querySelector("table"), headings, rows, rows.length ? cut(bars.length) : "No work.");
}

// A bar that only pauses through the day is no work on that day.
const barsOn = ([from, to], rows) =>
  rows.flatMap((row) => row.bars.filter((bar) => bar.pieces.some(([start, end]) => start < to && (end > from || start === from))));

function listMoves() {
  const moved = state.tasks.filter((task) => task.moved).sort((a, b) => a.start - b.start);
  const rows = moved.slice(0, MOST_LISTED).map((task) => {
    const { machine, start } = task.moved, by = total([[start, task.start]]);
    const route = (machine === task.machine.name ? "" : `${machine} → `) + task.machine.name;
    const shift = by ? `${lapse(Math.abs(by))} ${by > 0 ? "later" : "earlier"}` : "";
    return { cells: [task.job.name, task.name, route, shift], pick: () => goToTask(task) };
  });
  fill(byId("moves"), [noun, "Operation", "Machine", "Starts"], rows, cut(moved.length));
}

function follow(place) {
  const job = state.jobs[place], box = byId("followed");
  Object.assign(state, { followed: place, route: job ? routeOf(place) : null });
  box.hidden = !job;
  if (job) {
    box.querySelector("strong").textContent = `${noun} ${job.name}`;
    box.querySelector("span").textContent = standing(job);
    byId("why").textContent = data.why?.[place] ?? "";
    const others = ["operator", "tool"].filter((kind) => job.tasks.some((task) => task[kind]));
    const rows = job.tasks.map((task) => ({
      cells: [task.name, task.machine.name, moment(task.start), moment(task.end), ...others.map((kind) => task[kind]?.name ?? "")],
      pick: () => frame([task], [], 1),
    }));
    fill(box.querySelector("table"), ["Operation", "Machine", "Start", "End", ...others.map(capitalised)], rows);
  }
  draw();
}

function goTo(job) {
  follow(job.place);
  const tasks = state.tasks.filter((task) => state.route.has(task.job.place));
  frame(tasks, job.due >= 0 && job.due <= data.span ? [job.due] : [], 0.06);
}

function goToTask(task) {
  follow(task.job.place);
  frame([task], task.moved ? [task.moved.start, task.moved.end] : [], 1);
}

// Brings tasks and further times into view, with a margin as a share of their length.
function frame(tasks, times, margin) {
  const all = [...times, ...tasks.flatMap((task) => [task.start, task.end])];
  const low = smallest(all), high = largest(all), room = (high - low || data.span / 20) * margin;
  view(low - room, high + room);
  const y = byId("rows").getBoundingClientRect().top + smallest(barsOf(tasks).map((bar) => bar.y));
  if (y < 60 || (y > innerHeight - 30 && y < Infinity)) scrollBy(0, y - 100);
}

on("find", "input", listJobs);
on("find", "keydown", (event) => event.key === "Enter" && foundJobs().length && goTo(foundJobs()[0]));
on("unfollow", "click", () => follow(null));
on("whose", "change", () => listWork());
on("unlist", "click", () => listWork(-1));
if (byId("kind")) on("kind", "change", () => showRows(byId("kind").value));
