// The arrays that view_data.py packs.

const ARRAY_TYPES = { uint8: Uint8Array, uint16: Uint16Array, int32: Int32Array, float32: Float32Array };

async function unpack({ dtype, data }) {
  const text = atob(data);
  const zipped = new Uint8Array(text.length);
  for (let k = 0; k < text.length; k++) zipped[k] = text.charCodeAt(k);
  const stream = new Response(zipped).body.pipeThrough(new DecompressionStream("deflate"));
  const planes = new Uint8Array(await new Response(stream).arrayBuffer());
  const size = ARRAY_TYPES[dtype].BYTES_PER_ELEMENT;
  const count = planes.length / size;
  const bytes = new Uint8Array(planes.length);
  for (let plane = 0; plane < size; plane++) {
    for (let item = 0; item < count; item++) bytes[item * size + plane] = planes[plane * count + item];
  }
  return new ARRAY_TYPES[dtype](bytes.buffer);
}

// Rows, one after another, from columns of differences.
async function unpackRows(packed) {
  const { shape: [width, count], low, step } = packed;
  const columns = await unpack(packed);
  const rows = new (step ? Float32Array : Int32Array)(columns.length);
  for (let column = 0; column < width; column++) {
    for (let row = 0, at = column * count; row < count; row++, at++) {
      if (row) columns[at] += columns[at - 1]; // it wraps round as the differences did
      rows[row * width + column] = step ? low[column] + step[column] * columns[at] : columns[at];
    }
  }
  return rows;
}

// Nine numbers a triangle, so that each can have its own colour.
async function unpackCorners(solid) {
  const [vertices, faces] = await Promise.all([unpackRows(solid.vertices), unpackRows(solid.faces)]);
  const corners = new Float32Array(faces.length * 3);
  for (let k = 0; k < corners.length; k++) corners[k] = vertices[faces[(k / 3) | 0] * 3 + (k % 3)];
  return corners;
}

async function unpackCornerColours(packed) {
  const channels = await unpack(packed);
  const count = channels.length / 3;
  const colours = new Uint8Array(count * 9);
  for (let k = 0; k < colours.length; k++) colours[k] = channels[(k % 3) * count + ((k / 9) | 0)];
  return colours;
}

// Seven numbers a segment: both ends, and its kind. A lone point is a segment of no length.
const [PLAIN, MARKER, ARROW] = [0, 1, 2];

async function unpackSegments({ points: packed, lengths, arrows }) {
  const points = await unpackRows(packed);
  const at = (k) => [points[3 * k], points[3 * k + 1], points[3 * k + 2]];
  const segments = [];
  let first = 0;
  for (const length of lengths) {
    const last = first + length - 1;
    if (length === 1) segments.push(...at(first), ...at(first), MARKER);
    for (let k = first; k < last; k++) segments.push(...at(k), ...at(k + 1), PLAIN);
    if (arrows && length > 1) segments.push(...at(last - 1), ...at(last), ARROW);
    first += length;
  }
  return new Float32Array(segments);
}
