// Lit wood in a depth buffer, as in shading.py. It needs no WebGL, so it shows and prints anywhere.
// `wood.ends` has eight numbers a segment: x, y (downwards), z and the radius of each end, in pixels.

const LIGHT = [-0.45, -0.5, 0.74], AMBIENT = 0.62, DIRECT = 0.45;
const SHADOW = 0.22, HAZE = 0.2, REACH = 0.005;
const SLEEVE = [255, 70, 215];

function newBuffers(width, height) {
  const size = width * height;
  return { width, height, depth: new Float32Array(size).fill(-Infinity), segment: new Int32Array(size).fill(-1), light: new Float32Array(size) };
}

function keep(buffers, at, z, nx, ny, nz, k) {
  if (z <= buffers.depth[at]) return;
  buffers.depth[at] = z;
  buffers.segment[at] = k;
  buffers.light[at] = AMBIENT + DIRECT * Math.max(nx * LIGHT[0] + ny * LIGHT[1] + nz * LIGHT[2], 0);
}

// It is cut flat where it would bulge under the foot of the plant, which lies back along (ax, ay, az).
function drawBall(buffers, cx, cy, cz, radius, k, ax, ay, az, fromFoot) {
  const top = Math.min(cy + radius, buffers.height), right = Math.min(cx + radius, buffers.width);
  for (let y = Math.max(Math.floor(cy - radius), 0); y < top; y++) {
    for (let x = Math.max(Math.floor(cx - radius), 0); x < right; x++) {
      const nx = (x + 0.5 - cx) / radius, ny = (y + 0.5 - cy) / radius, nz = Math.sqrt(1 - nx * nx - ny * ny);
      if (nz > 0 && radius * (nx * ax + ny * ay + nz * az) >= -fromFoot) keep(buffers, y * buffers.width + x, cz + nz * radius, nx, ny, nz, k);
    }
  }
}

// A cone with a ball at either end. `more` widens it.
function drawSegment(buffers, wood, k, more) {
  const e = wood.ends, i = 8 * k, x0 = e[i], y0 = e[i + 1], z0 = e[i + 2], r0 = e[i + 3] + more, r1 = e[i + 7] + more;
  const dx = e[i + 4] - x0, dy = e[i + 5] - y0, dz = e[i + 6] - z0;
  const span = Math.sqrt(dx * dx + dy * dy), widest = Math.max(r0, r1);
  const length = Math.sqrt(span * span + dz * dz), fromFoot = wood.fromFoot[k] + more;
  const ax = dx / length || 0, ay = length ? dy / length : -1, az = dz / length || 0;
  drawBall(buffers, x0 + dx, y0 + dy, z0 + dz, r1, k, ax, ay, az, fromFoot + length);
  if (span < 0.3) return;
  drawBall(buffers, x0, y0, z0, r0, k, ax, ay, az, fromFoot);
  const ux = dx / span, uy = dy / span, sine = dz / length, cosine = span / length;
  const left = Math.max(x0 + Math.min(dx, 0) - widest, 0), right = Math.min(x0 + Math.max(dx, 0) + widest, buffers.width);
  const last = Math.min(y0 + Math.max(dy, 0) + widest, buffers.height);
  for (let y = Math.max(Math.floor(y0 + Math.min(dy, 0) - widest), 0); y < last; y++) {
    const down = y + 0.5 - y0, isSteep = Math.abs(uy) > 0.01; // then only where this row crosses the axis
    const from = isSteep ? Math.max(left, x0 + (down * ux) / uy - widest / Math.abs(uy)) : left;
    const to = isSteep ? Math.min(right, x0 + (down * ux) / uy + widest / Math.abs(uy)) : right;
    for (let x = Math.floor(from); x < to; x++) {
      const across = x + 0.5 - x0, along = across * ux + down * uy, aside = down * ux - across * uy;
      const radius = r0 + (r1 - r0) * Math.min(Math.max(along / span, 0), 1);
      if (Math.abs(aside) >= radius) continue;
      const rise = Math.sqrt(radius * radius - aside * aside), share = (along + rise * sine) / span;
      if (share < 0 || share > 1) continue;
      const nx = -rise * sine * ux - aside * uy, ny = -rise * sine * uy + aside * ux;
      keep(buffers, y * buffers.width + x, z0 + share * dz + rise * cosine, nx / radius, ny / radius, (rise * cosine) / radius, k);
    }
  }
}

function colorPixels({ width, height, depth, segment, light }, colors) {
  const image = new ImageData(width, height), pixels = image.data.fill(255), size = Math.max(width, height), reach = REACH * size;
  const around = Int32Array.from({ length: 8 }, (_, turn) => { // a spiral, which leaves no bands
    const distance = (reach * (turn + 2)) / 9;
    return Math.round(distance * Math.sin(2.4 * turn)) * width + Math.round(distance * Math.cos(2.4 * turn));
  });
  let near = -Infinity, far = Infinity;
  for (let at = 0; at < depth.length; at++) {
    if (segment[at] < 0) continue;
    near = Math.max(near, depth[at]);
    far = Math.min(far, depth[at]);
  }
  for (let at = 0; at < depth.length; at++) {
    if (segment[at] < 0) continue;
    let hidden = 0;
    for (let turn = 0; turn < 8; turn++) {
      const other = Math.min(Math.max(at + around[turn], 0), depth.length - 1);
      hidden += Math.min(Math.max((depth[other] - depth[at]) / (4 * reach) - 0.5, 0), 1) / 8;
    }
    const lit = light[at] * (1 - SHADOW * hidden), haze = (HAZE * (near - depth[at])) / Math.max(near - far, size / 2);
    for (let channel = 0; channel < 3; channel++) {
      const own = (colors[segment[at]] >> (16 - 8 * channel)) & 255;
      pixels[4 * at + channel] = Math.min(own * lit, 255) * (1 - haze) + 255 * haze;
    }
  }
  return image;
}

// The sleeve shows through whatever stands in front, and the marked wood keeps its own colour.
function addSleeve(image, wood, margin) {
  const [inner, outer] = [0, margin].map((more) => {
    const buffers = newBuffers(image.width, image.height);
    for (const k of wood.marked) drawSegment(buffers, wood, k, more);
    return buffers;
  });
  for (let at = 0; at < outer.segment.length; at++) {
    if (outer.segment[at] < 0) continue;
    const k = inner.segment[at];
    for (let channel = 0; channel < 3; channel++) {
      image.data[4 * at + channel] = k < 0
        ? 0.75 * SLEEVE[channel] + 0.25 * image.data[4 * at + channel]
        : ((wood.colors[k] >> (16 - 8 * channel)) & 255) * inner.light[at];
    }
  }
}

// Paints the canvas, with `finer` of its pixels to one of the page. Gives the segment at each.
function paint(canvas, wood, finer) {
  const buffers = newBuffers(canvas.width, canvas.height);
  for (let k = 0; k < wood.colors.length; k++) drawSegment(buffers, wood, k, 0);
  const image = colorPixels(buffers, wood.colors);
  if (wood.marked.length) addSleeve(image, wood, 2.5 * finer);
  canvas.getContext("2d").putImageData(image, 0, 0);
  return buffers.segment;
}
