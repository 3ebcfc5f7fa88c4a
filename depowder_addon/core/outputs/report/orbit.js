// A camera that turns about a point with z up, by mouse, touch or keys.

const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

class Orbit {
  constructor(canvas, [low, high], changed) {
    this.canvas = canvas;
    this.changed = changed;
    this.centre = low.map((value, k) => (value + high[k]) / 2);
    this.radius = Math.hypot(...low.map((value, k) => high[k] - value)) / 2;
    this.listen();
    this.reset();
  }

  reset() {
    this.set({ target: this.centre, yaw: -0.9, pitch: 0.45, reach: this.radius });
  }

  // `reach` is the distance from the target to the nearer edge of the picture.
  set(values) {
    Object.assign(this, values);
    this.pitch = clamp(this.pitch, -Math.PI / 2, Math.PI / 2);
    this.reach = clamp(this.reach, this.radius / 40, Math.max(this.radius * 4, 2));
    this.changed();
  }

  face(point, [x, y, z]) {
    // Not quite square on, so that the shape still reads and the holder hides less.
    const pitch = clamp(Math.atan2(z, Math.hypot(x, y)), -0.9, 1.2);
    this.set({ target: point, yaw: Math.atan2(y, x), pitch, reach: this.radius * 0.8 });
  }

  get axes() {
    const [cy, sy, cp, sp] = [Math.cos(this.yaw), Math.sin(this.yaw), Math.cos(this.pitch), Math.sin(this.pitch)];
    return { right: [-sy, cy, 0], up: [-sp * cy, -sp * sy, cp], back: [cp * cy, cp * sy, sp] };
  }

  get pixelsPerMetre() {
    return Math.min(this.canvas.clientWidth, this.canvas.clientHeight) / 2 / this.reach;
  }

  get camera() {
    const { pixelsPerMetre } = this;
    const rows = Object.values(this.axes).map((axis) => axis.map((value) => value * pixelsPerMetre));
    const view = [0, 1, 2].flatMap((k) => [...rows.map((row) => row[k]), 0]);
    view.push(...rows.map((row) => -dot(row, this.target)), 1);
    return { view, pixelsPerMetre, depth: 4 + 4 * this.radius };
  }

  turn(x, y) {
    this.set({ yaw: this.yaw - x / 130, pitch: this.pitch + y / 130 });
  }

  move(x, y) {
    const { right, up } = this.axes;
    this.set({ target: this.target.map((value, k) => value + (up[k] * y - right[k] * x) / this.pixelsPerMetre) });
  }

  zoom(factor) {
    this.set({ reach: this.reach / factor });
  }

  listen() {
    const { canvas } = this;
    const pointers = new Map();
    const gap = (a, b) => Math.max(Math.hypot(a.clientX - b.clientX, a.clientY - b.clientY), 1);
    canvas.onpointerdown = (event) => {
      canvas.setPointerCapture(event.pointerId);
      pointers.set(event.pointerId, event);
    };
    canvas.onpointerup = canvas.onpointercancel = (event) => pointers.delete(event.pointerId);
    canvas.onpointermove = (event) => {
      const last = pointers.get(event.pointerId);
      if (!last) return;
      const other = [...pointers.values()].find((pointer) => pointer !== last);
      const [x, y] = [event.clientX - last.clientX, event.clientY - last.clientY];
      pointers.set(event.pointerId, event);
      if (other) {
        this.zoom(gap(event, other) / gap(last, other));
        this.move(x / 2, y / 2);
      } else if (event.shiftKey || event.buttons > 1) this.move(x, y);
      else this.turn(x, y);
    };
    canvas.oncontextmenu = (event) => event.preventDefault();
    canvas.onwheel = (event) => {
      event.preventDefault();
      this.zoom(Math.exp(-event.deltaY * (event.deltaMode ? 0.04 : 0.0015)));
    };
    canvas.onkeydown = (event) => {
      const step = { ArrowLeft: [-20, 0], ArrowRight: [20, 0], ArrowUp: [0, -20], ArrowDown: [0, 20] }[event.key];
      const factor = { "+": 1.2, "=": 1.2, "-": 1 / 1.2 }[event.key];
      if (event.ctrlKey || event.metaKey || event.altKey || !(step || factor)) return;
      event.preventDefault();
      if (factor) this.zoom(factor);
      else if (event.shiftKey) this.move(...step);
      else this.turn(...step);
    };
  }
}
