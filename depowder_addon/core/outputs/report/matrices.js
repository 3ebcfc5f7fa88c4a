// 4 × 4 matrices by columns, as WebGL has them, and the arm's frames.

const IDENTITY = [1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1];

const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];

const transform = (matrix, point) =>
  [0, 1, 2].map((row) => dot([matrix[row], matrix[4 + row], matrix[8 + row]], point) + matrix[12 + row]);

function multiply(a, b) {
  return IDENTITY.map((_, k) => {
    const [row, column] = [k % 4, k - (k % 4)];
    return [0, 1, 2, 3].reduce((sum, inner) => sum + a[4 * inner + row] * b[column + inner], 0);
  });
}

// A point, taken back through a rigid motion.
function untransform(matrix, point) {
  const shifted = point.map((value, k) => value - matrix[12 + k]);
  return [0, 4, 8].map((column) => dot(matrix.slice(column, column + 3), shifted));
}

const turned = (matrix, direction) => transform(matrix, direction).map((value, k) => value - matrix[12 + k]);

// At this time: the arm's link frames, the part's motion from home, the tool's tip, and whether it is on.
function armAt({ time, joints, valve, origins, tip, toolFrame, mount, partFrame }, when) {
  let [row, next] = [0, time.length - 1];
  while (next - row > 1) {
    const middle = (row + next) >> 1;
    if (time[middle] <= when) row = middle;
    else next = middle;
  }
  const share = Math.min((when - time[row]) / (time[next] - time[row]) || 0, 1);
  const [frames, count] = [[IDENTITY], origins.length];
  origins.forEach((origin, joint) => {
    const angle = joints[count * row + joint] * (1 - share) + joints[count * next + joint] * share;
    const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
    const turn = [cos, sin, 0, 0, -sin, cos, 0, 0, ...IDENTITY.slice(8)];
    frames.push(multiply(multiply(frames[joint], origin), turn));
  });
  const carry = multiply(frames[partFrame], mount);
  return { frames, carry, tip: multiply(frames[toolFrame], tip), on: valve[row] === 1 };
}
