// Which plants are shown, and where each of their segments falls on the screen.

const LEAST_RADIUS = 0.6; // pixels of the page
const MARGIN = 28, MOST_MOVING = 50000;
const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];

// To the right, upwards, and towards the viewer.
function axesOf({ azimuth, elevation }) {
  const [a, e] = [azimuth, elevation].map((x) => (x * Math.PI) / 180), { sin, cos } = Math;
  return [[cos(a), sin(a), 0], [-sin(a) * sin(e), cos(a) * sin(e), cos(e)], [sin(a) * cos(e), -cos(a) * cos(e), sin(e)]];
}

// What is drawn of a huge scene while it moves: its thickest wood, and a sample of the rest.
function outlineOf(segments, radius) {
  const every = Math.ceil(segments.length / MOST_MOVING), sample = Float32Array.from(segments.filter((_, k) => k % every === 0), (s) => radius[s]).sort();
  const thick = sample[Math.floor(sample.length * (1 - 1 / every))];
  return every === 1 ? segments : segments.filter((s, k) => k % every === 0 || radius[s] > thick);
}

// A choice is "scene-K" for several plants, or "plant-K" for one.
function sceneOf(data, choice) {
  const [kind, k] = choice.split("-"), { plant, end, endRadius } = data.segments, only = data.plants[k];
  const scene = kind === "scene" ? data.scenes[k] : { name: only.name, rule: "", shifts: { [only.number]: [0, 0, 0] }, labels: [], isAlone: true };
  const sums = new Map(Object.keys(scene.shifts).map((number) => [Number(number), [0, 0, 0, 0]]));
  const segments = Int32Array.from(plant.keys()).filter((s) => sums.has(plant[s]));
  let twig = Infinity;
  for (const s of segments) {
    const sum = sums.get(plant[s]);
    for (let d = 0; d < 3; d++) sum[d] += end[3 * s + d];
    sum[3]++;
    twig = Math.min(twig, endRadius[s]);
  }
  const middles = new Map([...sums].map(([number, sum]) => [number, sum.slice(0, 3).map((x) => x / sum[3])]));
  const found = { ...scene, segments, middles, outline: outlineOf(segments, endRadius), twig: data.isSchematic ? twig : 0 };
  return { ...found, ...framing(data, found) };
}

// Plants that stand in a grid turn each on its own spot, so the grid keeps the axes that it opened with.
const gridAxes = (data, scene, camera) => axesOf(scene.isSpread ? data : camera);

// A lens has the `camera`, the pixels to a unit of the plant, and the pixel that the target falls on.
function placeOf(data, scene, { camera, scale, centre }, point) {
  const [right, up, towards] = gridAxes(data, scene, camera), offset = point.map((x, d) => x - camera.target[d]);
  return [centre[0] + scale * dot(offset, right), centre[1] - scale * dot(offset, up), scale * dot(offset, towards)];
}

// The `ends` of shading.js, with true radii.
function project(data, scene, lens) {
  const { start, end, startRadius, endRadius, plant } = data.segments, { scale } = lens;
  const axes = axesOf(lens.camera).map((axis, d) => axis.map((x) => x * (d === 1 ? -scale : scale)));
  const matrix = Float64Array.from(axes.flat()), origins = [];
  for (const [number, middle] of scene.middles) {
    const place = placeOf(data, scene, lens, middle.map((x, d) => x + scene.shifts[number][d]));
    origins[number] = place.map((x, d) => x - dot(middle, axes[d]));
  }
  const ends = new Float32Array(8 * scene.segments.length);
  for (let k = 0; k < scene.segments.length; k++) {
    const s = scene.segments[k], origin = origins[plant[s]];
    for (let d = 0; d < 3; d++) {
      const a = matrix[3 * d], b = matrix[3 * d + 1], c = matrix[3 * d + 2];
      ends[8 * k + d] = origin[d] + a * start[3 * s] + b * start[3 * s + 1] + c * start[3 * s + 2];
      ends[8 * k + 4 + d] = origin[d] + a * end[3 * s] + b * end[3 * s + 1] + c * end[3 * s + 2];
    }
    ends[8 * k + 3] = scale * startRadius[s];
    ends[8 * k + 7] = scale * endRadius[s];
  }
  return ends;
}

// The camera that the scene opens with, and how wide and high it then is.
function framing(data, scene) {
  const camera = { azimuth: data.azimuth, elevation: data.elevation, zoom: 1, target: [0, 0, 0] };
  const lens = { camera, scale: 1, centre: [0, 0] }, ends = project(data, scene, lens);
  const low = [Infinity, Infinity, Infinity], high = low.map((x) => -x);
  function include(points, at, radius) {
    for (let d = 0; d < 3; d++) {
      low[d] = Math.min(low[d], points[at + d] - radius);
      high[d] = Math.max(high[d], points[at + d] + radius);
    }
  }
  for (let at = 0; at < ends.length; at += 4) include(ends, at, ends[at + 3]);
  for (const [, point] of scene.labels) include(placeOf(data, scene, lens, point), 0, 0);
  const [right, up, towards] = axesOf(camera), [x, y, z] = low.map((value, d) => (value + high[d]) / 2);
  const target = [0, 1, 2].map((d) => x * right[d] - y * up[d] + z * towards[d]);
  return { home: { ...camera, target }, extent: [high[0] - low[0] || 1, high[1] - low[1] || 1] };
}

function lensOf({ scene, camera, size }, finer = 1) {
  const fit = Math.min(...size.map((side, d) => Math.max(side - 2 * MARGIN, MARGIN) / scene.extent[d]));
  return { camera, scale: fit * camera.zoom * finer, centre: size.map((side) => (side * finer) / 2) };
}

// All that shading.js draws, and what the key and the notes must say of it.
function woodOf(data, view, finer) {
  const { scene, coloring } = view, lens = lensOf(view, finer), ends = project(data, scene, lens), count = scene.segments.length;
  const wood = { ends, colors: new Int32Array(count), fromFoot: new Float32Array(count), marked: [], chosen: [], widened: 0, lacks: false };
  const grey = data.grey.reduce((sum, x) => 256 * sum + x);
  const least = view.widens ? Math.max(LEAST_RADIUS * finer, scene.twig * lens.scale) : 0;
  for (let k = 0; k < count; k++) {
    const s = scene.segments[k], row = data.segments.row[s];
    const thinnest = row >= 0 && coloring.swelling ? (least * coloring.swelling[row]) / 50 : least;
    if (thinnest > ends[8 * k + 7]) wood.widened++;
    ends[8 * k + 3] = Math.max(ends[8 * k + 3], thinnest);
    ends[8 * k + 7] = Math.max(ends[8 * k + 7], thinnest);
    wood.colors[k] = row < 0 ? grey : coloring.palette[coloring.codes[row]];
    wood.fromFoot[k] = lens.scale * data.segments.fromFoot[s];
    wood.lacks ||= wood.colors[k] === grey;
    if (view.marked[row]) wood.marked.push(k);
    if (row >= 0 && row === view.chosen) wood.chosen.push(k);
  }
  return wood;
}

// The camera once the picture has slid by some pixels.
function panned(data, view, dx, dy) {
  const { camera, scene } = view, [right, up] = gridAxes(data, scene, camera), { scale } = lensOf(view);
  return { ...camera, target: camera.target.map((x, d) => x - (dx * right[d] - dy * up[d]) / scale) };
}

// The camera once it has zoomed on a pixel, which stays in its place.
function zoomed(data, view, factor, [x, y]) {
  const zoom = Math.min(Math.max(view.camera.zoom * factor, 0.5), 2000), slide = 1 - zoom / view.camera.zoom;
  const closer = { ...view, camera: { ...view.camera, zoom } };
  return panned(data, closer, slide * (x - view.size[0] / 2), slide * (y - view.size[1] / 2));
}

function turned(camera, dx, dy) {
  return { ...camera, azimuth: camera.azimuth - 0.4 * dx, elevation: Math.min(Math.max(camera.elevation + 0.4 * dy, -89), 89) };
}
