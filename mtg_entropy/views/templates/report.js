// The report: choosing a shoot, and tables that scroll on a screen and are whole on paper.

const data = readData();
const all = (selector) => [...document.querySelectorAll(selector)];

// From the base to the row; in a sequence, on to its end.
function pathThrough(row) {
  const rows = [], next = data.sequences && (data.next ??= nextRows(data));
  for (let at = row; at >= 0; at = data.parent[at]) rows.push(at);
  rows.reverse();
  for (let at = next?.[row]; at >= 0; at = next[at]) rows.push(at);
  return rows;
}

function exploreDoubt() {
  const entropy = Object.fromEntries(data.fields).conditional_entropy, list = byId("sequence");
  const doubt = (row) => entropy[row] - 100 * data.isUnmeasured[row]; // any measured shoot comes first
  const mostUncertain = (rows) => rows.reduce((best, row) => (doubt(row) > doubt(best) ? row : best));
  const viewer = createViewer(data, {
    property: "conditional_entropy",
    onPick: (row) => choose([row]),
    onScene: (rows) => (rows.length ? choose([mostUncertain(rows)]) : clear()),
  });

  function clear() {
    byId("path-title").textContent = "Nothing on this plant was analysed.";
    byId("profiles").replaceChildren();
  }

  // One row is marked with its path. Several are a zone or a patch, and are marked alone.
  function choose(rows, alone = false) {
    const row = mostUncertain(rows), path = pathThrough(row), whole = data.sequences?.one;
    const sum = path.reduce((total, at) => total + entropy[at], 0).toFixed(2);
    viewer.show(row, rows.length > 1 ? rows : path, alone);
    byId("profiles").replaceChildren(profilesOf(data, path, row, (other) => choose([other])));
    byId("profiles").dataset.vertex = data.ids[row];
    byId("path-title").textContent = `${whole ? `The ${whole} of` : "Path to"} ${nameOf(data, row)}: ${sum} nats of the global entropy`;
    byId("magenta").textContent = rows.length > 1
      ? `Magenta marks the ${rows.length} ${data.unit.several} of that row. The curves lead to the ringed one, which is the most uncertain.`
      : `Magenta marks the ${whole ? `whole ${whole} of` : "path from the base to"} the ringed ${data.unit.one}, which the curves follow.`;
    if (list) list.value = path[0];
  }

  for (const [root, name] of data.sequences?.list ?? []) list.add(new Option(name, root));
  if (list) list.onchange = () => choose([mostUncertain(pathThrough(Number(list.value)))], true);
  for (const line of all("tr[data-rows]")) {
    line.onclick = () => {
      choose(line.dataset.rows.split(" ").map(Number), true);
      byId("stage").focus({ preventScroll: true });
      byId("stage").closest(".viewer").scrollIntoView({ block: "nearest" });
    };
    line.onkeydown = (event) => event.key === "Enter" && line.onclick();
  }
  byId("save-profiles").onclick = () => download(fileOf(byId("profiles").firstChild), "profiles", `${byId("profiles").dataset.vertex}.svg`);
  choose([mostUncertain(Int32Array.from(entropy.keys()))], true);
}

function fitTables() {
  const PAPER = 670; // pixels across a page of A4, within its margins
  const observer = new ResizeObserver((entries) =>
    entries.forEach(({ target }) => target.previousElementSibling.toggleAttribute("hidden", target.scrollWidth <= target.clientWidth)));
  let folded = [];
  all(".scroll").forEach((box) => observer.observe(box));
  addEventListener("beforeprint", () => {
    folded = all("details:not([open])");
    folded.forEach((x) => (x.open = true));
    for (const table of all("table")) {
      table.style.width = "min-content";
      table.style = `--on-paper: ${Math.min(PAPER / table.offsetWidth, 0.9)}`;
    }
  });
  addEventListener("afterprint", () => folded.forEach((x) => (x.open = false)));
}

for (const link of all("figure a.save")) link.href = link.closest("figure").querySelector("img").src;
if (byId("stage-states")) createViewer(data, { suffix: "-states", property: data.firstColoring });
if (byId("stage")) exploreDoubt(); // a model of one state leaves nothing in doubt
fitTables();
