// The plant in 3D, with its lists, its key, and the values of the chosen shoot.

const REST = 120; // milliseconds without a move, after which the picture is drawn finely
const NEAR = 18; // pixels: a finger or a click this close to wood chooses it

function listPlants(data, list) {
  const groups = new Map();
  data.scenes.forEach(({ name }, k) => list.add(new Option(name, `scene-${k}`)));
  data.plants.forEach(({ name, group: label }, k) => {
    if (label && !groups.has(label)) groups.set(label, list.appendChild(html("optgroup", { label })));
    (groups.get(label) ?? list).append(new Option(name, `plant-${k}`));
  });
}

function drawKey(key, coloring, entries) {
  const swatch = (background, className = "") => html("i", { className, style: `background: ${background}` });
  const [low, high] = (coloring.limits ?? []).map((x) => String(Number(x.toPrecision(3))));
  const ramp = coloring.ramp ? [html("span", {}, low, swatch(`linear-gradient(to right, ${coloring.ramp})`, "ramp"), high)] : [];
  key.replaceChildren(...ramp, ...entries.map(([name, color]) => html("span", {}, swatch(color), name)));
}

// The segment nearest to a place, or -1.
function segmentNear({ segments, finer }, canvas, place, reach) {
  const [x0, y0] = place.map((x) => Math.round(x * finer)), most = Math.round(reach * finer);
  let found = -1, least = most * most + 1;
  for (let y = Math.max(y0 - most, 0); y <= Math.min(y0 + most, canvas.height - 1); y++) {
    for (let x = Math.max(x0 - most, 0); x <= Math.min(x0 + most, canvas.width - 1); x++) {
      const k = segments[y * canvas.width + x], distance = (x - x0) ** 2 + (y - y0) ** 2;
      if (k >= 0 && distance < least) [found, least] = [k, distance];
    }
  }
  return found;
}

// It opens on `property`. It calls `onPick(row)` when the reader chooses a row, and `onScene(rows)`
// with those of any other plants that the reader turns to.
function createViewer(data, { suffix = "", property, onPick, onScene } = {}) {
  const part = (id) => byId(id + suffix), [stage, plants, properties, tooltip] = ["stage", "plant", "property", "tooltip"].map(part);
  const canvas = stage.querySelector("canvas"), written = stage.querySelector("svg");
  const view = { chosen: -1, marked: new Uint8Array(data.parent.length) };
  let painted, frame, timer, choice;

  function draw(finer, scene = view.scene) {
    if (!stage.clientWidth) return; // hidden
    view.size = [stage.clientWidth, stage.clientHeight];
    const wood = woodOf(data, { ...view, scene }, finer);
    Object.assign(canvas, { width: Math.round(view.size[0] * finer), height: Math.round(view.size[1] * finer) });
    painted = { segments: paint(canvas, wood, finer), finer, wood, scene };
    written.setAttribute("viewBox", `0 0 ${view.size.join(" ")}`);
    written.replaceChildren(svg("g", TEXT, ...overlay(data, view, wood, finer)));
  }

  function drawFinely() {
    cancelAnimationFrame(frame);
    clearTimeout(timer);
    draw(Math.min(Math.max(devicePixelRatio, 2), 3));
    stage.removeAttribute("aria-busy");
    if (!painted) return;
    drawKey(part("key"), view.coloring, keyOf(data, view.coloring, painted.wood));
    part("notes").textContent = notesOf(data, view, painted.wood);
  }

  function move(camera) {
    view.camera = camera;
    stage.setAttribute("aria-busy", true);
    cancelAnimationFrame(frame);
    clearTimeout(timer);
    frame = requestAnimationFrame(() => {
      draw(1, { ...view.scene, segments: view.scene.outline });
      timer = setTimeout(drawFinely, view.scene.outline === view.scene.segments ? REST : 5 * REST);
    });
  }

  // The lists hold the truth, whoever changed them: the reader, a script or the button Back.
  function readLists() {
    view.coloring = data.colorings[properties.selectedIndex];
    view.widens = part("widen").checked;
    part("caption").replaceChildren(html("strong", {}, `${view.coloring.title}.`), ` ${view.coloring.caption}`);
    if (choice === plants.value) return;
    view.scene = sceneOf(data, (choice = plants.value));
    view.camera = view.scene.home;
  }

  const rowsInView = () => view.scene.segments.map((s) => data.segments.row[s]).filter((row) => row >= 0);

  function unmark() {
    view.chosen = -1;
    view.marked.fill(0);
    part("chosen").replaceChildren();
  }

  function follow() {
    const before = choice;
    readLists();
    if (before !== choice && !rowsInView().includes(view.chosen)) {
      unmark();
      onScene?.(rowsInView());
    }
    drawFinely();
  }

  // Rings `row`, marks `rows`, and brings them into view; if `alone`, on their own plant.
  function show(row, rows, alone = false) {
    const segment = data.segments.row.indexOf(row), number = data.segments.plant[segment];
    if (segment >= 0 && (alone || !view.scene.middles.has(number))) plants.value = `plant-${data.plants.findIndex((x) => x.number === number)}`;
    readLists();
    view.chosen = row;
    view.marked.fill(0);
    for (const other of rows) view.marked[other] = 1;
    const [name, ...values] = linesOf(data, row);
    part("chosen").replaceChildren(html("strong", {}, name), ...values.flatMap((text) => [" ", html("span", {}, text)]));
    drawFinely();
    const place = painted?.wood.chosen.length ? chosenPlace(painted.wood, painted.finer) : [];
    if (place.some((x, d) => x < 0 || x > view.size[d])) move(panned(data, view, ...place.map((x, d) => view.size[d] / 2 - x)));
  }

  const pick = (row) => row >= 0 && (onPick ? onPick(row) : show(row, [row]));
  const rowNear = (place, reach) => data.segments.row[painted.scene.segments[segmentNear(painted, canvas, place, reach)]] ?? -1;

  function point(place) {
    const row = place ? rowNear(place, 6) : -1;
    tooltip.hidden = row < 0;
    if (row < 0) return;
    tooltip.textContent = linesOf(data, row).join("\n");
    const [x, y] = place;
    tooltip.style.left = `${x > view.size[0] / 2 ? Math.max(x - tooltip.offsetWidth - 16, 0) : x + 16}px`;
    tooltip.style.top = `${Math.max(Math.min(y + 12, view.size[1] - tooltip.offsetHeight), 0)}px`;
  }

  const actions = {
    point,
    turn: (dx, dy) => move(turned(view.camera, dx, dy)),
    pan: (dx, dy) => move(panned(data, view, dx, dy)),
    zoom: (factor, place = view.size.map((side) => side / 2)) => move(zoomed(data, view, factor, place)),
    unmark() {
      unmark();
      drawFinely();
    },
    reset: () => move(view.scene.home),
    pick: (place) => pick(rowNear(place, NEAR)),
    step: (key) => pick(view.chosen < 0 ? rowsInView()[0] : stepFrom(data, view.chosen, key)),
  };

  listPlants(data, plants);
  data.colorings.forEach(({ name, title }) => properties.add(new Option(title, name, false, name === property)));
  part("widen").checked = data.mayWiden;
  listen(stage, actions);
  plants.onchange = properties.onchange = part("widen").onchange = follow;
  addEventListener("pageshow", (event) => event.persisted && follow());
  part("closer").onclick = () => actions.zoom(1.4);
  part("further").onclick = () => actions.zoom(1 / 1.4);
  part("reset").onclick = actions.reset;
  part("save").onclick = () => saveSvg(data, view);
  part("save-png").onclick = () => savePng(data, view);
  new ResizeObserver(() => String(view.size) !== `${stage.clientWidth},${stage.clientHeight}` && drawFinely()).observe(stage);
  readLists();
  return { show };
}
