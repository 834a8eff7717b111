// Zooming, moving, pointing, going to a date, and printing.
const WHOLE = state.high, NARROWEST = Math.min(WHOLE, clock ? 10 / clock.seconds : WHOLE / 1e6);
const chart = byId("chart");
let pending = false, drag = null;

const showsAll = () => state.high - state.low >= WHOLE * 0.999999;

function redraw() {
  if (pending) return;
  pending = true;
  requestAnimationFrame(() => {
    pending = false;
    draw();
  });
}

function view(low, high) {
  const length = Math.min(WHOLE, Math.max(NARROWEST, high - low));
  state.low = Math.max(0, Math.min(low, WHOLE - length));
  state.high = state.low + length;
  redraw();
}

function zoom(factor, centre = (state.low + state.high) / 2) {
  factor = Math.max(factor, NARROWEST / (state.high - state.low));
  view(centre - (centre - state.low) * factor, centre + (state.high - centre) * factor);
}

function move(pixels) {
  const shift = timeAt(left + pixels) - state.low;
  view(state.low + shift, state.high + shift);
}

const xIn = (event) => event.clientX - chart.getBoundingClientRect().left;

// What lies under the pointer: its `lines` for the tip, and its `job` or `row` if it is one.
function pointedAt(event) {
  const x = xIn(event), time = timeAt(x), slack = timeAt(x + (byFinger(event) ? 10 : 3)) - time;
  const nearest = (items, distance) =>
    items.filter((one) => distance(one) <= slack).sort((a, b) => distance(a) - distance(b))[0];
  if (event.clientY < byId("axis").getBoundingClientRect().bottom) {
    const jobs = nearest(dueGroups(), (group) => Math.abs(timeAt(group.x) - time) / 2)?.jobs;
    if (!jobs) return null;
    const lines = jobs.sort((a, b) => b.late - a.late).slice(0, 6).map((job) => `${job.name}: ${standing(job)}`);
    return { job: jobs[0], lines: ["Due dates", ...lines, jobs.length > 6 && `and ${jobs.length - 6} more`] };
  }
  const y = event.clientY - byId("rows").getBoundingClientRect().top;
  const covers = (one) => Math.abs(y - one.y) <= one.height / 2, row = state.rows.find(covers);
  if (!row) return null;
  if (x < left) return { row, lines: [row.name] };
  const bar = nearest(row.bars.filter(covers), (one) => Math.max(beginning(one) - time, time - one.end, 0));
  if (bar) return { job: bar.task.job, lines: describeTask(bar.task) };
  const [broken] = windowsIn(row.breakdowns ?? [], time, time), [down] = windowsIn(row.down, time, time);
  const { label } = data.looks[broken ? "breakdown" : "downtime"];
  return down && { lines: [`${row.name}: ${label}`, (broken ?? down).map(moment).join(" to ")] };
}

chart.addEventListener("wheel", (event) => {
  const unit = event.deltaMode ? 30 : 1, sideways = Math.abs(event.deltaX) > Math.abs(event.deltaY);
  // Over the machines' names, and where there is nothing to zoom out to, the page scrolls.
  if (xIn(event) < left || (showsAll() && event.deltaY > 0 && !event.ctrlKey)) return;
  event.preventDefault();
  tip(event, null);
  if (sideways || event.shiftKey) move((sideways ? event.deltaX : event.deltaY) * unit);
  else zoom(Math.exp(Math.max(-1, Math.min(1, event.deltaY * unit * (event.ctrlKey ? 0.01 : 0.003)))), timeAt(xIn(event)));
}, { passive: false });

on("chart", "pointerdown", (event) => {
  if (event.button) return;
  drag = { x: event.clientX, y: event.clientY, moved: false };
  chart.setPointerCapture(event.pointerId);
});
on("chart", "pointermove", (event) => {
  const found = drag ? null : pointedAt(event), still = byFinger(event) ? 10 : 4;
  tip(event, found?.lines);
  chart.classList.toggle("pointing", Boolean(found?.job ?? found?.row));
  if (!drag || (!drag.moved && Math.hypot(drag.x - event.clientX, drag.y - event.clientY) < still)) return;
  move(drag.x - event.clientX);
  scrollBy(0, drag.y - event.clientY);
  drag = { x: event.clientX, y: event.clientY, moved: true };
});
on("chart", "pointerup", (event) => {
  if (drag && !drag.moved) {
    const found = pointedAt(event), place = found?.job?.place ?? null;
    tip(event, found?.lines);
    // A finger taps one bar after another to read them, so only a mouse toggles.
    if (found?.row) listWork(state.rows.indexOf(found.row));
    else follow(place === state.followed && !byFinger(event) ? null : place);
  }
  drag = null;
});
on("chart", "pointercancel", () => (drag = null));
on("chart", "pointerleave", (event) => byFinger(event) || tip(event, null));

// From its midnight to the next, if the plan has dates and the field holds one of them.
function chosenDay() {
  if (!clock || !byId("date").validity.valid) return null;
  const from = timeOfDay(byId("date").value);
  return [from, from + DAY / clock.seconds];
}

// Shows the hours of the chosen day in which there is work.
function goToDay() {
  const day = chosenDay();
  if (!day) return;
  const hour = 3600 / clock.seconds, work = between(barsOn(day, state.rows).flatMap((bar) => bar.pieces), ...day);
  const times = work.length ? work.flat() : day;
  const [low, high] = [Math.floor((smallest(times) - day[0]) / hour), Math.ceil((largest(times) - day[0]) / hour)];
  view(Math.max(0, day[0] + low * hour), Math.min(WHOLE, day[0] + high * hour));
  listWork();
}

function setDay(time) {
  byId("date").value = dateParts(Math.max(0, Math.min(data.span, time))).iso;
  goToDay();
}

if (clock) {
  const [min, max, value] = [0, data.span, Math.min(data.span, replan?.now ?? 0)].map((time) => dateParts(time).iso);
  const dayAfter = (days) => (chosenDay()?.[0] ?? 0) + ((days + 0.5) * DAY) / clock.seconds;
  Object.assign(byId("date"), { min, max, value });
  on("date", "change", goToDay);
  on("date", "keydown", (event) => event.key === "Enter" && byId("date").reportValidity() && goToDay());
  on("show-day", "click", () => byId("date").reportValidity() && goToDay());
  on("day-before", "click", () => setDay(dayAfter(-1)));
  on("day-after", "click", () => setDay(dayAfter(1)));
}
if (replan) on("go-now", "click", () => (clock ? setDay(replan.now) : view(replan.now, WHOLE)));

const KEYS = {
  "+": () => zoom(0.5),
  "=": () => zoom(0.5),
  "-": () => zoom(2),
  0: () => view(0, WHOLE),
  ArrowLeft: () => move(-width / 5),
  ArrowRight: () => move(width / 5),
  Escape: () => follow(null),
};
addEventListener("keydown", (event) => {
  const typing = event.target.matches("input, select") && event.key !== "Escape";
  if (!typing && !isShortcut(event)) KEYS[event.key]?.();
});
on("zoom-in", "click", KEYS["+"]);
on("zoom-out", "click", KEYS["-"]);
on("zoom-all", "click", KEYS[0]);
new ResizeObserver(() => chart.clientWidth !== width && redraw()).observe(chart);

function setPrinting(wanted) {
  printing = wanted;
  // A day's sheet should not bring the lists of the whole plan with it.
  document.body.classList.toggle("zoomed", !showsAll());
  if (!printing) byId("sheets").replaceChildren();
  draw();
}
addEventListener("beforeprint", () => setPrinting(true));
addEventListener("afterprint", () => setPrinting(false));
matchMedia("print").addEventListener("change", (event) => setPrinting(event.matches));
