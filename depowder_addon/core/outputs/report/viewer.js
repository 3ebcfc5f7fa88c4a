// Joins the page's controls to the picture.

const byId = (id) => document.getElementById(id);
const JET_COLOUR = [0.1, 0.84, 0.9];
const TRAIL = [-2, 0.5]; // the seconds round the playhead in which the path is bright
const TRAIL_STEP = 0.04;
const SMALLEST_PINNED = 110; // the part's radius in pixels; numbers would hide a smaller one

async function loadScene(data, renderer) {
  const each = (items, load) => Promise.all(items.map(load));
  const solid = async (item) => ({ ...item, corners: renderer.upload(await unpackCorners(item)) });
  const { motion, powder, spots } = data;
  const corners = await unpackCorners(data.part);
  return {
    ...data,
    part: { ...data.part, corners: renderer.upload(corners) },
    spots: spots && (await spotSolids(spots, corners, renderer)),
    powder: powder && { ...powder, times: renderer.upload(atCorners(await unpack(powder.times))) },
    bodies: await each(data.bodies, solid),
    layers: await each(data.layers, async (layer) => renderer.upload(await unpackCornerColours(layer))),
    drawings: await each(data.drawings, async (item) => ({
      ...item,
      segments: renderer.upload(await unpackSegments(item)),
    })),
    moving: await each(data.moving, async (item) => ({ ...item, segments: await unpackSegments(item) })),
    cabinet: data.cabinet && renderer.upload(await unpackSegments(data.cabinet)),
    table: motion && renderer.upload(tableGrid(data.bounds)),
    scratch: renderer.upload(new Float32Array(7)).buffer,
    motion: motion && {
      ...motion,
      time: await unpack(motion.time),
      joints: await unpackRows(motion.joints),
      valve: await unpack(motion.valve),
    },
  };
}

const atCorners = (values) => Float32Array.from({ length: 3 * values.length }, (_, k) => values[(k / 3) | 0]);

// For each listed problem, its own triangles and its colour.
async function spotSolids({ faces, numbers, colours }, corners, renderer) {
  const areas = await unpack(faces);
  return numbers.map((number, index) => ({
    corners: renderer.upload(corners.filter((_, k) => areas[(k / 9) | 0] === number)),
    colour: colours[index],
  }));
}

// Lines every 50 mm at z = 0, under the arm's base and the part.
function tableGrid([low, high]) {
  const [left, front] = low.map((value) => Math.floor(Math.min(value, 0) * 20) - 2);
  const [right, back] = high.map((value) => Math.ceil(Math.max(value, 0) * 20) + 2);
  const segments = [];
  for (let x = left; x <= right; x++) segments.push(x, front, 0, x, back, 0, PLAIN);
  for (let y = front; y <= back; y++) segments.push(left, y, 0, right, y, 0, PLAIN);
  return new Float32Array(segments).map((value) => value / 20);
}

// The segments of a moving line's latest frame.
function lineAt({ times, lengths, segments }, when) {
  const frame = Math.max(times.findLastIndex((time) => time <= when), 0);
  const size = (length) => 7 * Math.max(length - 1, 1);
  const first = lengths.slice(0, frame).reduce((sum, length) => sum + size(length), 0);
  return segments.subarray(first, first + size(lengths[frame]));
}

// The segments of the tip's path round this time, as the part sees it.
function trailAt(motion, when) {
  const tipAt = (time) => {
    const { carry, tip } = armAt(motion, Math.max(time, 0));
    return untransform(carry, tip.slice(12, 15));
  };
  const segments = [];
  for (let time = when + TRAIL[0]; time < when + TRAIL[1]; time += TRAIL_STEP) {
    segments.push(...tipAt(time), ...tipAt(time + TRAIL_STEP), PLAIN);
  }
  return new Float32Array(segments);
}

class Viewer {
  constructor(canvas, renderer, scene) {
    Object.assign(this, { canvas, renderer, scene, controls: byId("controls") });
    this.orbit = new Orbit(canvas, scene.bounds, () => this.redraw());
    this.pins = scene.problems.map((_, index) => this.addPin(index));
    this.controls.onchange = ({ target }) => {
      if (target.name === "layer") this.powdered = false;
      this.choose(null);
      if (target.name === "arm") this.frame();
    };
    byId("reset").onclick = () => this.frame();
    new ResizeObserver(() => this.redraw()).observe(canvas);
    if (scene.motion) this.addPlayer();
  }

  // The part, and the arm too if it is shown.
  frame() {
    const { orbit } = this;
    this.choose(null);
    orbit.reset();
    if (!this.controls.elements.arm?.checked) return;
    const [x, y, z] = orbit.centre;
    if (this.scene.motion.partFrame) {
      orbit.set({ target: [0.85 * x, 0.85 * y, 0.75 * z], reach: 0.55 * Math.hypot(x, y, z) + orbit.radius, yaw: -0.2 });
      return;
    }
    const reach = 1.05 * Math.hypot(x, y, z) + orbit.radius;
    orbit.set({ target: [0.6 * x, 0.6 * y, z + 0.35 * reach], reach });
  }

  // How the part has moved from home. It stays there while the arm is not shown.
  get carry() {
    const { motion } = this.scene;
    return motion && this.controls.elements.arm.checked ? armAt(motion, byId("time").valueAsNumber).carry : IDENTITY;
  }

  choose(index) {
    this.chosen = index;
    this.pins.forEach((pin, other) => pin.classList.toggle("chosen", other === index));
    this.redraw();
  }

  addPin(index) {
    const button = document.querySelector(`[data-problem="${index}"]`);
    const pin = byId("pins").appendChild(button.cloneNode(true));
    pin.title = [...button.closest("tr").cells].slice(1, 3).map((cell) => cell.textContent).join(": ");
    pin.onclick = button.onclick = () => {
      this.controls.elements.pins.checked = true;
      this.powdered = false;
      this.choose(index);
      const [point, normal] = this.scene.problems[index];
      this.orbit.face(transform(this.carry, point), turned(this.carry, normal));
      byId("view").scrollIntoView({ block: "nearest" });
    };
    return pin;
  }

  addPlayer() {
    const [slider, button, timeline] = [byId("time"), byId("play"), byId("timeline")];
    const end = Number(slider.max);
    let run = null;
    const seek = (time) => {
      slider.value = time;
      this.powdered = true;
      this.choose(null);
      if (this.controls.elements.arm.checked) return this.redraw();
      this.controls.elements.arm.checked = true;
      this.frame();
    };
    const pause = () => {
      run = null;
      button.textContent = "Play";
    };
    button.onclick = () => {
      if (run) return pause();
      const from = slider.valueAsNumber < end - 1e-3 ? slider.valueAsNumber : 0;
      const mine = (run = { start: performance.now() / 1000 - from });
      const advance = () => {
        if (run !== mine) return;
        const time = performance.now() / 1000 - run.start;
        seek(time);
        if (time < end) requestAnimationFrame(advance);
        else pause();
      };
      button.textContent = "Pause";
      advance();
    };
    slider.oninput = () => {
      pause();
      seek(slider.valueAsNumber);
    };
    if (!timeline) return;
    timeline.onclick = (event) => {
      const { left, width } = timeline.getBoundingClientRect();
      pause();
      seek(((event.clientX - left) / width) * end);
      byId("view").scrollIntoView({ block: "nearest" });
    };
  }

  redraw() {
    this.canvas.ariaBusy = "true";
    this.request ??= requestAnimationFrame(() => {
      this.request = null;
      this.draw();
      this.canvas.ariaBusy = "false";
    });
  }

  draw() {
    const { renderer, scene, orbit, carry } = this;
    const chosen = new FormData(this.controls);
    const layer = chosen.get("layer");
    const arm = scene.motion && armAt(scene.motion, byId("time").valueAsNumber);
    renderer.begin(orbit.camera);
    if (scene.table && orbit.pitch > 0) renderer.drawLines(scene.table, [0.5, 0.55, 0.6, 0.25], 1);
    if (scene.cabinet && chosen.has("arm")) renderer.drawLines(scene.cabinet, [0.5, 0.55, 0.6], 1.5);
    const now = scene.motion && byId("time").valueAsNumber;
    const powder = this.powdered && now > 0 && scene.powder && { ...scene.powder, now };
    renderer.drawSolid(scene.part.corners, scene.layers[layer] ?? scene.part.colour, carry, powder);
    for (const { group, corners, colour, frame } of scene.bodies) {
      if (chosen.has(group)) renderer.drawSolid(corners, colour, frame === null ? carry : arm?.frames[frame]);
    }
    const width = clamp(orbit.pixelsPerMetre * orbit.radius / 140, 1.2, 3);
    scene.drawings.forEach(({ segments, colour, weight }, index) => {
      if (chosen.has(`drawing${index}`)) renderer.drawLines(segments, colour, width * weight, 0.0004, carry);
    });
    if (arm) this.drawTime(arm, chosen.has("arm"));
    const spots = scene.spots ?? [];
    if (spots[this.chosen]) renderer.drawThrough([spots[this.chosen]], 1, carry);
    else if (!powder && chosen.has("pins") && Number(layer) === scene.outcome) renderer.drawThrough(spots, 0.4, carry);
    this.placePins(chosen.has("pins") && orbit.pixelsPerMetre * orbit.radius > SMALLEST_PINNED);
    for (const legend of document.querySelectorAll(".legend")) legend.hidden = legend.dataset.layer !== layer;
  }

  drawTime({ carry, tip, on }, shown) {
    const { renderer, scene } = this;
    const [slider, cursor] = [byId("time"), byId("cursor")];
    const width = Math.max(0.004 * renderer.pixelsPerMetre, 3);
    const drawThick = (segments, colour) =>
      renderer.drawLines(renderer.upload(segments, scene.scratch), colour, width, 0.001);
    if (on && shown) {
      const ends = [0, scene.standoff].flatMap((distance) => transform(tip, [0, 0, distance]));
      drawThick(new Float32Array([...ends, PLAIN]), JET_COLOUR);
    }
    if (shown && slider.valueAsNumber > 0) {
      const trail = renderer.upload(trailAt(scene.motion, slider.valueAsNumber), scene.scratch);
      renderer.drawLines(trail, JET_COLOUR, width / 2, 0, carry);
    }
    for (const line of shown ? scene.moving : []) drawThick(lineAt(line, slider.valueAsNumber), line.colour);
    byId("clock").value = `${slider.valueAsNumber.toFixed(1)} s`;
    if (!cursor) return;
    cursor.hidden = !shown;
    cursor.style.left = `${(100 * slider.value) / slider.max}%`;
  }

  placePins(shown) {
    const [{ camera, axes }, carry] = [this.orbit, this.carry];
    this.scene.problems.forEach(([point, normal], index) => {
      const pin = this.pins[index];
      const [x, y] = transform(camera.view, transform(carry, point));
      pin.hidden = !shown || (dot(turned(carry, normal), axes.back) < 0 && index !== this.chosen);
      pin.style.translate = `${x}px ${-y}px`;
    });
  }
}

try {
  byId("message").textContent = "Loading…";
  const canvas = document.querySelector("canvas");
  const renderer = new Renderer(canvas);
  new Viewer(canvas, renderer, await loadScene(JSON.parse(byId("data").textContent), renderer));
  byId("message").hidden = true;
  canvas.addEventListener("webglcontextlost", () => {
    Object.assign(byId("message"), { hidden: false, textContent: "The 3D view was lost. Reload the page." });
  });
} catch (error) {
  byId("message").textContent = `The 3D view can't be shown: ${error.message}. The rest of the report holds.`;
}
