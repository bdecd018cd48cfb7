// The plant as the reader has turned it, with its key, as a drawing for a paper.

function savePlant(data, scene, coloring, camera) {
  const WIDTH = 900, HEIGHT = 700, KEY = 260, MARGIN = 30;
  const towards = unit(["x", "y", "z"].map((d) => camera.eye[d] - (camera.center?.[d] ?? 0)));
  const right = unit(cross([0, 0, 1], towards)), up = cross(towards, right);
  const seen = (place) => [dot(place, right), -dot(place, up), dot(place, towards)];
  const lines = scene.segments.map((s) => drawnSegment(data, scene, s, coloring)).map((x) => ({ ...x, ends: x.ends.map(seen) }));
  const places = [...lines.flatMap((x) => x.ends), ...scene.labels.map((label) => seen(label[1]))];
  const [low, high] = [Math.min, Math.max].map((end) => [0, 1].map((d) => places.reduce((a, x) => end(a, x[d]), places[0][d])));
  const scale = Math.min(WIDTH / (high[0] - low[0]), HEIGHT / (high[1] - low[1]), 1e12);
  const at = (place) => [0, 1].map((d) => Number((MARGIN + (place[d] - low[d]) * scale).toFixed(2)));

  const svg = document.createElementNS("http://www.w3.org/2000/svg", "svg");
  function add(tag, attributes, text = "") {
    const element = svg.appendChild(document.createElementNS(svg.namespaceURI, tag));
    for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
    element.textContent = text;
  }
  const depth = ({ ends }) => ends[0][2] + ends[1][2];
  for (const { ends, radii, color } of lines.sort((a, b) => depth(a) - depth(b))) {
    const [[x1, y1], [x2, y2]] = ends.map(at);
    add("line", { x1, y1, x2, y2, stroke: color, "stroke-width": ((radii[0] + radii[1]) * scale).toPrecision(3) });
  }
  for (const [text, place, isHeading] of scene.labels) {
    const [x, y] = at(seen(place));
    add("text", { x, y: y + 12, "text-anchor": isHeading ? "start" : "middle", "font-size": isHeading ? 13 : 9 }, text);
  }
  const [left, bottom] = at(high).map((x) => x + MARGIN), [least, most] = coloring.limits ?? [];
  const keys = coloring.ramp?.map((color, k) => [k % 4 ? "" : (least + ((most - least) * k) / 16).toPrecision(3), color]).reverse();
  add("text", { x: left, y: MARGIN }, coloring.title);
  (keys ?? coloring.legend).forEach(([name, fill], k) => {
    const y = MARGIN + 10 + k * (keys ? 12 : 18);
    add("rect", { x: left, y, width: 14, height: 12, fill });
    add("text", { x: left + 20, y: y + 11 }, name);
  });
  const height = Math.max(bottom, MARGIN + 18 * Math.max(coloring.legend.length + 1, 13)) + 20;
  add("text", { x: MARGIN, y: height - 8, "font-size": 9, fill: "#777" }, data.notes);
  const frame = { viewBox: `0 0 ${Math.max(left + KEY, 600)} ${height}`, "font-family": "sans-serif", "font-size": 12, "stroke-linecap": "round" };
  for (const [name, value] of Object.entries(frame)) svg.setAttribute(name, value);

  const file = new Blob([new XMLSerializer().serializeToString(svg)], { type: "image/svg+xml" });
  Object.assign(document.createElement("a"), { href: URL.createObjectURL(file), download: "plant.svg" }).click();
}
