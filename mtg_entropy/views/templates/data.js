// The data of the page. Text from the user's file only ever enters it as text nodes.

const byId = (id) => document.getElementById(id);

function readData() {
  const kinds = { float32: Float32Array, int32: Int32Array, uint8: Uint8Array };
  return JSON.parse(byId("data").textContent, (_, value) => {
    if (!value?.packed) return value;
    const holder = byId(`array-${value.number}`), text = atob(holder.textContent);
    const bytes = new Uint8Array(text.length);
    for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
    holder.remove();
    return new kinds[value.packed](bytes.buffer);
  });
}

function html(tag, properties, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

function svg(tag, attributes, ...children) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children);
  return element;
}

// A column holds numbers, or the codes of its texts.
const valueAt = (column, row) => (column.texts ? (column.texts[column.codes[row]] ?? null) : column[row]);

function shown(value) {
  if (value === null || Number.isNaN(value)) return "no value";
  if (typeof value === "string" || Number.isInteger(value)) return String(value);
  return Math.abs(value) < 1e-9 ? "0" : String(Number(value.toPrecision(4)));
}

function nameOf(data, row) {
  const place = `vertex ${data.ids[row]}` + (data.lines[row] ? `, line ${data.lines[row]}` : "");
  const label = valueAt(data.labels, row);
  return label ? `${label} (${place})` : place;
}

// Its name, and then each of its values.
function linesOf(data, row) {
  const named = (name, value) => (/^(viterbi|rival)_state$/.test(name) && data.stateLabels?.[value]) || shown(value);
  const values = data.fields.map(([name, column]) => `${name}: ${named(name, valueAt(column, row))}`);
  return [nameOf(data, row) + (data.isUnmeasured?.[row] ? ", not measured" : ""), ...values];
}

// For each row its successor, or else its first branch, or -1.
function nextRows(data) {
  const next = new Int32Array(data.parent.length).fill(-1);
  data.parent.forEach((parent, row) => {
    if (parent >= 0 && (next[parent] < 0 || !data.isBranch[row])) next[parent] = row;
  });
  return next;
}

// The row that an arrow key leads to, or -1.
function stepFrom(data, row, key) {
  if (key === "ArrowDown") return data.parent[row];
  if (key === "ArrowUp") return (data.next ??= nextRows(data))[row];
  const siblings = [];
  data.parent.forEach((parent, other) => parent === data.parent[row] && siblings.push(other));
  return siblings.at((siblings.indexOf(row) + (key === "ArrowRight" ? 1 : -1)) % siblings.length);
}
