// The front above the Gantt chart. Choosing a point shows its schedule.
const { labels, values, balanced } = data.front;
const spelt = (value) => value.toLocaleString("en", { maximumFractionDigits: 20 });
const pointName = (place) => `Point ${place + 1}` + (place === balanced ? " (balanced)" : "");
const pointValues = (place) => values[place].map((value, i) => `${labels[i]} ${spelt(value)}`);
const shade = (share) => `hsl(${215 - 45 * share} 60% ${22 + 62 * share}%)`;
let chosen = balanced;

function choose(place) {
  chosen = place;
  byId("chosen").textContent = `${pointName(place)} of ${values.length}: ${pointValues(place).join(" · ")}`;
  const rows = [...byId("points").tBodies[0].rows], list = byId("points").parentNode;
  rows.forEach((row, i) => row.classList.toggle("chosen", i === place));
  const offset = rows[place].offsetTop - list.scrollTop;
  if (offset < 40 || offset > list.clientHeight - 20) list.scrollTop += offset - list.clientHeight / 2;
  drawFront();
  show(data.plans[place]);
}

// From an objective's values to the pixels from `from` to `to`.
function scaleOf(objective, from, to) {
  const column = values.map((point) => point[objective]), low = smallest(column), high = largest(column);
  const margin = (high - low || 10) * 0.07, start = low - margin, length = high - low + 2 * margin;
  const step = roundStep(length / Math.max(2, Math.abs(to - from) / (to > from ? 80 : 32)));
  const ticks = multiples(column.every(Number.isInteger) ? Math.max(1, step) : step, start, start + length);
  return { low, high, ticks, at: (value) => from + ((value - start) / length) * (to - from) };
}

function drawFront() {
  const right = printing ? PRINT_WIDTH : byId("scatter").clientWidth, bottom = 230, svg = clear(byId("scatter"), right, 270);
  const across = byId("across").selectedIndex, up = byId("up").selectedIndex;
  const y = scaleOf(up, bottom, 24), edge = 34 + largest([0, ...y.ticks.map((tick) => textWidth(spelt(tick)))]);
  const x = scaleOf(across, edge, right - 20), middle = { "text-anchor": "middle" };
  for (const tick of x.ticks) {
    shape(svg, "path", { d: `M${x.at(tick)} 24V${bottom}`, stroke: "#e4e4e4" });
    shape(svg, "text", { ...middle, x: x.at(tick), y: bottom + 15 }, spelt(tick));
  }
  for (const tick of y.ticks) {
    shape(svg, "path", { d: `M${edge} ${y.at(tick)}H${right - 20}`, stroke: "#e4e4e4" });
    shape(svg, "text", { x: edge - 6, y: y.at(tick) + 4, "text-anchor": "end" }, spelt(tick));
  }
  shape(svg, "text", { ...middle, x: (edge + right) / 2, y: bottom + 34 }, labels[across]);
  shape(svg, "text", { ...middle, transform: `translate(12 ${bottom / 2 + 12}) rotate(-90)` }, labels[up]);

  const ring = { r: 10, fill: "none", stroke: data.colours.late, "stroke-width": 2 };
  shape(svg, "circle", { ...ring, r: 6, cx: edge + 7, cy: 10 });
  shape(svg, "text", { x: edge + 19, y: 14 }, "balanced choice");
  const third = labels.findIndex((_, i) => i !== across && i !== up), colour = third >= 0 && scaleOf(third, 0, 1);
  if (colour) {
    [0, 0.5, 1].forEach((share, i) => shape(svg, "circle", { r: 5, cx: edge + 140 + 11 * i, cy: 10, fill: shade(share) }));
    shape(svg, "text", { x: edge + 174, y: 14 }, `${labels[third]}, from ${spelt(colour.low)} to ${spelt(colour.high)}`);
  } else {
    const steps = values.map((point, i) => `${i ? "H" : "M"}${x.at(point[0])}${i ? "V" : " "}${y.at(point[1])}`);
    shape(svg, "path", { d: steps.join(""), fill: "none", stroke: shade(0.6) });
  }
  const centre = (place) => ({ cx: x.at(values[place][across]), cy: y.at(values[place][up]) });
  values.forEach((point, place) => {
    const fill = shade(colour ? (point[third] - colour.low) / (colour.high - colour.low || 1) : 0.2);
    const dot = shape(svg, "circle", { ...centre(place), class: "point", r: 5.5, fill, stroke: "#1c2126", "stroke-width": 0.6 });
    const lines = [pointName(place), ...pointValues(place)];
    dot.addEventListener("click", (event) => {
      tip(event, byFinger(event) ? lines : null);
      choose(place);
    });
    dot.addEventListener("pointermove", (event) => tip(event, lines));
    dot.addEventListener("pointerleave", (event) => byFinger(event) || tip(event, null));
  });
  const over = { ...ring, "pointer-events": "none" };
  shape(svg, "circle", { ...centre(chosen), ...over, r: 13, stroke: "#ffd21f", "stroke-width": 5 });
  shape(svg, "circle", { ...centre(balanced), ...over, r: 9 });
}

// The chosen point as the CSV of a plan. The names in `data.csv` are ready to be cells.
function savePlan() {
  const { csv } = data, plan = data.plans[chosen];
  const kinds = ["operator", "tool"].filter((kind) => csv[kind]);
  const spell = (time) => (clock ? dateAt(time).toISOString().slice(0, 19).replace("T", " ") : time.toFixed(data.decimals));
  const rows = state.tasks.map((task, i) => [
    csv.job[task.job.place],
    csv.operation[i],
    csv.machine[plan.machine[i]],
    ...(plan.exact && !clock ? plan.exact[i] : [task.start, task.end].map(spell)),
    ...kinds.map((kind) => csv[kind][plan[kind]?.[i]] ?? ""),
    ...(clock ? [total(task.pieces), spell(0)] : []),
  ]);
  const header = ["job", "operation", "machine", "start", "end", ...kinds, ...(clock ? [`work (${clock.unit})`, "plan start"] : [])];
  // Excel needs the byte-order mark to read UTF-8.
  const file = new Blob(["\ufeff", ...[header, ...rows].map((row) => `${row.join(",")}\n`)], { type: "text/csv" });
  Object.assign(document.createElement("a"), { href: URL.createObjectURL(file), download: `plan-point-${chosen + 1}.csv` }).click();
}

on("save", "click", savePlan);
["across", "up"].forEach((id, place) => {
  byId(id).append(...labels.map((label) => new Option(label)));
  Object.assign(byId(id), { selectedIndex: place, onchange: drawFront });
});
byId("axes").hidden = labels.length < 3;
fill(byId("points"), ["Point", ...labels], values.map((point, place) => ({
  cells: [place === balanced ? `${place + 1} balanced` : place + 1, ...point.map(spelt)],
  pick: () => choose(place),
})));
for (const type of ["resize", "beforeprint", "afterprint"]) addEventListener(type, drawFront);
