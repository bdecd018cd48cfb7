// The plant in 3D. Text from the user's file only ever enters the page as text nodes.

function readData() {
  const kinds = { f4: Float32Array, i4: Int32Array, u1: Uint8Array };
  return JSON.parse(document.getElementById("data").textContent, (_, value) => {
    if (!value?.packed) return value;
    const text = atob(value.bytes), bytes = new Uint8Array(text.length);
    for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
    return new kinds[value.packed](bytes.buffer);
  });
}

const byId = (id) => document.getElementById(id);
// Plotly reads a little HTML in its labels.
const escaped = (text) => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
const cross = (a, b) => [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];
const unit = (a) => a.map((x) => x / (Math.hypot(...a) || 1));
const point = (array, i) => [array[3 * i], array[3 * i + 1], array[3 * i + 2]];

function shown(value) {
  if (value === null || Number.isNaN(value)) return "no value";
  if (typeof value === "string" || Number.isInteger(value)) return String(value);
  return Math.abs(value) < 1e-9 ? "0" : String(Number(value.toPrecision(4)));
}

function nameOf(data, row) {
  const place = `vertex ${data.ids[row]}` + (data.lines[row] ? `, line ${data.lines[row]}` : "");
  return data.labels[row] ? `${data.labels[row]} (${place})` : place;
}

// A scene is the `segments` that are shown, the `shifts` of their plants, their `labels`, and the
// `least` radius, which keeps twigs thick enough to show their colour.
function sceneOf(data, choice) {
  const { plant } = data.segments, all = [...plant.keys()];
  const page = data.pages[choice.split("page-")[1]], only = data.plants[choice - 1];
  if (page) return { ...page, segments: all.filter((s) => plant[s] in page.shifts) };
  return {
    segments: only ? all.filter((s) => plant[s] === only.number) : all, shifts: {}, labels: only ? [] : data.plantLabels,
    least: data.leastRadius[choice] ?? data.leastRadius[0] / Math.sqrt(data.plants.length),
  };
}

// The two ends of a segment as it is drawn, their radii, and its colour.
function drawnSegment(data, scene, s, coloring) {
  const { start, end, startRadius, endRadius, row, plant } = data.segments;
  const shift = scene.shifts[plant[s]] ?? [0, 0, 0], isColored = coloring && row[s] >= 0;
  const thinnest = isColored ? (scene.least * coloring.swelling[row[s]]) / 50 : scene.least;
  return {
    ends: [start, end].map((array) => point(array, s).map((x, d) => x + shift[d])),
    radii: [startRadius[s], endRadius[s]].map((radius) => Math.max(radius, thinnest)),
    color: isColored ? `rgb(${point(coloring.rgb, row[s])})` : data.grey,
  };
}

// One prism a segment, base ring first.
// Without a colouring, the prisms are wider: a sleeve round the wood.
function prisms(data, scene, coloring) {
  const chosen = scene.segments;
  const sides = chosen.length > 30000 ? 3 : chosen.length > 3000 ? 5 : 8;
  const mesh = { x: [], y: [], z: [], i: [], j: [], k: [], vertexcolor: [] };
  for (const s of chosen) {
    const { ends, radii, color } = drawnSegment(data, scene, s, coloring), at = mesh.x.length;
    const along = ends[1].map((x, axis) => x - ends[0][axis]);
    const axis = Math.hypot(...along) ? unit(along) : [0, 0, 1];
    const u = unit(cross(axis, Math.abs(axis[2]) < 0.9 ? [0, 0, 1] : [1, 0, 0])), v = cross(axis, u);
    radii.forEach((radius, which) => {
      for (let side = 0; side < sides; side++) {
        const turn = (2 * Math.PI * side) / sides, r = radius + (coloring ? 0 : 2.6 * scene.least);
        [mesh.x, mesh.y, mesh.z].forEach((list, d) =>
          list.push(ends[which][d] + r * (Math.cos(turn) * u[d] + Math.sin(turn) * v[d])));
        mesh.vertexcolor.push(color);
      }
    });
    for (let side = 0; side < sides; side++) {
      const a = at + side, b = at + ((side + 1) % sides);
      mesh.i.push(a, a); mesh.j.push(b, b + sides); mesh.k.push(b + sides, a + sides);
      if (side > 0 && side < sides - 1) {
        mesh.i.push(at + sides); mesh.j.push(a + sides); mesh.k.push(b + sides);
      }
    }
  }
  const lighting = { ambient: 0.78, diffuse: 0.35, specular: 0, fresnel: 0, vertexnormalsepsilon: 0, facenormalsepsilon: 0 };
  return { trace: { type: "mesh3d", hoverinfo: "none", lighting, ...mesh }, corners: 2 * sides };
}

// An orthographic camera shows 2 units from bottom to top: scale the plant to fill that.
function framing(data, mesh, element, labels) {
  const [right, up, towards] = data.view, low = [], high = [], reach = [0, 0];
  for (const list of [mesh.x, mesh.y, mesh.z]) {
    low.push(list.reduce((a, b) => Math.min(a, b)));
    high.push(list.reduce((a, b) => Math.max(a, b)));
  }
  mesh.x.forEach((x, i) => {
    const offset = [x, mesh.y[i], mesh.z[i]].map((value, d) => value - (low[d] + high[d]) / 2);
    [right, up].forEach((axis, d) => (reach[d] = Math.max(reach[d], Math.abs(dot(offset, axis)))));
  });
  const scale = (labels.length ? 0.9 : 0.95) * Math.min(element.clientWidth / element.clientHeight / reach[0], 1 / reach[1]);
  const xyz = (values) => ({ x: values[0], y: values[1], z: values[2] });
  const margin = 0.1 * Math.max(...high.map((x, d) => x - low[d]));
  const axis = (d) => ({ visible: false, showspikes: false, range: [low[d] - margin, high[d] + margin] });
  return {
    xaxis: axis(0), yaxis: axis(1), zaxis: axis(2), dragmode: "turntable", aspectmode: "manual",
    aspectratio: xyz(high.map((x, d) => (x - low[d] + 2 * margin) * scale)),
    annotations: labels.map(([text, point, isHeading]) => ({
      ...xyz(point), text: escaped(isHeading || text.length <= 18 ? text.slice(0, 60) : `…${text.slice(-17)}`), showarrow: false, yanchor: "top",
      xanchor: isHeading ? "left" : "center", font: { size: isHeading ? 13 : 9 },
    })),
    camera: { eye: xyz(towards.map((x) => 12 * x)), projection: { type: "orthographic" } },
  };
}

function drawKey(key, coloring) {
  const swatch = (background, className = "") => {
    const box = Object.assign(document.createElement("i"), { className });
    box.style.background = background;
    return box;
  };
  const [low, high] = (coloring.limits ?? []).map((x) => String(Number(x.toPrecision(3))));
  key.replaceChildren(...(coloring.ramp
    ? [low, swatch(`linear-gradient(to right, ${coloring.ramp})`, "ramp"), high]
    : coloring.legend.map(([name, color]) => {
      const entry = document.createElement("span");
      entry.append(swatch(color), name);
      return entry;
    })));
}

function listPlants(data, list) {
  const group = (label) => list.appendChild(Object.assign(document.createElement("optgroup"), { label }));
  const some = data.plants[0].group ? "A few of each group" : "A few", groups = new Map();
  if (data.plants.length > 1) list.add(new Option("all", 0));
  data.pages.forEach((_, k) => list.add(new Option(`${some} (${k + 1} of ${data.pages.length})`, `page-${k}`)));
  data.plants.forEach(({ name, group: heading }, i) => {
    if (heading && !groups.has(heading)) groups.set(heading, group(heading));
    (groups.get(heading) ?? list).append(new Option(name, i + 1));
  });
}

// It starts on `property` and `plant`, and calls `onPick(row)` on a click.
// The result's `highlight(rows)` marks rows on the plant.
function createViewer(data, { suffix = "", property, plant: first = 0, onPick = () => {} } = {}) {
  const [stage, plants, properties, tooltip, key, notes, save] =
    ["stage", "plant", "property", "tooltip", "key", "notes", "save"].map((id) => byId(id + suffix));
  const { plant, row } = data.segments;
  const drawn = []; // for the plant and for the sleeve, which segment each corner belongs to
  let scene, hovered = -1, marked = new Set(), pressed, pointer = [0, 0];

  listPlants(data, plants);
  data.colorings.forEach(({ name, title }) => properties.add(new Option(title, name)));
  if (data.plants.length > 1) plants.value = first;
  if (property) properties.value = property;
  notes.textContent = data.notes;

  // A translucent sleeve, wider than the wood, shows from any side and leaves the colours readable.
  function sleeve() {
    const segments = scene.segments.filter((s) => marked.has(row[s])), mesh = prisms(data, { ...scene, segments }, null);
    drawn[1] = { segments, corners: mesh.corners };
    const { x, y, z, i, j, k } = mesh.trace;
    return { x, y, z, i, j, k };
  }

  function draw(reframe) {
    const coloring = data.colorings[properties.selectedIndex];
    scene = sceneOf(data, plants.value);
    const mesh = prisms(data, scene, coloring);
    drawn[0] = { segments: scene.segments, corners: mesh.corners };
    const path = { type: "mesh3d", hoverinfo: "none", color: "#ff00c8", opacity: 0.5, lighting: { ambient: 1 }, ...sleeve() };
    const layout = { margin: { l: 0, r: 0, t: 0, b: 0 }, showlegend: false, uirevision: plants.value,
      scene: reframe ? framing(data, mesh.trace, stage, scene.labels) : stage.layout.scene };
    drawKey(key, coloring);
    return Plotly.react(stage, [mesh.trace, path], layout, { displayModeBar: false, responsive: true });
  }

  function placeTooltip() {
    const [x, y] = pointer, box = stage.parentElement;
    tooltip.style.left = `${x > box.clientWidth / 2 ? Math.max(x - tooltip.offsetWidth - 16, 0) : x + 16}px`;
    tooltip.style.top = `${Math.max(Math.min(y + 12, box.clientHeight - tooltip.offsetHeight), 0)}px`;
  }

  function hover(found) {
    hovered = found;
    tooltip.hidden = hovered < 0;
    if (hovered < 0) return;
    const named = (name, value) => (/^(viterbi|rival)_state$/.test(name) && data.stateLabels?.[value]) || shown(value);
    const lines = data.fields.map(([name, values]) => `${name}: ${named(name, values[hovered])}`);
    tooltip.textContent = [nameOf(data, hovered), ...lines].join("\n");
    placeTooltip();
  }

  draw(true).then(() => {
    stage.on("plotly_hover", ({ points: [{ curveNumber, pointNumber }] }) => {
      const { segments, corners } = drawn[curveNumber];
      hover(row[segments[Math.floor(pointNumber / corners)]] ?? -1);
    });
    stage.on("plotly_unhover", () => hover(-1));
  });
  plants.onchange = () => draw(true);
  properties.onchange = () => draw(false);
  save.onclick = () => savePlant(data, scene, data.colorings[properties.selectedIndex], stage.layout.scene.camera);
  // Plotly's own click in 3D fires on every frame while the button is down, and on drags too.
  stage.addEventListener("pointerdown", (event) => (pressed = event), true);
  stage.addEventListener("pointerup", (event) => {
    const moved = pressed ? Math.hypot(event.clientX - pressed.clientX, event.clientY - pressed.clientY) : Infinity;
    // What lies under the pointer is only known after the next frame.
    if (moved < 5) requestAnimationFrame(() => requestAnimationFrame(() => hovered >= 0 && onPick(hovered)));
  }, true);
  stage.addEventListener("pointermove", (event) => {
    const box = stage.parentElement.getBoundingClientRect();
    pointer = [event.clientX - box.left, event.clientY - box.top];
    placeTooltip();
  }, true);
  stage.addEventListener("pointerleave", () => (tooltip.hidden = true));

  return {
    highlight(rows) {
      marked = new Set(rows);
      const owner = data.plants.findIndex(({ number }) => number === plant[row.indexOf(rows[0])]) + 1;
      if (owner && !scene.segments.some((s) => row[s] === rows[0])) {
        plants.value = owner;
        return draw(true);
      }
      const update = Object.entries(sleeve()).map(([name, values]) => [name, [values]]);
      return Plotly.restyle(stage, Object.fromEntries(update), [1]);
    },
  };
}
