// The paper's three profiles along some rows, as a drawing.

const CHART = { width: 520, left: 52, right: 14, panel: 112, gap: 14 };

// A legend in rows. Gives its elements and the height that they end at.
function legendOf(curves, top) {
  let x = CHART.left, y = top + 14;
  const elements = curves.flatMap(({ name, color }) => {
    const width = 34 + LETTER * name.length;
    if (x > CHART.left && x + width > CHART.width) [x, y] = [CHART.left, y + 16];
    const at = x;
    x += width;
    return [svg("rect", { x: at, y: y - 5, width: 16, height: 3, fill: color }), svg("text", { x: at + 20, y }, name)];
  });
  return { elements, bottom: y + 8 };
}

// `xs` are the pixels of the rows. Gives the elements and the height that they end at.
function panelOf({ title, most, curves }, rows, xs, top) {
  const legend = legendOf(curves, top), bottom = legend.bottom + CHART.panel, yOf = (value) => bottom - (CHART.panel * value) / most;
  const step = [0.05, 0.1, 0.25, 0.5, 1, 2].find((x) => most / x < 4.5) ?? 2;
  const grid = Array.from({ length: Math.floor(most / step) + 1 }, (_, k) => Number((k * step).toFixed(2))).flatMap((value) => [
    svg("line", { x1: CHART.left, x2: CHART.width - CHART.right, y1: yOf(value), y2: yOf(value), stroke: "#e4e4e4", "data-value": value }),
    svg("text", { x: CHART.left - 6, y: yOf(value) + 4, "text-anchor": "end", "font-size": 11 }, value),
  ]);
  const lines = curves.flatMap(({ color, read }) => {
    const points = rows.map((row, i) => [xs[i], yOf(read(row))].map((x) => x.toFixed(2)));
    const dots = rows.length > 60 ? [] : points.map(([cx, cy]) => svg("circle", { cx, cy, r: 2.8, fill: color }));
    return [svg("polyline", { points: points.join(" "), fill: "none", stroke: color, "stroke-width": 2 }), ...dots];
  });
  const name = svg("text", { transform: `translate(13 ${bottom - CHART.panel / 2}) rotate(-90)`, "text-anchor": "middle" }, title);
  return { group: svg("g", { class: "panel" }, ...legend.elements, ...grid, name, ...lines), bottom };
}

function panelsOf(data, rows) {
  const fields = Object.fromEntries(data.fields), nStates = data.stateColors.length;
  const entropy = (name, column, color) => ({ name, color, read: (row) => fields[column][row] });
  const marginal = entropy("marginal", "marginal_entropy", "#888");
  const most = 1.1 * rows.reduce((top, row) => Math.max(top, marginal.read(row)), 0.1);
  const states = data.stateColors.map((color, j) => ({ name: data.stateLabels[j], color, read: (row) => data.viterbiProfile[row * nStates + j] }));
  return [
    { title: "Entropy (nats)", most, curves: [marginal, entropy(`given ${data.given[1]}`, "children_entropy", "#2440a8")] },
    { title: "Entropy (nats)", most, curves: [marginal, entropy(`given ${data.given[0]}`, "conditional_entropy", "#d0101f")] },
    { title: "Viterbi profiles", most: 1.05, curves: states },
  ];
}

function ticksOf(data, rows, xs, y) {
  const byRank = data.sequences?.axis;
  const names = rows.map((row, i) => String(byRank ? i + 1 : valueAt(data.labels, row) || data.ids[row]));
  const room = (CHART.width - CHART.left) / (LETTER * names.reduce((most, name) => Math.max(most, name.length), 1) + 16);
  const power = 10 ** Math.floor(Math.log10(Math.max(rows.length / room, 1))), every = power * [1, 2, 5, 10].find((x) => rows.length / (x * power) <= room);
  const isShown = (i) => (byRank ? (i + 1) % every === 0 || (i === 0 && every > 2) : i % every === 0);
  return names.flatMap((name, i) => (isShown(i) ? svg("text", { class: "tick", x: xs[i], y, "text-anchor": "middle", "font-size": 11 }, name) : []));
}

// A band marks the `chosen` row, and a click calls `onPick` with another.
function profilesOf(data, rows, chosen, onPick) {
  const step = (CHART.width - CHART.left - CHART.right) / rows.length, xs = rows.map((_, i) => CHART.left + step * (i + 0.5));
  let y = 0;
  const panels = panelsOf(data, rows).map((panel) => {
    const { group, bottom } = panelOf(panel, rows, xs, y);
    y = bottom + CHART.gap;
    return group;
  });
  const band = svg("rect", { x: xs[rows.indexOf(chosen)] - 4, y: 22, width: 8, height: y - 32, fill: `rgb(${SLEEVE})`, opacity: 0.2 });
  const axis = svg("text", { x: (CHART.width + CHART.left) / 2, y: y + 24, "text-anchor": "middle" }, data.sequences?.axis || "From the base");
  const chart = svg("svg", { viewBox: `0 0 ${CHART.width} ${y + 32}`, role: "img", "aria-label": "Entropy and Viterbi profiles", ...TEXT },
    band, ...panels, ...ticksOf(data, rows, xs, y + 4), axis);
  chart.onclick = (event) => {
    const box = chart.getBoundingClientRect(), row = rows[Math.floor((((event.clientX - box.left) * CHART.width) / box.width - CHART.left) / step)];
    if (row !== undefined) onPick(row);
  };
  return chart;
}
