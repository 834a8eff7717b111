// Unpacks one schedule into tasks and jobs, and lays the tasks out as bars in rows.
const noun = clock ? "Order" : "Job";
const { resources, replan } = data;
// What is on show. `kind` says what the rows are: machines, operators or tools.
// `followed` is a job's place, and `route` those of it and of its parts.
const state = { tasks: [], jobs: [], kind: data.rows, rows: [], low: 0, high: data.span * 1.005, followed: null, route: null };

// Of sorted windows, those that reach into the time from `start` to `end`.
function windowsIn(windows, start, end) {
  let first = 0;
  for (let last = windows.length; first < last; ) {
    const middle = (first + last) >> 1;
    if (windows[middle][1] <= start) first = middle + 1;
    else last = middle;
  }
  let last = first;
  while (last < windows.length && windows[last][0] < end) last++;
  return windows.slice(first, last);
}

// The time from `start` to `end` without these windows.
function without(windows, start, end) {
  const pieces = [];
  for (const [from, to] of [...windows].sort((a, b) => a[0] - b[0])) {
    if (from > start) pieces.push([start, from]);
    start = Math.max(start, to);
  }
  return end > start ? [...pieces, [start, end]] : pieces;
}

const between = (windows, start, end) =>
  windows.map(([from, to]) => [Math.max(from, start), Math.min(to, end)]).filter(([from, to]) => to > from);
// Downtime in which reported work starts or ends was overtime, and no pause.
const pausesOf = (resource, start, end) =>
  resource ? windowsIn(resource.down, start, end).filter(([from, to]) => from > start && to < end) : [];

function unpack(plan) {
  const critical = new Set(plan.critical);
  const jobs = data.jobs.map((job, place) => {
    const labels = [...new Set([job.name, job.label, job.short])].map((text) => ({ text, width: textWidth(text) }));
    return { ...job, place, labels, tasks: [], end: plan.done[place], late: plan.late[place] ?? 0 };
  });
  const tasks = data.operations.map(([place, name], i) => {
    const start = plan.start[i], end = rounded(start + plan.length[i]);
    const task = { job: jobs[place], name, start, end, critical: critical.has(i), before: data.predecessors[i] };
    for (const kind in resources) task[kind] = resources[kind][plan[kind][i]];
    task.attendedUntil = rounded(start + (plan.attended?.[i] ?? plan.length[i]));
    const pauses = [...pausesOf(task.machine, start, end), ...pausesOf(task.operator, start, task.attendedUntil)];
    task.pieces = end > start ? without(pauses, start, end) : [[start, end]];
    const setupFrom = rounded(start - (plan.lead?.[i] ?? 0));
    task.setup = without(windowsIn(task.machine.down, setupFrom, start), setupFrom, start);
    task.moved = replan?.moved[i];
    task.status = replan?.status[i];
    task.job.tasks.push(task);
    return task;
  });
  for (const job of jobs) job.tasks.sort((a, b) => a.start - b.start);
  Object.assign(state, { plan, tasks, jobs });
}

function barOf(task) {
  const { start } = task, end = state.kind === "operator" ? task.attendedUntil : task.end;
  const pieces = end > start ? between(task.pieces, start, end) : task.pieces;
  return {
    task, start, end, pieces,
    pause: without(pieces, start, end),
    setup: state.kind === "machine" ? task.setup : [],
    late: task.job.late ? between(pieces, task.job.due, end) : [],
    unattended: between(pieces, task.attendedUntil, end),
  };
}

// Bars that overlap form a group, in which each gets a lane.
function groupsOf(bars) {
  const groups = [];
  for (const bar of bars.filter(({ start, end }) => end > start)) {
    if (!(bar.start < groups.at(-1)?.end)) groups.push({ end: bar.end, free: [], bars: [] });
    const group = groups.at(-1), lane = group.free.findIndex((since) => since <= bar.start);
    bar.lane = lane < 0 ? group.free.length : lane;
    group.free[bar.lane] = bar.end;
    group.end = Math.max(group.end, bar.end);
    group.bars.push(bar);
  }
  return groups;
}

function layOut() {
  const rows = new Map(resources[state.kind].map((one) => [one, { ...one, bars: [], loads: [] }]));
  for (const task of state.tasks) rows.get(task[state.kind])?.bars.push((task.bar = barOf(task)));
  // Few rows are tall enough for a name to stand upright.
  const upright = 1.6 * largest(state.jobs.map((job) => job.labels.at(-1).width));
  const pitch = rows.size > 20 ? 18 : Math.floor(Math.max(27, Math.min(upright, 84, 540 / rows.size)));
  let top = 0;
  for (const row of rows.values()) {
    const groups = groupsOf(row.bars.sort((a, b) => a.start - b.start));
    const lanes = largest([1, ...groups.map(({ free }) => free.length)]);
    Object.assign(row, { top, height: Math.max(pitch, Math.min(16 * lanes, 280)) });
    row.y = top + row.height / 2;
    for (const bar of row.bars) Object.assign(bar, { y: row.y, height: row.height });
    for (const { free, bars } of groups) {
      const inner = row.height * (free.length > 1 ? 0.9 : 1), height = inner / free.length;
      for (const bar of bars) Object.assign(bar, { height, y: row.y - inner / 2 + (bar.lane + 0.5) * height });
      if (!row.capacity) continue;
      row.loads.push(...bars[0].pieces);
      for (const { task } of bars) task.load = bars.map((bar) => bar.task.job);
    }
    top += row.height;
  }
  state.rows = [...rows.values()];
}

// Where the rows are operators or tools, a task may have none.
const barsOf = (tasks) => tasks.filter((task) => task[state.kind]).map((task) => task.bar);

// A job with all that it is assembled from.
function routeOf(place) {
  const route = new Set([place]);
  for (const part of route) {
    for (const task of state.jobs[part].tasks) {
      for (const before of task.before) route.add(state.tasks[before].job.place);
    }
  }
  return route;
}

function standing(job) {
  const done = `Done ${moment(job.end)}`;
  if (job.due === undefined) return done;
  return `${done}, due ${deadline(job.due)}: ${job.late ? `late by ${lapse(job.late)}` : "on time"}`;
}

const capitalised = (text) => text[0].toUpperCase() + text.slice(1);

function describeTask(task) {
  const paused = total(without(task.pieces, task.start, task.end)), { load, moved } = task;
  const size = load && rounded(load.reduce((sum, job) => sum + (job.size ?? 1), 0));
  return [
    `${noun} ${task.job.name}, operation ${task.name}`,
    capitalised(Object.keys(resources).filter((kind) => task[kind]).map((kind) => `${kind} ${task[kind].name}`).join(", ")),
    `${moment(task.start)} to ${moment(task.end)}`,
    `Takes ${lapse(total(task.pieces))}` + (paused ? `, and pauses for ${lapse(paused)}` : ""),
    task.attendedUntil < task.end && `Runs unattended from ${moment(task.attendedUntil)}`,
    load && `In a load of ${load.length}, which fills ${size} of ${task.machine.capacity}`,
    task.setup.length && `Setup of ${lapse(total(task.setup))}, from ${moment(task.setup[0][0])}`,
    task.status,
    moved && `Moved from ${moved.machine}, ${moment(moved.start)}`,
    task.critical && "On the critical path",
    task.job.due !== undefined && `${noun}: ${standing(task.job).replace("Done", "done")}`,
  ];
}
