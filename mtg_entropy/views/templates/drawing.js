// What is written over the wood, and the whole view as a file for a paper.

const LETTER = 6.4; // about the width of one, in pixels
const TEXT = { "font-family": "sans-serif", "font-size": 12, fill: "#222" };

// The middle of the chosen shoot.
function chosenPlace({ ends, chosen }, finer) {
  const at = 8 * chosen[chosen.length >> 1];
  return [0, 1].map((d) => (ends[at + d] + ends[at + 4 + d]) / 2 / finer);
}

// Names that would run into each other wait until the reader zooms in.
function plantNames(data, view) {
  const taken = [], lens = lensOf(view), { scene } = view;
  if (scene.isAlone) return [svg("text", { x: 10, y: 20, "font-weight": "bold" }, /^(\d+|.)$/.test(scene.name) ? `Plant ${scene.name}` : scene.name)];
  return scene.labels.flatMap(([text, point, isHeading]) => {
    const [x, y] = placeOf(data, scene, lens, point), half = (LETTER * text.length) / 2 + 2;
    if (isHeading) return svg("text", { x, y: y - 4, "font-weight": "bold", "font-size": Math.min(12, view.size[0] / 40) }, text);
    if (taken.some((other) => Math.abs(other.y - y) < 12 && Math.abs(other.x - x) < half + other.half)) return [];
    taken.push({ x, y, half });
    return svg("text", { x, y: y + 13, "text-anchor": "middle", "font-size": 11 }, text);
  });
}

function scaleBar(data, view) {
  const { scale } = lensOf(view), most = 110 / scale, power = 10 ** Math.floor(Math.log10(most));
  const length = Number(([5, 2, 1].find((step) => step * power <= most * 1.001) * power).toPrecision(1)), y = view.size[1] - 8;
  return svg("g", { class: "scale" },
    svg("rect", { x: 10, y: y - 5, width: length * scale, height: 2 }),
    svg("text", { x: 16 + length * scale, y, "font-size": 11 }, data.lengthUnit ? `${length} ${data.lengthUnit}` : `${length}, in the file's unit`));
}

function overlay(data, view, wood, finer) {
  const [cx, cy] = wood.chosen.length ? chosenPlace(wood, finer) : [];
  const ring = wood.chosen.length ? [svg("circle", { class: "ring", cx, cy, r: 11, fill: "none", stroke: "#111", "stroke-width": 1.6 })] : [];
  return [...plantNames(data, view), ...(data.isSchematic ? [] : [scaleBar(data, view)]), ...ring];
}

const keyOf = (data, coloring, wood) => [...coloring.legend, ...(wood.lacks ? [[coloring.lacking, `rgb(${data.grey})`]] : [])];

function notesOf(data, { scene, coloring }, wood) {
  const share = Math.max(Math.round((100 * wood.widened) / wood.colors.length), 1);
  const widened = wood.widened ? [data.isSchematic ? "" : `${share}% of the segments are widened, to about a pixel.`, coloring.swellingWords] : [];
  return [scene.rule, data.notes, ...widened].filter(Boolean).join(" ");
}

const wrapped = (text, letters) => text.match(new RegExp(`\\S.{0,${Math.floor(letters) - 1}}(?=\\s|$)|\\S+`, "g")) ?? [];

// The key as a column of lines, each with a colour or none.
function keyLines(data, coloring, wood) {
  const [low, high] = coloring.limits ?? [], LETTERS = 34;
  const ramp = (coloring.ramp ?? []).map((color, k) => [k % 8 ? "" : String(Number((low + ((high - low) * k) / 16).toPrecision(3))), color, 12]).reverse();
  const legend = keyOf(data, coloring, wood).flatMap(([name, color]) => wrapped(name, LETTERS).map((line, k) => [line, k ? "none" : color, 18]));
  return [...wrapped(coloring.title, LETTERS + 3).map((line) => [line, null, 18]), ["", null, 6], ...ramp, ...(ramp.length ? [["", null, 8]] : []), ...legend];
}

// The view with its key and its notes. `layer` is the wood.
function drawingOf(data, view, wood, finer, layer) {
  const [across, high] = view.size, width = across + 280;
  let y = 12;
  const key = keyLines(data, view.coloring, wood).flatMap(([text, fill, step]) => {
    y += step;
    const swatch = fill ? [svg("rect", { x: across + 12, y: y - 11, width: 14, height: 12.4, fill })] : [];
    return [...swatch, svg("text", { x: across + (fill ? 32 : 12), y }, text)];
  });
  y = Math.max(y, high);
  const marks = wood.chosen.length ? `The ring is on ${nameOf(data, view.chosen)}. Magenta marks the chosen wood.` : "";
  const words = [data.warning, notesOf(data, view, wood), marks];
  const notes = wrapped(words.filter(Boolean).join(" "), width / 5.4).map((line) => svg("text", { x: 10, y: (y += 13), "font-size": 10, fill: "#666" }, line));
  const height = y + 8, stage = svg("svg", { width: across, height: high }, layer, ...overlay(data, view, wood, finer));
  return svg("svg", { width, height, viewBox: `0 0 ${width} ${height}`, ...TEXT }, svg("rect", { width, height, fill: "#fff" }), stage, ...key, ...notes);
}

// A line for each segment in view, from the back to the front.
function flatWood({ ends, colors, marked }, size) {
  const isSeen = (k) => size.every((side, d) => {
    const [a, b, radius] = [ends[8 * k + d], ends[8 * k + 4 + d], ends[8 * k + 3]];
    return Math.max(a, b) > -radius && Math.min(a, b) < side + radius;
  });
  const depth = (k) => ends[8 * k + 2] + ends[8 * k + 6], group = svg("g", { "stroke-linecap": "round" });
  function add(k, stroke, more) {
    const [x1, y1, , r1, x2, y2, , r2] = Array.from(ends.subarray(8 * k, 8 * k + 8), (x) => Number(x.toFixed(2)));
    group.append(svg("line", { x1, y1, x2, y2, stroke, "stroke-width": (r1 + r2 + more).toFixed(2) }));
  }
  const addWood = (k) => add(k, `#${colors[k].toString(16).padStart(6, "0")}`, 0), inSleeve = new Set(marked);
  [...colors.keys()].filter((k) => isSeen(k) && !inSleeve.has(k)).sort((a, b) => depth(a) - depth(b)).forEach(addWood);
  marked.forEach((k) => add(k, `rgb(${SLEEVE})`, 5));
  marked.forEach(addWood);
  return group;
}

const fileOf = (drawing) => new Blob([new XMLSerializer().serializeToString(drawing)], { type: "image/svg+xml" });

function download(file, ...words) {
  html("a", { href: URL.createObjectURL(file), download: words.join(" ").replace(/[^\p{L}\p{N}.-]+/gu, "_") }).click();
}

const fileWords = ({ scene, coloring }, suffix) => [scene.name === "All" ? "all plants" : scene.name, `${coloring.name}.${suffix}`];

function saveSvg(data, view) {
  const wood = woodOf(data, view, 1);
  download(fileOf(drawingOf(data, view, wood, 1, flatWood(wood, view.size))), ...fileWords(view, "svg"));
}

async function savePng(data, view) {
  const FINER = 3, [width, height] = view.size, wood = woodOf(data, view, FINER);
  const canvas = html("canvas", { width: FINER * width, height: FINER * height });
  paint(canvas, wood, FINER);
  const drawing = drawingOf(data, view, wood, FINER, svg("image", { width, height, href: canvas.toDataURL() }));
  const image = html("img", { src: `data:image/svg+xml,${encodeURIComponent(await fileOf(drawing).text())}` });
  await image.decode();
  Object.assign(canvas, { width: FINER * image.width, height: FINER * image.height });
  canvas.getContext("2d").drawImage(image, 0, 0, canvas.width, canvas.height);
  canvas.toBlob((file) => download(file, ...fileWords(view, "png")));
}
